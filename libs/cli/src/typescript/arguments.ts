import type { CheckedStatement, DataInput, DataSlot, Input } from '#checker';
import type { RightText } from '../check-text.js';
import { slotType } from './data.js';
import { type NullUses, nullUses } from './null-uses.js';
import { intersection, literal, object, orNull, readonlyArray, type Ts, union } from './syntax.js';
import { inputType } from './values.js';

export interface Arguments {
  readonly type: Ts;
  readonly nullable: ReadonlySet<string>;
}

interface Use {
  readonly name: string;
  readonly type: Ts;
  /** Whether a write takes null here. A read takes it anywhere, though it is seldom meant. */
  readonly takesNull?: boolean;
}

/** An argument must suit each of its uses. A name that an earlier statement binds is no argument. */
export function argumentsOf({ statements, asStored }: RightText): Arguments {
  const nulls = nullUses(statements);
  const bound = new Set<string | undefined>();
  const uses = asStored.flatMap((checked) => {
    const own = usesIn(checked, nulls).filter(({ name }) => !bound.has(name));
    bound.add(checked.statement.binding?.text);
    return own;
  });
  const nullable = new Set<string>();
  const properties = [...new Set(uses.map(({ name }) => name))].map((name) => {
    const own = uses.filter((use) => use.name === name);
    const wanted = nulls.values.has(name) || own.some(({ takesNull }) => takesNull);
    if (wanted && own.every(({ takesNull }) => takesNull !== false)) nullable.add(name);
    return { name, type: orNull(intersection(own.map(({ type }) => type)), nullable.has(name)) };
  });
  return { type: object(properties), nullable };
}

function usesIn(checked: CheckedStatement, nulls: NullUses): Use[] {
  const asData = new Set(checked.dataInputs.map(({ name }) => name));
  const values = checked.inputs.filter(({ name }) => !asData.has(name)).map((input) => valueUse(input, nulls));
  const reads = [...checked.dataInputs.map(dataUse), ...values];
  if (checked.kind === 'query') return reads;
  const { slots, entity, verb } = checked.write;
  const writes = slots.map((slot) => ({
    name: slot.parameter.name,
    type: slotType(slot.expects, entity, verb),
    takesNull: takesNull(slot),
  }));
  return [...reads, ...writes];
}

function valueUse({ name, type }: Input, { items }: NullUses): Use {
  const holdsNull = type.kind === 'array' && items.has(name);
  return { name, type: holdsNull ? readonlyArray(orNull(inputType(type.item))) : inputType(type) };
}

function dataUse({ name, kind, entity }: DataInput): Use {
  const of = literal(entity.name);
  const type = kind === 'filter' ? union([`Where<${of}>`, 'boolean']) : readonlyArray(`SortKey<${of}>`);
  return { name, type, takesNull: false };
}

function takesNull({ expects }: DataSlot): boolean {
  if (expects.kind === 'relation') return expects.relation.nullable && !expects.relation.many;
  return expects.kind === 'value' && expects.nullable;
}
