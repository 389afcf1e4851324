import type { ManyRuns } from '../../../sql/dialect.js';

/** JSON text holds this character only as an escape. */
const SEPARATOR = '\x1e';

export const manyRuns: ManyRuns = {
  numbered: true,
  placeholder: (position) => `fc_runs.v${position}`,

  // A value without a cast takes its type from where it stands, which a column cannot do.
  typesOf(read, parameters) {
    const types = Array.from({ length: parameters }, (_, index) => `format_type(pg_typeof($${index + 1}), -1)`);
    return `with fc_read as (${read}) select to_json(array[${types.join(', ')}])::text`;
  },

  statement(read, types, maxBytes) {
    const columns = types.map((type, index) => `(fc_values ->> ${index})::${type} as v${index + 1}`);
    // Each `offset 0` keeps an expression from being worked out again wherever it is used.
    return (
      `select string_agg(case when octet_length(fc_answers.j) > ${maxBytes} then '' ` +
      `else coalesce(fc_answers.j, 'null') end, chr(30) order by fc_runs.n) ` +
      `from (select n, ${columns.join(', ')} ` +
      `from jsonb_array_elements($1::text::jsonb) with ordinality as fc_list(fc_values, n) offset 0) as fc_runs ` +
      `left join lateral (select j::text from (${read}) as fc_read(j) offset 0) as fc_answers on true`
    );
  },

  encode: (runs) => JSON.stringify(runs.map((values) => values.map(textOf))),
  decode: (answer) => answer.split(SEPARATOR).map((text) => text || undefined),
};

function textOf(value: unknown): string | null {
  if (value == null) return null;
  return value instanceof Uint8Array ? `\\x${Buffer.from(value).toString('hex')}` : String(value);
}
