-- A generated shop. The setting bench.scale multiplies every table but the categories: about 15,000 rows at 1.
create table category (id serial primary key, name text not null);
create table product (
  id serial primary key,
  name text not null,
  price numeric(10, 2) not null,
  weight integer not null,
  shelf integer not null,
  category_id integer not null references category
);
create table customer (id serial primary key, name text not null, region integer not null);
create table sale (
  id serial primary key,
  status text not null,
  total numeric(10, 2) not null,
  customer_id integer not null references customer
);
create table line (
  id serial primary key,
  quantity integer not null,
  price numeric(10, 2) not null,
  state text not null,
  sale_id integer not null references sale,
  product_id integer not null references product
);

-- PostGraphile has a type called Line already.
comment on table line is '@name saleLine';

create function pg_temp.scaled(integer) returns integer
  language sql stable as $$ select $1 * current_setting('bench.scale')::integer $$;

insert into category (name) select 'Category ' || n from generate_series(1, 5) n;

-- 3,500 to a shelf.
insert into product (name, price, weight, shelf, category_id)
select 'Product ' || left(md5(n::text), 12), (100 + n * 7919::bigint % 20000) / 100.0, 10 + n * 31 % 5000, (n - 1) / 3500, 1 + n % 5
from generate_series(1, pg_temp.scaled(3500)) n;

insert into customer (name, region) select 'Customer ' || n, n % 5 from generate_series(1, pg_temp.scaled(100)) n;

-- Ten to a customer, one of them a draft.
insert into sale (status, total, customer_id)
select case when n % 10 = 0 then 'draft' else 'paid' end, (100 + n * 104729::bigint % 100000) / 100.0, 1 + (n - 1) / 10
from generate_series(1, pg_temp.scaled(1000)) n;

-- Ten to a sale. The state is skewed: only the newest twenty are held.
insert into line (quantity, price, state, sale_id, product_id)
select 1 + n % 7, (100 + n * 6007::bigint % 20000) / 100.0, case when n > pg_temp.scaled(10000) - 20 then 'held' else 'sent' end,
  1 + (n - 1) / 10, 1 + n * 3571::bigint % pg_temp.scaled(3500)
from generate_series(1, pg_temp.scaled(10000)) n;

create index on product (category_id);
create index on product (shelf);
create index on sale (customer_id);
create index on sale (total);
create index on line (sale_id);
create index on line (product_id);
create index on line (price, id);
create index on line (state);
