import { Collection, type Rel } from '@mikro-orm/core';
import { Entity, ManyToMany, ManyToOne, OneToMany, PrimaryKey, Property } from '@mikro-orm/decorators/legacy';
import { defineMarks, type EntityMarks, type EntityRules, type MemberRules } from 'fatcoach';

const Maybe = (type: string, more = {}) => Property({ type, nullable: true, ...more });
const Open = () => Property({ type: 'boolean', default: true });

@Entity()
export class Team {
  @PrimaryKey({ type: 'integer' }) id!: number;
  @Maybe('string') name?: string;
  @Maybe('integer') rank?: number;
  @Open() open!: boolean;
  @OneToMany(() => Person, 'team') people = new Collection<Person>(this);
}

@Entity()
export class Tag {
  @PrimaryKey({ type: 'integer' }) id!: number;
  @Maybe('string') name?: string;
  @Maybe('integer') rank?: number;
  @Open() open!: boolean;
  @ManyToMany(() => Person, 'tags') people = new Collection<Person>(this);
}

@Entity()
export class Person {
  @PrimaryKey({ type: 'integer' }) id!: number;
  @Maybe('string') name?: string;
  @Maybe('integer') rank?: number;
  @Maybe('decimal', { precision: 8, scale: 2 }) salary?: string;
  @Maybe('datetime', { length: 3 }) born?: Date;
  @Maybe('boolean') active?: boolean;
  @Open() open!: boolean;
  @ManyToOne(() => Team, { nullable: true }) team?: Rel<Team>;
  // Without a constraint, so that random rows can be loaded in any order.
  @ManyToOne(() => Person, { nullable: true, createForeignKeyConstraint: false }) boss?: Rel<Person>;
  @OneToMany(() => Person, 'boss') people = new Collection<Person>(this);
  @ManyToMany(() => Tag, 'people', { owner: true }) tags = new Collection<Tag>(this);
  @OneToMany(() => Note, 'person') notes = new Collection<Note>(this);
}

@Entity()
export class Note {
  @PrimaryKey({ type: 'integer' }) id!: number;
  @Maybe('string') name?: string;
  @Maybe('integer') rank?: number;
  @Open() open!: boolean;
  @ManyToOne(() => Person) person!: Rel<Person>;
}

export const entities = [Team, Tag, Person, Note];

export type EntityName = 'Team' | 'Tag' | 'Person' | 'Note';

export const REFERENCES: Record<EntityName, Record<string, EntityName>> = {
  Team: {},
  Tag: {},
  Person: { team: 'Team', boss: 'Person' },
  Note: { person: 'Person' },
};

export const COLLECTIONS: Record<EntityName, Record<string, EntityName>> = {
  Team: { people: 'Person' },
  Tag: { people: 'Person' },
  Person: { people: 'Person', tags: 'Tag', notes: 'Note' },
  Note: {},
};

/** Keyed by `Entity` or `Entity.property`. */
export type Rules = Record<string, EntityRules | MemberRules>;

/** The marks are configuration, so that each test can give the same entities its own rules. */
export function marks(rules: Rules = {}, fetch?: 'batch'): EntityMarks[] {
  const [linked, owned] = [{ relation: 'linked', fetch } as const, { relation: 'owned', fetch } as const];
  const mark = (entity: new () => object, role: 'master' | 'detail', relations: Record<string, object>) => {
    const properties = { ...relations };
    for (const [key, access] of Object.entries(rules)) {
      const [owner, name] = key.split('.');
      if (owner === entity.name && name) properties[name] = { ...properties[name], access };
    }
    return defineMarks(entity, { role, access: rules[entity.name], properties });
  };
  return [
    mark(Team, 'master', { people: linked }),
    mark(Tag, 'master', { people: linked }),
    mark(Person, 'master', { team: linked, boss: linked, people: linked, tags: linked, notes: owned }),
    mark(Note, 'detail', {}),
  ];
}
