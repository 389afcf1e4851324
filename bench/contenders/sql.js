import { TickBatcher } from '../../dist/engine/src/execute/tick-batcher.js';
import { serveEndpoint } from '../app/app.js';

const tree = (rule) => `
  select row_to_json(r)::text from (
    select c.id, c.name, (
      select coalesce(json_agg(s), '[]') from (
        select s.id, s.status, s.total::text, (
          select coalesce(json_agg(l), '[]') from (
            select l.id, l.quantity, l.price::text from line l where l.sale_id = s.id order by l.id
          ) l
        ) as lines
        from sale s where s.customer_id = c.id ${rule} order by s.id
      ) s
    ) as sales
    from customer c where c.id = $1
  ) r`;

/** For each request, its SQL and the arguments to bind. */
const STATEMENTS = {
  row: () => [
    `select row_to_json(r)::text from (
      select p.id, p.name, p.price::text,
        (select row_to_json(c) from (select c.id, c.name from category c where c.id = p.category_id) c) as category
      from product p where p.id = $1
    ) r`,
    ['id'],
  ],
  tree: (ruled) => (ruled ? [tree(`and c.region = $2 and s.status <> 'draft'`), ['id', 'region']] : [tree(''), ['id']]),
  list: () => [
    `select coalesce(json_agg(r), '[]')::text from (
      select id, name, price::text, weight from product where shelf = $1 and weight >= $2 order by id
    ) r`,
    ['shelf', 'weight'],
  ],
  parents: () => [
    `select coalesce(json_agg(s), '[]')::text from (
      select s.id, s.status, s.total::text, (
        select coalesce(json_agg(l), '[]') from (
          select l.id, l.quantity, l.price::text from line l where l.sale_id = s.id order by l.id
        ) l
      ) as lines
      from sale s where s.id > $1 order by s.id limit 350
    ) s`,
    ['after'],
  ],
  page: () => [
    `select coalesce(json_agg(r), '[]')::text from (
      select s.id, s.total::text,
        (select row_to_json(x) from (select c.id, c.name) x) as customer,
        (select count(*) from line l where l.sale_id = s.id) as "lineCount",
        (select coalesce(sum(l.quantity), 0) from line l where l.sale_id = s.id) as units
      from sale s join customer c on c.id = s.customer_id
      where s.total < $1 and c.region = $2 and s.status <> 'draft'
      order by s.total desc, s.id limit 20
    ) r`,
    ['below', 'region'],
  ],
  weekly: () => [
    `select coalesce(json_agg(r), '[]')::text from (
      select date_trunc('week', paid_at at time zone $1)::date as week, count(*) as payments, sum(amount)::text as total
      from payment
      where paid_at >= $2::date::timestamp at time zone $1 and paid_at < ($3::date + 1)::timestamp at time zone $1
      group by 1 order by 1
    ) r`,
    ['zone', 'from', 'to'],
  ],
  // It trusts the tree to have no cycle, which FatCoach cannot.
  subtree: () => [
    `with recursive below as (
      select id, name, 1 as depth from folder where parent_id = $1
      union all
      select f.id, f.name, b.depth + 1 from below b join folder f on f.parent_id = b.id
    )
    select row_to_json(r)::text from (
      select id, name, (select coalesce(json_agg(b), '[]') from (select * from below order by id) b) as below
      from folder where id = $1
    ) r`,
    ['id'],
  ],
};

/** A named prepared statement on the ORM's own pool. PostgreSQL builds the JSON, and it is sent on unparsed. */
export function serve(setup) {
  const [text, names] = STATEMENTS[setup.request](setup.ruled);
  return serveEndpoint(setup, async (orm) => {
    const pool = await orm.em.getConnection().getNativeClient();
    const database = setup.inStep ? inStep(pool) : pool;
    return async (args) => {
      const values = names.map((name) => args[name]);
      const { rows } = await database.query({ name: setup.request, text, values, rowMode: 'array' });
      return rows[0][0];
    };
  });
}

/** The pool, with the waits that FatCoach makes. */
function inStep(pool) {
  const batcher = new TickBatcher();
  return {
    async query(statement) {
      await batcher.endOfTurn();
      const client = await pool.connect();
      batcher.statementStarted();
      try {
        return await client.query(statement);
      } finally {
        await batcher.statementEnded();
        client.release();
      }
    },
  };
}
