import type { DataInput } from '../check/scope.js';
import type { CheckedStatement } from '../script/check-script.js';
import type { Input } from '../tree/expr.js';
import type { DataSlot } from '../write/index.js';
import type { DataShapes } from './data.js';
import { type NullUses, nullUses } from './null-uses.js';
import { intersection, openObject, orNull, readonlyArray, scalar, type Shape, union } from './shape.js';
import { inputShape } from './values.js';

/** A script, checked against both models of a schema document. */
export interface CheckedScript {
  readonly statements: readonly CheckedStatement[];
  /** The same statements, checked against what is stored: it decides which written values may be null. */
  readonly asStored: readonly CheckedStatement[];
}

export interface Arguments {
  readonly shape: Shape;
  readonly nullable: ReadonlySet<string>;
}

interface Use {
  readonly name: string;
  readonly shape: Shape;
  /** Whether a write takes null here. A read takes it anywhere, though it is seldom meant. */
  readonly takesNull?: boolean;
}

/** An argument must suit each of its uses. A name that an earlier statement binds is no argument. */
export function argumentsOf({ statements, asStored }: CheckedScript, data: DataShapes): Arguments {
  const nulls = nullUses(statements);
  const bound = new Set<string | undefined>();
  const uses = asStored.flatMap((checked) => {
    const own = usesIn(checked, nulls, data).filter(({ name }) => !bound.has(name));
    bound.add(checked.statement.binding?.text);
    return own;
  });
  const nullable = new Set<string>();
  const properties = [...new Set(uses.map(({ name }) => name))].map((name) => {
    const own = uses.filter((use) => use.name === name);
    const wanted = nulls.values.has(name) || own.some(({ takesNull }) => takesNull);
    if (wanted && own.every(({ takesNull }) => takesNull !== false)) nullable.add(name);
    return { name, shape: orNull(intersection(own.map(({ shape }) => shape)), nullable.has(name)) };
  });
  return { shape: openObject(properties), nullable };
}

function usesIn(checked: CheckedStatement, nulls: NullUses, data: DataShapes): Use[] {
  const asData = new Set(checked.dataInputs.map(({ name }) => name));
  const values = checked.inputs
    .filter(({ name, source }) => source === 'argument' && !asData.has(name))
    .map((input) => valueUse(input, nulls));
  const reads = [...checked.dataInputs.map(dataUse), ...values];
  if (checked.kind === 'query') return reads;
  const writes = checked.write.slots
    .filter(({ parameter }) => !parameter.context)
    .map((slot) => ({
      name: slot.parameter.name,
      shape: data.slot(slot.expects, checked.write),
      takesNull: takesNull(slot),
    }));
  return [...reads, ...writes];
}

function valueUse({ name, type }: Input, { items }: NullUses): Use {
  const holdsNull = type.kind === 'array' && items.has(name);
  return { name, shape: holdsNull ? readonlyArray(orNull(inputShape(type.item))) : inputShape(type) };
}

function dataUse({ name, kind, entity }: DataInput): Use {
  const shape =
    kind === 'filter' ? union([{ kind, entity }, scalar('boolean')]) : readonlyArray({ kind: 'sortKey', entity });
  return { name, shape, takesNull: false };
}

function takesNull({ expects }: DataSlot): boolean {
  if (expects.kind === 'relation') return expects.relation.nullable && !expects.relation.many;
  return expects.kind === 'value' && expects.nullable;
}
