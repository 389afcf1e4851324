-- A million payments, 150,000 to a year from 2019 on, in the order in which they were made.
create table payment (
  id serial primary key,
  paid_at timestamptz not null,
  amount numeric(10, 2) not null,
  payer text not null,
  memo text not null
);

-- The memo needs quoting in CSV, and makes the file larger than an export may hold in memory.
insert into payment (paid_at, amount, payer, memo)
select timestamptz '2019-01-01 00:00Z' + n * interval '210.24 seconds', (100 + n * 7919::bigint % 20000) / 100.0,
  'Customer ' || n % 5000, 'Paid by card, as "' || md5(n::text) || '", for the invoice numbered ' || n
from generate_series(1, 1000000) n;

create index on payment (paid_at);

-- One root with 100 branches, whose ids are 2 to 101. Each has 1,000 folders below it, four to a parent, in five levels.
create table folder (id serial primary key, name text not null, parent_id integer references folder);

insert into folder (id, name) values (1, 'Root');

-- The branches take turns, so that no subtree lies together in the table.
insert into folder (id, name, parent_id)
select 2 + n * 100 + branch, 'Folder ' || branch || '/' || n, case n when 0 then 1 else 2 + (n - 1) / 4 * 100 + branch end
from generate_series(0, 1000) n, generate_series(0, 99) branch
order by 1;

create index on folder (parent_id);
