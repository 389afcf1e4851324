import { expect, it } from '@jest/globals';
import { FUNCTIONS } from './table.js';

const templates = Object.entries(FUNCTIONS).flatMap(([name, { sql = {}, signature }]) =>
  Object.entries(sql)
    .filter(([, template]) => typeof template === 'string')
    .map(([dialect, template]) => ({ name, dialect, template, signature })),
);

it.each(templates)('the template of $name for $dialect has each argument once', ({ name, template, signature }) => {
  const count = FUNCTIONS[name].kind === 'aggregate' ? 1 : (signature.takes?.length ?? signature.arity[1]);
  expect((template.match(/\$\d+/g) ?? []).sort()).toEqual(Array.from({ length: count }, (_, at) => `$${at + 1}`));
});
