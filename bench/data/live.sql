-- The tables of shop.sql are filled anew: 10,000 customers, with three sales of three lines each.
truncate line, sale, customer restart identity;
insert into customer (name, region) select 'Customer ' || n, n % 5 from generate_series(1, 10000) n;

insert into sale (status, total, customer_id)
select 'paid', (100 + n * 104729::bigint % 100000) / 100.0, 1 + (n - 1) / 3 from generate_series(1, 30000) n;

insert into line (quantity, price, state, sale_id, product_id)
select 1 + n % 7, (100 + n * 6007::bigint % 20000) / 100.0, 'sent', 1 + (n - 1) / 3, 1 + n * 3571::bigint % 3500
from generate_series(1, 90000) n;
