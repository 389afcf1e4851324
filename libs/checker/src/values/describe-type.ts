import type { ValueType } from '../model/value-type.js';
import { Fault } from './fault.js';

const SHOWN_MEMBERS = 20;

const NAMES = {
  integer: 'an integer',
  bigint: 'a big integer',
  decimal: 'a decimal number',
  float: 'a number',
  text: 'text',
  boolean: 'a boolean',
  uuid: 'a uuid',
  date: 'a date',
  time: 'a time',
  datetime: 'a datetime',
  interval: 'a duration',
  bytes: 'base64 bytes',
  json: 'JSON',
  embeddable: 'an object',
  custom: 'a value of a custom type',
};

const EXAMPLES: Partial<Record<ValueType['kind'], string>> = {
  uuid: '123e4567-e89b-42d3-a456-426614174000',
  date: '2020-10-25',
  time: '15:10:30',
  datetime: '2020-10-25T15:10:30Z',
  interval: 'P3DT4H',
};

/** The type as it reads after "is" or "must be": `an integer`, `text`, `a list, each item a date`. */
export function describeType(type: ValueType): string {
  switch (type.kind) {
    case 'enum': {
      const shown = type.members.slice(0, SHOWN_MEMBERS).map((member) => JSON.stringify(member));
      return `one of ${shown.join(', ')}${type.members.length > SHOWN_MEMBERS ? ', ...' : ''}`;
    }
    case 'array':
      return `a list, each item ${describeType(type.item)}`;
    case 'tuple':
      return `a list of ${type.items.length} items (${type.items.map(describeType).join(', ')})`;
    default:
      return NAMES[type.kind];
  }
}

export function mismatch(type: ValueType): Fault {
  const example = EXAMPLES[type.kind];
  return new Fault(`must be ${describeType(type)}${example ? ` such as "${example}"` : ''}`);
}
