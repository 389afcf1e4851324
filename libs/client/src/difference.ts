import type { EntityShape, Members, MemberShape, Shapes } from './schema-cache.js';

type Row = Record<string, unknown>;

/** Works out the patch that turns one result of a query into another. */
export class Difference {
  /** Whether a changed key is not in the schema, which may then be older than the caller's rights. */
  metUnknown = false;
  readonly patch: Row;
  /** The details of each result, by their relation and id, since one may have moved to another owner. */
  private readonly before = new Map<string, Row>();
  private readonly after = new Map<string, Row>();

  constructor(
    private readonly shapes: Shapes,
    entity: string,
    original: Row,
    edited: Row,
  ) {
    this.collect(entity, original, this.before);
    this.collect(entity, edited, this.after);
    this.patch = this.patchOf(entity, original, edited);
  }

  private collect(entity: string, row: Row, into: Map<string, Row>): void {
    for (const [key, value] of Object.entries(row)) {
      const [member, many] = this.member(entity, row, key);
      for (const detail of member?.type === 'owned' ? rowsIn(value, many) : []) {
        const id = keyOf(member as MemberShape, detail);
        if (into.has(id))
          throw new TypeError(`${id} is listed twice. A copy must lose its "@id", and those of its details.`);
        if (detail['@id'] !== undefined) into.set(id, detail);
        this.collect(member?.ref as string, detail, into);
      }
    }
  }

  /** Without `before` the row is new, and takes all that a client may give. */
  private patchOf(entity: string, before: Row | undefined, after: Row, moves = false): Row {
    const patch: Row = {};
    for (const [key, value] of Object.entries(after)) {
      const was = before?.[key];
      if (value === undefined || key === '@gid' || (before && text(was) === text(value))) continue;
      const [member, many] = this.member(entity, after, key);
      this.metUnknown ||= !member && !key.startsWith('@');
      if (member?.computed || member?.version || (!before && member?.input === false)) continue;
      const change = member ? this.changeOf(member, many, before ? was : undefined, value) : value;
      if (change !== undefined) patch[key] = change;
    }
    if (!before || (!moves && Object.keys(patch).length === 0)) return patch;
    for (const [key, value] of Object.entries(before)) {
      if (key === '@type' || this.member(entity, before, key)[0]?.version) patch[key] ??= value;
    }
    return patch;
  }

  private changeOf(member: MemberShape, many: boolean, before: unknown, after: unknown): unknown {
    if (member.type === 'owned') return many ? this.details(member, before, after) : this.detail(member, before, after);
    if (member.type !== 'linked') return fieldChange(member, before, after);
    if (many) return linkChanges(member, before, after);
    return text(linkOf(before)) === text(linkOf(after)) ? undefined : linkOf(after);
  }

  private detail(member: MemberShape, before: unknown, after: unknown): unknown {
    const [[was], [row]] = [rowsIn(before, false), rowsIn(after, false)];
    return row ? this.item(member, row, was ? [keyOf(member, was)] : []) : null;
  }

  private details(member: MemberShape, before: unknown, after: unknown): unknown {
    const own = rowsIn(before, true);
    const keys = own.map((row) => keyOf(member, row));
    const rows = rowsIn(after, true);
    const items = (some: Row[]): Row[] => some.map((row) => this.item(member, row, keys)).filter(isRow);
    const isStored = (row: Row): boolean => this.before.has(keyOf(member, row));
    return operations({
      '@add': items(rows.filter((row) => !isStored(row))),
      '@set': items(rows.filter(isStored)),
      '@del': own.filter((row) => !this.after.has(keyOf(member, row))).map((row) => row['@id']),
    });
  }

  /** Nothing for a detail that is unchanged, and is among its owner's `own` already. */
  private item(member: MemberShape, row: Row, own: readonly string[]): Row | undefined {
    const key = keyOf(member, row);
    const [stored, stays] = [this.before.get(key), own.includes(key)];
    const patch = this.patchOf(member.ref as string, stored, row, !stays);
    if (!stored) return patch;
    return stays && Object.keys(patch).length === 0 ? undefined : { '@id': row['@id'], ...patch };
  }

  /** A row has the members of its own class, which `@type` names. */
  private member(entity: string, row: Row, key: string): [member: MemberShape | undefined, many: boolean] {
    const shape: Partial<EntityShape> = this.shapes[row['@type'] as string] ?? this.shapes[entity] ?? {};
    const own = (members: Members = {}): MemberShape | undefined =>
      Object.hasOwn(members, key) ? members[key] : undefined;
    return [own(shape.fields) ?? own(shape.refs) ?? own(shape.cols), own(shape.cols) !== undefined];
  }
}

/** An embeddable is patched, unless it may have changed its class. Any other value is replaced. */
function fieldChange({ valueType, polymorphic }: MemberShape, before: unknown, after: unknown): unknown {
  const fields = valueType?.fields;
  if (!fields || polymorphic || !isRow(before) || !isRow(after)) return after;
  const changed = Object.entries(after).filter(([key, value]) => text(value) !== text(before[key]));
  const entries = changed.map(([key, value]) => [
    key,
    fields[key] ? fieldChange(fields[key], before[key], value) : value,
  ]);
  return entries.some(([, value]) => value !== undefined) ? Object.fromEntries(entries) : undefined;
}

function linkChanges({ ordered }: MemberShape, before: unknown, after: unknown): unknown {
  const [old, wanted] = [before, after].map((links) => listOf(links).map(linkOf)) as [unknown[], unknown[]];
  const [had, has] = [new Set(old.map(text)), new Set(wanted.map(text))];
  // Adding a link puts it last, so all from the first that is out of its place are added again.
  const staying = [...had].filter((id) => has.has(id));
  const moved = ordered ? wanted.findIndex((id, index) => text(id) !== staying[index]) : -1;
  const again = new Set(moved < 0 ? [] : wanted.slice(moved).map(text));
  return operations({
    '@add': wanted.filter((id) => !had.has(text(id)) || again.has(text(id))),
    '@del': old.filter((id) => !has.has(text(id)) || again.has(text(id))),
  });
}

function operations(all: Record<string, unknown[]>): Row | undefined {
  const needed = Object.entries(all).filter(([, items]) => items.length > 0);
  return needed.length > 0 ? Object.fromEntries(needed) : undefined;
}

/** An object without an id is a unique key. */
function linkOf(link: unknown): unknown {
  return (isRow(link) ? link['@id'] : undefined) ?? link;
}

/** A detail may be selected as its bare id. */
function rowsIn(value: unknown, many: boolean): Row[] {
  return (many ? listOf(value) : value == null ? [] : [value]).map((row) => (isRow(row) ? row : { '@id': row }));
}

/** A list, or the items of a page. */
function listOf(value: unknown): unknown[] {
  const items = isRow(value) ? value.items : value;
  if (items != null && !Array.isArray(items)) throw new TypeError('A collection must be a list, as a query gives it.');
  return items ?? [];
}

function keyOf({ ref }: MemberShape, row: Row): string {
  return `${ref} ${text(row['@id'])}`;
}

function isRow(value: unknown): value is Row {
  return Object.prototype.toString.call(value) === '[object Object]';
}

function text(value: unknown): string {
  // JSON has no bigint, and would take NaN for null.
  return JSON.stringify(value, (_, part: unknown) => (typeof part === 'bigint' || part !== part ? String(part) : part));
}
