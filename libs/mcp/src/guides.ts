// Some clients cut a description at 2,048 characters. Each indented line is an example, which the tests run.

export const QUERY_GUIDE = `Reads data with one query. Get the real names from the schema tool: these examples are of an imagined shop.
Form, in this order: Entity [@id == x] [| filter |] [group keys [having c]] [sort keys] [limit n] [page n] [with total] { selection }
The result is a list shaped like the braces, or one object or null after @id ==. Rows always include @id.
  Product | price < 20 and stock > 0 | sort price desc, name limit 10 { name, price }
  Product @id == 1 { *, category { name } }
Put values in args, and name them with ?:
  Product | icontains(name, ?text) | limit 20 page 1 with total { name } // args: {"text":"lamp"}
A nested list takes the same clauses, and key: expression computes a value:
  Category { name, products sort price desc limit 3 { name, worth: price * stock } }
Over a to-many relation: some, none, every, count, sum, avg, min, max, countDistinct, median.
  Product | some(reviews, stars == 5) and category.name in ["Garden", "Toys"] | { name, n: count(reviews), rating: avg(reviews.stars) }
Totals, for all rows or by keys. Prefer them to reading many rows:
  Product group { n: count(), units: sum(stock) }
  Order | placedAt >= #2024-01-01 | group status, m: startOf("month", placedAt) having count() > 1 sort m { status, m, n: count() }
A relation alone is its id, and ^. is the enclosing row:
  Product | category != null and price > avg(Product, price, category == ^.category) | { name }
Operators: == != < <= > >= in, between a and b, like, ilike, and, or, not, + - * / %.
Functions: contains, icontains, startsWith, endsWith, search, lower, upper, length, concat, round, abs, coalesce, if(c, a, b), year, month, day, date, now(). Durations: now() - #P7D.
Decimals and big integers come as strings. There is no default limit, and too large a result is refused.`;

export const WRITE_GUIDE = `Changes data with a script of statements, in one transaction: if any fails, nothing is written. The result has an entry for each statement.
Filters, selections and ?args are as in the query tool. Get the real names from the schema tool: these examples are of an imagined shop.
  create Product { name: ?name, price: 9.5, stock: 0, category: 1 } // args: {"name":"Kite"}
  update Product @id == 1 { stock: stock + 5 } returning { stock }
  update Product | stock == 0 | { price: price * 0.9 }
  upsert Category by name { name: "Toys" }
  delete Review | stars < 2 |
An update or a delete needs @id == or a filter. A link is the id of its target. Owned rows are written inside their owner:
  create Order { status: "open", lines: [{ product: 1, quantity: 2 }] }
  update Order @id == 1 { lines: @add { product: 2, quantity: 1 } @set { @id: 1, quantity: 3 } @del 2 }
In an update, a plain list replaces the whole collection, and deletes the owned rows that it leaves out.
A named statement gives its id to later ones:
  c = create Category { name: "Games" }; update Product @id == 1 { category: ?c }`;
