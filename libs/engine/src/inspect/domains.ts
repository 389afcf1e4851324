import { type EntityMetadata, type EntityProperty, type Platform, ReferenceKind } from '@mikro-orm/core';
import type { CatalogQuery } from '../databases/catalog.js';
import type { Database } from '../databases/database.js';
import { castableType } from '../schema/types/sql-types.js';

/** A domain has no sizes, though a column may hold a list of it. */
const TYPE_NAME = /^((?:[\p{L}_][\p{L}\p{N}_$]*|"[^"]+")(?:\.(?:[\p{L}_][\p{L}\p{N}_$]*|"[^"]+"))?)(\[\])?$/u;

/** The types of the mapping that the language does not know. Only the database can say which are domains, and of what. */
export class Domains {
  /** Null for a type that is no domain. */
  private readonly bases = new Map<string, string | null>();
  private readonly names: ReadonlySet<string>;

  constructor(
    private readonly database: Database,
    private readonly platform: Platform,
    entities: Iterable<EntityMetadata>,
  ) {
    const properties = database.catalog.typeUnder ? [...entities].flatMap(({ props }) => props) : [];
    const unknown = properties.filter((property) => this.mayBeDomain(property));
    this.names = new Set(
      unknown.flatMap(({ columnTypes: [type = ''] }) => TYPE_NAME.exec(castableType(type))?.[1] ?? []),
    );
  }

  get areKnown(): boolean {
    return this.bases.size === this.names.size;
  }

  /** Asks for those that are not known yet, which a migration may be about to create. */
  async lookUp(query: CatalogQuery): Promise<void> {
    for (const name of this.names) {
      const base = this.bases.has(name) ? undefined : await this.database.catalog.typeUnder?.(query, name);
      if (base !== undefined) this.bases.set(name, base);
    }
  }

  /** Differs whenever `underlyingType` may give another answer. */
  get revision(): number {
    return this.bases.size;
  }

  /** Until the database has answered, the property's own type stands in, so that its rules can be checked. */
  underlyingType(sqlType: string, property: EntityProperty): string | undefined {
    const [, name = '', brackets = ''] = TYPE_NAME.exec(sqlType) ?? [];
    if (!this.names.has(name)) return undefined;
    if (!this.bases.has(name)) return brackets ? undefined : this.usualType(property);
    const base = this.bases.get(name);
    return base ? `${base}${brackets}` : undefined;
  }

  private usualType(property: EntityProperty): string | undefined {
    const { platform } = this;
    const mapped = platform.getMappedType(property.type);
    const type = mapped.getColumnType({ ...property, columnTypes: [], autoincrement: false }, platform);
    const isText = this.database.columnType(type, property, platform).kind === 'text';
    return isText ? undefined : type;
  }

  private mayBeDomain(property: EntityProperty): boolean {
    const { kind, columnTypes, nativeEnumName, formula } = property;
    if (kind !== ReferenceKind.SCALAR || !columnTypes?.[0] || nativeEnumName || formula) return false;
    const type = this.database.columnType(castableType(columnTypes[0]), property, this.platform);
    const item = type.kind === 'array' ? type.item : type;
    return item.kind === 'text' && item.native === true;
  }
}
