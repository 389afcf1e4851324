import { didYouMean, type syntax } from '#language';
import { CALLABLE, definitionOf } from '../../functions/lookup.js';
import { unknownName } from '../catalog.js';
import { invalidQuery, shorten } from '../errors.js';
import type { Scope } from '../scope.js';
import type { Operand } from '../typing/operand.js';
import { asPath } from './deep.js';
import { appCallee, builtInCallee } from './functions.js';

/** What people who know SQL or JavaScript try first. */
const OTHER_NAMES: ReadonlyMap<string, string> = new Map(
  Object.entries({
    some: ['any', 'exists'],
    every: ['all'],
    avg: ['average', 'mean'],
    count: ['size'],
    length: ['len', 'char_length'],
    lower: ['lcase', 'tolowercase'],
    upper: ['ucase', 'touppercase'],
    coalesce: ['ifnull', 'isnull', 'nvl'],
    contains: ['includes'],
    now: ['getdate'],
    today: ['curdate'],
    countDistinct: ['distinct', 'uniq'],
    percentile: ['percentile_cont', 'percentile_disc', 'quantile'],
    rank: ['row_number', 'dense_rank'],
    running: ['cumsum'],
    previous: ['lag'],
    deep: ['recursive', 'descendants', 'ancestors', 'tree'],
    weekday: ['dayofweek', 'dow', 'isodow'],
    substring: ['substr', 'slice', 'left', 'mid'],
    search: ['unaccent', 'to_tsvector', 'match'],
    merge: ['json_merge_patch', 'json_patch', 'json_set', 'jsonb_set'],
    ceil: ['ceiling'],
  }).flatMap(([ours, theirs]) => theirs.map((name) => [name, ours] as const)),
);

const PERIOD_HINT = 'Write startOf("month", at), or startOf("month", at, ?zone) for the months of a time zone.';
const DIFFERENCE_HINT = 'Write daysBetween(from, to) or secondsBetween(from, to).';
const ZONE_HINT = 'Give the zone to the function that reads the datetime: date(at, "Europe/Rome"), hour(at, ?zone).';

/** The same, where more than the name differs. */
const OTHER_FORMS: ReadonlyMap<string, string> = new Map(
  Object.entries({
    [PERIOD_HINT]: ['date_trunc', 'datetrunc', 'time_bucket', 'date_format', 'strftime', 'to_char'],
    [DIFFERENCE_HINT]: ['datediff', 'date_diff', 'timestampdiff', 'age', 'julianday'],
    [ZONE_HINT]: ['convert_tz', 'timezone'],
  }).flatMap(([hint, theirs]) => theirs.map((name) => [name, hint] as const)),
);

export function checkCall(node: syntax.Call, scope: Scope): Operand {
  const name = node.name.text.toLowerCase();
  const own = node.builtIn ? undefined : scope.context.environment.model.functions.get(name);
  const builtIn = CALLABLE.get(name);
  const callee = own ? appCallee(own) : builtIn && builtInCallee(builtIn);
  if (!callee) throw unknownFunction(node.name, scope);
  const [least, most] = callee.arity;
  const args = node.args.map((arg) => asPath(arg, scope.context));
  const call = args.every((arg, index) => arg === node.args[index]) ? node : { ...node, args };
  if (args.length >= least && args.length <= most) return callee.check(call, scope);
  const message = `"${callee.name}" takes ${describeArity(least, most)}, not ${node.args.length}.`;
  throw invalidQuery(message, node.span, `Write ${callee.name}(${callee.usage}).`);
}

function describeArity(least: number, most: number): string {
  if (most === Infinity) return `${least} or more arguments`;
  return least === most ? `${least} argument${least === 1 ? '' : 's'}` : `${least} to ${most} arguments`;
}

function unknownFunction(name: syntax.Name, { context }: Scope): Error {
  const { audience, model } = context.environment;
  const builtIns = [...CALLABLE.values()].filter((each) => audience === 'rule' || !definitionOf(each).onlyInRules);
  const names = [...builtIns, ...Array.from(model.functions.values(), (own) => own.name)];
  const ours = OTHER_NAMES.get(name.text.toLowerCase());
  const hint = ours
    ? `Did you mean "${ours}"?`
    : (OTHER_FORMS.get(name.text.toLowerCase()) ?? didYouMean(name.text, names));
  return unknownName(`There is no function "${shorten(name.text)}".`, name, hint ?? `There are: ${names.join(', ')}.`);
}
