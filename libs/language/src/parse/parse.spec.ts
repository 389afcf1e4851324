import { describe, expect, it } from '@jest/globals';
import type { syntax } from '../index.js';
import { parse, refusal } from './parse.fixture.js';

/** A text with `»` where the error should point, and what its message or hint should say. */
type Case = [marked: string, says: string, route?: syntax.Verb | 'run'];

function check([marked, says, route = 'query']: Case): void {
  const error = refusal(() => parse(marked.replace('»', ''), route === 'run' ? undefined : route));
  expect(`${error.message} ${error.hint}`).toContain(says);
  expect(error).toMatchObject({ code: 'SYNTAX_ERROR', span: { start: marked.indexOf('»') } });
}

const SQL: Case[] = [
  ['select »* from Shop', 'entity first'],
  ['SELECT »name FROM Shop', 'entity first'],
  ['»select name from Shop', 'entity first', 'run'],
  ['insert »into Shop values (1)', 'create Album', 'create'],
  ['DELETE FROM »Shop WHERE id = 1', 'Leave out "from"', 'delete'],
  ['update Shop »set name = "a"', 'in braces', 'update'],
  ['Shop »where a == 1 { a }', 'between bars'],
  ['Shop »where a = 1', 'between bars', 'delete'],
  ['Shop { goods »where price > 1 { a } }', 'between bars'],
  ['Shop { goods »where sold { a } }', 'between bars'],
  ['Shop { name »as title }', 'name first'],
  ['Shop »order by a { a }', '"sort"'],
  ['Shop { goods »order by a { a } }', '"sort"'],
  ['Shop { a } »ORDER BY a', '"sort"'],
  ['Shop group by »city { city }', 'Leave out "by"'],
  ['Shop | a »= 1 | { a }', '=='],
  ['Shop @id »= 1 { a }', '=='],
  ['Shop | a »<> 1 | { a }', '!='],
  ['Shop | a »is null | { a }', '== null'],
  ['Shop | a »IS NOT NULL | { a }', '!= null'],
  ['Shop | a in (1», 2) | { a }', 'square brackets'],
  ['Shop | a in (select »b from Good) | { a }', 'some('],
  ['Shop group { n: count(»*) }', 'count()'],
  ['Shop { »count(*) }', 'n: count()'],
  ['Shop { n: count(distinct »a) }', 'countDistinct'],
  ['Shop { n: sum(a) »over (order by b) }', 'running(x)'],
  ['with »recursive t as (select 1) select * from t', 'deep(children)'],
  ['Shop { shops* »{ a } }', 'deep(children)'],
  ['Shop { all: shops* { a »} }', 'deep(children)'],
  ['Shop { n: count(shops*») }', 'deep(children)'],
  ['Shop { n: rank() »over () }', 'rank()'],
  ['Shop | rank() »over (order by b) < 3 | { a }', 'rank()'],
  ['Shop { n: percentile_cont(0.5) »within group (order by a) }', 'median(x)'],
  ['Shop group a sort a »fill ?a to ?b { a }', 'follows the key'],
  ['Shop group a fill ?a »and ?b { a }', 'fill ?from to ?to'],
  ['Shop { n: case when a »> 1 then 2 end }', 'if('],
  ['Shop { n: cast(a »as text) }', 'no casts'],
  ['Shop { n: extract(year »from at) }', 'year(x)'],
  ['Shop | a »not null | { a }', '!= null'],
  ['Shop »s | s.a == 1 | { a }', 'no alias'],
  ['Shop »having a > 1 { a }', 'follows "group"'],
  ['Shop »left join Good { a }', 'Follow a relation'],
  ['Shop limit 5», 10 { a }', 'offset'],
  ['Shop | at > now() - interval »"1 day" | { a }', '#P3D'],
  ['Shop | at > »2020-10-25 | { a }', '#2020-10-25'],
  ['Shop | a == »:a | { a }', '?name'],
  ['»-- all\nShop { a }', '//'],
  ['Shop { name »= "a" }', 'name: ...', 'create'],
];

const GRAPHQL_AND_JAVASCRIPT: Case[] = [
  ['»{ shops { name } }', 'Start with the entity'],
  ['query »{ shops { name } }', 'Start with the entity'],
  ['query Shops»($id: ID!) { shop { a } }', 'not declared'],
  ['mutation »AddShop { a }', 'starts with query, create'],
  ['Shop»(id: 1) { a }', '@id == 1'],
  ['Shop { goods»(first: 10) { a } }', 'limit 10'],
  ['Shop { top: goods»(first: 10) { a } }', 'limit 10'],
  ['Shop { a »@include(if: ?b) }', 'no directives'],
  ['Shop { »# names\n a }', '//'],
  ['Shop | a == »$name | { a }', '?name'],
  ['Shop | { a: { »$gt: 1 } } | { a }', '?where'],
  ['Shop limit »$n { a }', '?n'],
  ['Shop | a »=== 1 | { a }', '=='],
  ['Shop | a »!== 1 | { a }', '!='],
  ['Shop | a »&& b | { a }', '"and"'],
  ['Shop | a »|| b | { a }', '"or"'],
  ['Shop | »!a | { a }', '"not"'],
  ['Shop | a.includes»("x") | { a }', 'as an argument'],
  ['Shop | some(goods, g »=> g.a) | { a }', 'without an arrow'],
  ['Shop | a»[0] == 1 | { a }', 'contains('],
  ['Shop sort a»: desc { a }', 'without a colon'],
  ['Shop | a == 1», b == 2 | { a }', 'joined by "and"'],
  ['Shop { goods @id »== 1 { a } }', '| @id == 1 |'],
  ['Shop { b: a »?? 1 }', 'coalesce'],
  ['Shop { b: a »? 1 : 2 }', 'if('],
];

const SLIPS: Case[] = [
  ['»', 'entity'],
  ['Shop»', '{ * }'],
  ['Shop { a { b }»', '"{" at line 1, column 6'],
  ['Shop | (a or b »| { a }', '"(" at line 1, column 8'],
  ['Shop | a == 1 »{ a }', 'two bars'],
  ['Shop | »| { a }', 'no condition'],
  ['Shop | a == »| { a }', 'A value is a field'],
  ['Shop { a } »}', 'closes nothing'],
  ['Shop | a == »"x | { a }', 'never closed'],
  ['Shop { »`a }', 'never closed'],
  ['Shop { a } »/* b', 'never closed'],
  ['Shop | a == »“x” | { a }', '"x"'],
  ['Shop | a like »"5\\%" | { a }', 'backslash'],
  ['Shop | a »≠ 1 | { a }', '!='],
  ['Shop { »\u0000 }', 'U+0000'],
  ['Shop { »`\u0000`: a }', 'control characters'],
  ['Shop | a > »1_000 | { a }', 'not a number'],
  ['Shop | a > »#25/10/2020 | { a }', '#2020-10-25'],
  ['Shop | a > »#2020-10-25 15:10 | { a }', 'T15:10:30'],
  ['Shop | 1 < a »< 9 | { a }', 'between'],
  ['Shop »id == 1 { a }', '@id == 1'],
  ['Shop »id = 1', '@id == 1', 'delete'],
  ['Shop @id »in [1] { a }', 'filter'],
  ['Shop @id == 1 »and a { a }', 'between bars'],
  ['Shop »limt 5 { a }', '"limit"'],
  ['Shop limit 5 »sort a { a }', 'in this order'],
  ['Shop limit 5 page 1 »offset 2 { a }', 'each once'],
  ['Shop sort a »b { a }', 'commas'],
  ['Shop { a } »limit 5', 'before the braces'],
  ['Shop { goods limit 5 »}', 'its own braces'],
  ['Shop { a »+ 1 }', 'needs a key'],
  ['Shop { »"a" }', 'backticks'],
  ['Shop { b: a (asc »1) c }', 'comma'],
  ['Shop { b: a * »}', 'comma'],
  ['Shop { (asc») a }', '(asc 1)'],
  ['Shop { goods.»* }', '{ * }'],
  ['Shop »{ a: 1 }', 'unique key', 'upsert'],
  ['Shop { a: 1 } »{ a }', 'returning', 'create'],
  ['»Shop { a }', 'its verb', 'run'],
  ['»qeury Shop { a }', '"query"', 'run'],
  ['fragment F »{ a } Shop { a }', 'on Track'],
];

const MISSPELT: Case[] = [
  ['»qeury Shop { a }', 'Did you mean "query"?'],
  ['»craete Shop { a: 1 }', 'Did you mean "create"?'],
  ['a = »updte Shop @id == 1 { a: 1 }', 'Did you mean "update"?', 'run'],
  ['query Shop { a } »delte Shop @id == 1', 'Did you mean "delete"?', 'run'],
  ['Shop { goods »limt 3 { a } }', 'Did you mean "limit"?'],
  ['Shop { goods »limt 3 { a }, staff limt 3 { a } }', 'Did you mean "limit"?'],
  ['Shop { goods »srot lower(a) { a } }', 'Did you mean "sort"?'],
  ['Shop { a: 1 } »retruning { a }', 'Did you mean "returning"?', 'create'],
  ['delete Shop @id == 1 »retruning { a }', 'Did you mean "returning"?'],
  ['Shop | a »lkie "x" | { a }', 'Did you mean "like"?'],
  ['Shop { b: a »LKIE "x" }', 'Did you mean "like"?'],
  ['Shop | a not »lkie "x" | { a }', 'Did you mean "like"?'],
  ['Shop | »nto a | { a }', 'Did you mean "not"?'],
  ['Shop | a »ro b | { a }', 'Did you mean "or"?'],
  ['Shop { c: a > 1 »adn b > 2 }', 'Did you mean "and"?'],
  ['Shop | a »betwen 1 and 2 | { a }', 'Did you mean "between"?'],
  ['Shop sort a »dsec { a }', 'Did you mean "desc"?'],
  ['Shop sort a »null last { a }', 'Did you mean "nulls"?'],
  ['Shop limit 1 with »totl { a }', 'Did you mean "total"?'],
  ['Shop { ...F } »fragmnet F on Shop { a }', 'Did you mean "fragment"?'],
  ['Shop { a, age »5 }', 'needs a key'],
];

describe.each([
  ['misspelt keywords', MISSPELT],
  ['habits from SQL', SQL],
  ['habits from GraphQL and JavaScript', GRAPHQL_AND_JAVASCRIPT],
  ['slips', SLIPS],
])('%s', (_, cases) => {
  it.each(cases.map((each) => [each[0], each] as const))('leads from %j to the fix', (_, each) => check(each));
});

describe('a location', () => {
  it.each(['\n', '\r\n', '\r'])('counts lines that end in %j, and no byte-order mark', (lineEnd) => {
    const text = `\uFEFFShop${lineEnd}  | a <> 1 |${lineEnd}{ a }`;
    expect(refusal(() => parse(text, 'query')).location).toEqual({ line: 2, column: 7, length: 2 });
  });
});
