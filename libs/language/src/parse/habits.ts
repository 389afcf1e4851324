import { excerpt, matchAt, type Token } from '../scan/token.js';

/** A form from SQL, GraphQL or JavaScript, and how to say it here. Consulted only once parsing has failed. */
type Habit = readonly [pattern: RegExp, hint: string];

const FILTER_HINT = 'Put the condition between bars: Album | title == "X" | { title }.';
const CAST_HINT = 'There are no casts: a value takes the type of what it is compared with. For text, use concat(x).';
const PARAMETER_HINT = 'A parameter is written ?name, and its value is sent in "args".';

const TREE_HINT = 'Repeat a step with deep: Category @id == 1 { below: deep(children) { name, @depth } }.';
const PERCENTILE_HINT = 'Write median(x) or percentile(0.95, x), in the same way as sum.';
const WINDOW_HINT =
  'There is no "over": the window is the list, in the order of its "sort". Write rank(), running(x) or previous(x). For a partition, nest the list.';

/** Forms that start at the token where parsing failed. */
const AT_FAULT: readonly Habit[] = [
  [/=>/y, 'Write the condition without an arrow: some(tracks, milliseconds > 1000). "At least" is >=.'],
  [/=</y, 'Write <= for "at most".'],
  [/===|=(?!=)/y, 'Compare with ==, as in title == "X".'],
  [/!==|<>/y, 'Write != for "not equal".'],
  [/&&?/y, 'Join conditions with "and".'],
  [/\|\|/y, 'Join conditions with "or", and text with concat(a, b).'],
  [/!?~/y, 'Match text with like, ilike or contains(name, "x").'],
  [/!(?!=)/y, 'Negate with "not", as in not (a == b).'],
  [/\?\?/y, 'Give a fallback with coalesce(a, b).'],
  [/\?\./y, 'A plain "." is enough: a path through null is null.'],
  [/\?(?![\p{ID_Continue}$])/uy, `${PARAMETER_HINT} To choose between values, write if(condition, a, b).`],
  [/\$\{|(?<=[\s=(]):[a-z]/iy, PARAMETER_HINT],
  [/::/y, CAST_HINT],
  [/(?<=\bcast\s?\([^()]{1,80})as\b/iy, CAST_HINT],
  [/(?<=\bextract\s?\([^()]{1,20})from\b/iy, 'Write year(x), month(x), week(x), day(x), hour(x) and so on.'],
  [/(?<=\bsubstring\s?\([^()]{1,80})from\b/iy, 'Write substring(text, start, length).'],
  [
    /(?<=\w)\[|(?<=\w\.)\d/y,
    'A path takes names only. Test a list with contains(tags, "x"), and put an odd key in backticks.',
  ],
  [/:\s*(?:asc|desc)\b/iy, 'The direction follows the key without a colon: sort title desc.'],
  [/(?<=\w\*\s{0,9}(?:\{\s{0,9}[\w@]{1,80}\s{0,9})?)[{}.,|)]/y, TREE_HINT],
  [/--/y, 'A comment starts with //.'],
  [/\(\s*\$/y, `Parameters are not declared. ${PARAMETER_HINT} For example: Album @id == ?id { title }.`],
  [/where\b/iy, FILTER_HINT],
  [/order\s*by\b/iy, 'Order with "sort", before the selection: Album sort title desc { title }.'],
  [/is\s+not\b/iy, 'Write != null. Nulls compare like any other value.'],
  [/not\s+null\b/iy, 'Write != null. Nulls compare like any other value.'],
  [/is\b/iy, 'Write == null. Nulls compare like any other value.'],
  [/(?:(?:left|right|inner|outer|full|cross)\s+)*join\b/iy, 'Follow a relation by name: Album { artist { name } }.'],
  [/as\b/iy, 'Put the name first: { total: sum(lines.quantity) }.'],
  [/set\b/iy, 'Give the new values in braces: update Album @id == 1 { title: "X" }.'],
  [/values\b/iy, 'Give the values in braces: create Album { title: "X" }.'],
  [/(?:top|take|first|fetch)\b/iy, 'Take the first rows with "limit": Album limit 10 { title }.'],
  [/skip\b/iy, 'Skip rows with "offset": Album limit 10 offset 20 { title }.'],
  [
    /(?:contains|includes|startsWith|endsWith)\b/iy,
    'This is a function: contains(title, "x"), startsWith(title, "x").',
  ],
  [/on\s+conflict\b/iy, 'Write upsert Country by code { code: "PT", name: "Portugal" }.'],
];

/** Forms whose first word passes for a name, so that parsing fails a little later. */
const BEFORE_FAULT: readonly Habit[] = [
  [
    /(?<=\(\s{0,9})select\s/iy,
    'For a sub-query, use some(Employee, city == ^.city) or an aggregate such as avg(Track.bytes).',
  ],
  [/select\s+[\w*]/iy, 'Name the entity first and its fields last: Album | title == "X" | { title }, or Album { * }.'],
  [/insert\s+into\b/iy, 'Write create Album { title: "X" }.'],
  [/(?<=delete\s{1,9})from\s+\w/iy, 'Leave out "from": delete Album | title == "X" |.'],
  [/(?:mutation|subscription)\b/y, 'A statement starts with query, create, update, delete or upsert, then an entity.'],
  [/where\s+[\w@(]/iy, FILTER_HINT],
  [/over\s*\(/iy, WINDOW_HINT],
  [/within\s+group\b/iy, PERCENTILE_HINT],
  [/with\s+recursive\b|connect\s+by\b/iy, TREE_HINT],
  [/case\s+when\b/iy, 'Choose between values with if(condition, a, b).'],
  [
    /(?<=count\s?\(\s{0,9})distinct\s+\w/iy,
    'Write countDistinct(tracks.composer), or after "group" countDistinct(composer).',
  ],
  [/distinct\s+\w/iy, 'Get distinct values with "group": Customer group country { country }.'],
  [/at\s+time\s+zone\b/iy, 'Give the zone to the function that reads the datetime: date(at, "Europe/Rome").'],
  [/interval\s+['"\d]/iy, 'A duration is written #P3D or #PT12H.'],
  [/(?:date|timestamp)\s+['"]/iy, 'A date is written #2020-10-25, and a datetime #2020-10-25T15:10:30.'],
];

const LOOK_BACK = 8;

function find(habits: readonly Habit[], text: string, token: Token): string | undefined {
  return habits.find(([pattern]) => matchAt(pattern, text, token.start))?.[1];
}

/** The words (and dots) that lead up to `index`, and the token there. */
function wordsUpTo(tokens: readonly Token[], index: number): Token[] {
  const before = tokens.slice(Math.max(0, index - LOOK_BACK), index);
  const boundary = before.findLastIndex(({ kind, text }) => kind !== 'word' && kind !== 'meta' && text !== '.');
  return [...before.slice(boundary + 1), ...tokens.slice(index, index + 1)];
}

/** The hint for a habit that explains why the token at `index` does not fit. */
export function habitHint(text: string, tokens: readonly Token[], index: number): string | undefined {
  const token = tokens[index];
  if (token?.kind === 'context') {
    if (tokens[index + 1]?.text === ':')
      return 'Put this key in quotes. A filter as an object goes in "args": | ?where |.';
    return `Write ?${excerpt(token.value)} and send its value in "args". Only access rules on the server use $names.`;
  }
  const earlier = wordsUpTo(tokens, index).map((word) => find(BEFORE_FAULT, text, word));
  return earlier.find(Boolean) ?? (token && find(AT_FAULT, text, token));
}
