import { when, type Condition } from '../../sql/condition.js';
import { sql } from '../../sql/sql.js';
import { boundText } from '../expression/given.js';
import type { Scope } from '../scope.js';
import { assemble, orNull, type Json, type Piece } from './json.js';
import { place, type Present } from './presentation.js';

export interface Property {
  readonly key: string;
  readonly json: Json;
  /** The client chose the key. */
  readonly aliased?: boolean;
  /** Only these rows have the property. */
  readonly only?: Condition;
}

interface Finish {
  readonly sent: string;
  readonly key: string;
  readonly present: Present;
}

export function objectJson(scope: Scope, properties: readonly Property[]): Json {
  const always = properties.filter(({ only = true }) => only === true);
  const sometimes = properties.filter(({ only = true }) => typeof only !== 'boolean');
  const finishes: Finish[] = [];
  const pieces = [...always, ...sometimes].flatMap(({ key, json, aliased, only = true }, index): Piece[] => {
    // Two subclasses may finish one key in different ways, so each sends it under a name of its own.
    const sent = only !== true && json.present ? `\0${index}` : key;
    if (json.present) finishes.push({ sent, key, present: json.present });
    const name = `${index === 0 ? '' : ','}${JSON.stringify(sent)}:`;
    const entry = [aliased ? boundText(scope, name).sql : { text: name }, ...(json.parts ?? [orNull(json.sql)])];
    return only === true ? entry : [when(only, assemble(scope, entry), sql`''`)];
  });
  return {
    sql: assemble(scope, [{ text: '{' }, ...pieces, { text: '}' }]),
    present: finishes.length === 0 ? undefined : finishing(finishes),
    lists: properties.some(({ json }) => json.lists),
  };
}

function finishing(finishes: readonly Finish[]): Present {
  return (value, presentation) => {
    const object = value as Record<string, unknown> | null;
    for (const { sent, key, present } of finishes) {
      if (!object || !Object.hasOwn(object, sent)) continue;
      const finished = present(object[sent], presentation);
      if (sent !== key) {
        Reflect.deleteProperty(object, sent);
        // Defined and not assigned, since the client may have chosen `__proto__`.
        Object.defineProperty(object, key, { value: null, enumerable: true, writable: true, configurable: true });
      }
      place(object, key, finished);
    }
    return object;
  };
}
