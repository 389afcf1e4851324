import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { EntityRules } from '../../request/rules.js';
import { storeMarks } from './mark-store.js';
import type {
  ClassMarks,
  ComputedOptions,
  Derivation,
  EntityOptions,
  InvariantOptions,
  LinkedOptions,
  OwnedOptions,
  PropertyMarks,
} from './marks.js';

/** Works as a legacy decorator, as a standard one, and called by hand: `Master()(Invoice)`. */
export type ClassMark = (target: object, context?: ClassDecoratorContext) => void;

/** Works as a legacy decorator, as a standard one, and called by hand: `Linked()(Invoice.prototype, 'customer')`. */
export type PropertyMark = (
  target: object | undefined,
  key: string | symbol | ClassMemberDecoratorContext,
  descriptor?: PropertyDescriptor,
) => void;

/** The top of an island: an entity that clients name, and that lives on its own. */
export function Master(options: EntityOptions = {}): ClassMark {
  return classMark({ ...options, role: 'master' });
}

/** An entity that is owned through exactly one `@Owned` relation. */
export function Detail(options: EntityOptions = {}): ClassMark {
  return classMark({ ...options, role: 'detail' });
}

/** A one-to-one or one-to-many whose rows are details of this one. */
export function Owned(options: OwnedOptions = {}): PropertyMark {
  return propertyMark({ ...options, relation: 'owned' });
}

/** A relation to rows that live on their own. */
export function Linked(options: LinkedOptions = {}): PropertyMark {
  return propertyMark({ ...options, relation: 'linked' });
}

/** Tests every non-null value that is written, with a predicate (may be async) or a Standard Schema. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- a decorator cannot know its property's type
export function CheckIf(check: ((value: any) => unknown) | StandardSchemaV1, message?: string): PropertyMark {
  return propertyMark({ checks: [{ check, message }] });
}

/** The server sets this field or link on create, and with `onUpdate` on every update too. */
export function DeriveFrom(from: Derivation, options: { readonly onUpdate?: boolean } = {}): PropertyMark {
  return propertyMark({ derive: { ...options, from } });
}

/** A field that a getter or a resolver gives. Clients can select it and nothing else. */
export function Computed(options: ComputedOptions): PropertyMark {
  return propertyMark({ computed: options });
}

/** What must be true of each row that a statement writes, whoever writes it. */
export function Invariant(condition: string, options: InvariantOptions = {}): ClassMark {
  return (target, context) => {
    if (typeof target !== 'function' || (context && context.kind !== 'class'))
      throw new TypeError(`@Invariant goes on a class: '${condition}'. Name a property with its option "field".`);
    storeMarks(target, { invariants: [{ ...options, condition }] });
  };
}

/** Who may use an entity or a property. A property has no `delete` and no `change`. */
export function Access(access: EntityRules): ClassMark & PropertyMark {
  return (target: object | undefined, key?: string | symbol | DecoratorContext): void => {
    if (key === undefined || (typeof key === 'object' && key.kind === 'class')) classMark({ access })(target as object);
    else propertyMark({ access })(target, key);
  };
}

function classMark(marks: ClassMarks): ClassMark {
  return (target) => storeMarks(target, marks);
}

function propertyMark(marks: PropertyMarks): PropertyMark {
  return (target, key) => {
    const standard = typeof key === 'object';
    const owner = typeof target === 'function' ? target : target?.constructor;
    const name = String(standard ? key.name : key);
    storeMarks((standard ? key.metadata : owner) as object, { properties: { [name]: marks } });
  };
}
