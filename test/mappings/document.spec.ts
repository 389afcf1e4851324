import { describe, expect, it } from '@jest/globals';
import { Collection, type Rel } from '@mikro-orm/core';
import { Embeddable, Embedded, Entity, ManyToOne, OneToMany, Property, Unique } from '@mikro-orm/decorators/legacy';
import { Access, Detail, Linked, Master, Owned } from 'fatcoach';
import { describeModel, modelFromDocument, type SchemaDocument } from '#checker';
import { byEngine, useApp } from '../support/index.js';
import { Id, Maybe, Text } from './shorthand.js';

const boss = (context: { boss?: boolean }): boolean => context.boss === true;

@Embeddable()
class Contact {
  @Maybe('string') phone?: string;
  @Maybe('string', { hidden: true }) secretLine?: string;
}

@Master()
@Access({ read: boss })
@Entity()
class SecretFund {
  @Id() id!: number;
}

@Master()
@Entity({ discriminatorColumn: 'secretKind', comment: 'Who plays' })
@Unique({ properties: ['name', 'secretRank'] })
class Club {
  @Id() id!: number;
  @Text({ unique: true, comment: 'As printed' }) name!: string;
  @Access({ read: boss }) @Maybe('integer') secretRank?: number;
  @Access({ read: '@id == $club' }) @Text() budget!: string;
  @Embedded(() => Contact) contact!: Contact;
  @Linked() @ManyToOne(() => SecretFund, { nullable: true }) secretSponsor?: Rel<SecretFund>;
  @Owned() @OneToMany(() => Player, 'club') players = new Collection<Player>(this);
}

@Entity()
class Academy extends Club {
  @Text({ default: 'u12' }) group!: string;
  @Property({ type: 'datetime' }) founded = new Date();
}

@Detail()
@Entity()
class Player {
  @Id() id!: number;
  @ManyToOne(() => Club) club!: Rel<Club>;
}

const functions = { shout: { args: ['text'], returns: 'text', sql: 'upper($1)' } } as const;
const app = useApp({ entities: [Contact, SecretFund, Club, Academy, Player], options: { access: true, functions } });
const schemaFor = async (context: object): Promise<SchemaDocument> => (await app.as(context).get('schema')).body.result;

describe('the schema document', () => {
  it('describes fields, references and collections', async () => {
    const { masters, all } = await schemaFor({ boss: true, club: 1 });
    expect(masters.toSorted()).toEqual(['Academy', 'Club', 'SecretFund']);
    expect(all.Club).toMatchObject({
      description: 'Who plays',
      fields: { id: { input: false, primary: true }, budget: { masked: true }, secretRank: { optional: true } },
      cols: { players: { name: 'players', type: 'owned', ref: 'Player', inverse: 'club' } },
      uniqueKeys: [['id'], ['name'], ['name', 'secretRank']],
    });
    expect(all.Academy?.fields.founded).toMatchObject({ input: true, optional: true });
    expect(all.Club?.fields.name).toEqual({
      name: 'name',
      type: 'text',
      valueType: { kind: 'text', length: byEngine<number | undefined>(255, { sqlite: undefined }) },
      input: true,
      unique: true,
      description: 'As printed',
    });
    expect(all.Academy).toMatchObject({ base: 'Club', fields: { name: {}, group: { optional: true } } });
    expect(all.Player).toMatchObject({ type: 'detail', refs: { club: { ref: 'Club', parent: true } } });
  });

  it('has no trace of what the caller may not name', async () => {
    expect(JSON.stringify(await schemaFor({}))).not.toMatch(/secret/i);
  });

  it('rebuilds a model that describes itself alike, with masked members nullable', async () => {
    const document = await schemaFor({ boss: true, club: 1 });
    const model = modelFromDocument(document);
    const [club, academy, player] = ['Club', 'Academy', 'Player'].map((name) => model.entities.get(name));
    expect(club?.members.get('budget')).toMatchObject({ nullable: true, required: true });
    expect(academy?.members.get('name')).toBe(club?.members.get('name'));
    expect(player?.members.get('@parent')).toBe(player?.parent);
    expect(player?.parent?.inverse).toBe(club?.members.get('players'));

    const may = ({ name }) => document.all[name].may;
    const again = describeModel(model, { entity: () => true, member: () => true, conditional: () => false, may });
    const expected = JSON.parse(JSON.stringify(document).replaceAll('"masked"', '"nullable"'));
    expect([again.all, again.functions]).toEqual([expected.all, expected.functions]);
  });
});
