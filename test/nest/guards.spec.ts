import { describe, expect, it } from '@jest/globals';
import { Entity, PrimaryKey } from '@mikro-orm/decorators/legacy';
import { HttpException, Inject, Injectable, Module, Scope } from '@nestjs/common';
import type { CanActivate, ExecutionContext } from '@nestjs/common';
import { Reflector, REQUEST } from '@nestjs/core';
import { Computed, getInstruction, Master, type Instruction } from 'fatcoach';
import { of } from 'rxjs';
import { startApp } from '../support/index.js';
import { labelsIn, librarySetup, PLATFORMS, PUBLIC_SHELVES } from './model.js';

@Injectable()
class Journal {
  readonly instructions: Instruction[] = [];
}

@Module({ providers: [Journal], exports: [Journal] })
class JournalModule {}

@Injectable()
class JournalGuard implements CanActivate {
  constructor(
    private readonly journal: Journal,
    private readonly reflector: Reflector,
  ) {}

  canActivate(context: ExecutionContext): boolean {
    const instruction = getInstruction(context);
    this.journal.instructions.push(instruction);
    const marked = this.reflector.getAllAndOverride('closed', [context.getHandler(), context.getClass()]);
    return !marked && context.switchToHttp().getRequest().headers['x-refuse'] !== instruction.entity;
  }
}

@Injectable()
class KeyGuard implements CanActivate {
  constructor(@Inject(REQUEST) private readonly request: { headers: Record<string, string> }) {}

  canActivate(): boolean {
    return this.request.headers['x-key'] === 'right';
  }
}

describe.each(PLATFORMS)('guards on %s', (platform) => {
  it('run in order on every route, and stop at a refusal', async () => {
    const calls: string[] = [];
    const guard = (name: string, allow: boolean): CanActivate => ({
      canActivate: () => (calls.push(name), of(allow)),
    });
    const guards = [guard('first', true), guard('second', false), guard('third', true)];
    const app = await startApp(librarySetup({ platform, options: { guards } }));

    expect(await app.fails.query('Shelf { label }')).toMatchObject({ statusCode: 403, errorCode: 'FORBIDDEN' });
    expect(calls).toEqual(['first', 'second']);
    for (const route of ['create', 'update', 'delete', 'upsert', 'run', 'op/any', 'explain']) {
      expect((await app.post(route, { code: '' })).status).toBe(403);
    }
    expect((await app.get('schema')).status).toBe(403);
    expect(app.takeSql()).toEqual([]);
  });

  it('see each instruction, with injection and the request', async () => {
    const options = { imports: [JournalModule], instructionGuards: [JournalGuard] };
    const app = await startApp(librarySetup({ platform, options }));
    const { instructions } = app.nest.get(Journal);

    await app.query('Shelf { label }');
    expect(instructions).toEqual([{ action: 'read', entity: 'Shelf', fields: expect.arrayContaining(['label']) }]);

    const refusing = app.withHeaders({ 'x-refuse': 'Book' });
    const error = await refusing.fails.create('Shelf { label: "attic", books: [{ title: "Diary" }] }');
    expect(error.errorCode).toBe('FORBIDDEN');
    expect(instructions.at(-1)).toMatchObject({ action: 'create', entity: 'Book', values: { title: 'Diary' } });
    expect(await labelsIn(app)).toEqual(['hall', 'study']);
  });

  it.each(['guards', 'instructionGuards'])('in %s may throw an HttpException of their own', async (option) => {
    const guard = { canActivate: () => Promise.reject(new HttpException({ pay: 'first' }, 402)) };
    const app = await startApp(librarySetup({ platform, options: { [option]: [guard] } }));
    const response = await app.post('query', { code: 'Shelf { label }' });
    expect([response.status, response.body]).toEqual([402, { pay: 'first' }]);
  });

  it.each([
    ['guards', []],
    ['instructionGuards', []],
    ['instructionGuards', [KeyGuard]],
  ])('in %s may be request-scoped (providers: %p)', async (option, providers) => {
    const app = await startApp(librarySetup({ platform, providers, options: { [option]: [KeyGuard] } }));
    expect(await app.withHeaders({ 'x-key': 'right' }).query('Shelf { label }')).toEqual(PUBLIC_SHELVES);
    expect((await app.withHeaders({ 'x-key': 'wrong' }).fails.query('Shelf { label }')).statusCode).toBe(403);
  });
});

describe('what marks name', () => {
  @Injectable({ scope: Scope.REQUEST })
  class GreetingResolver {
    constructor(@Inject(REQUEST) private readonly request: { headers: Record<string, string> }) {}

    resolve(rows: unknown[]): string[] {
      return rows.map(() => `Hello, ${this.request.headers['x-name']}`);
    }
  }

  @Master({ guards: [JournalGuard] })
  @Entity()
  class Door {
    @PrimaryKey() id!: number;
    @Computed({ type: 'string', resolver: GreetingResolver }) greeting!: string;
  }

  it('is built with injection: the guards of an entity, and a resolver', async () => {
    const app = await startApp({ entities: [Door], options: { access: true, imports: [JournalModule] } });
    await app.create('Door {}');
    expect(await app.withHeaders({ 'x-name': 'you' }).query('Door { greeting }')).toEqual([
      { '@id': 1, greeting: 'Hello, you' },
    ]);
    expect((await app.withHeaders({ 'x-refuse': 'Door' }).fails.query('Door {}')).errorCode).toBe('FORBIDDEN');
  });

  it('stops the start-up when it cannot be built', async () => {
    await expect(startApp({ entities: [Door] })).rejects.toThrow(/resolve dependencies of the JournalGuard/);
  });
});

it.each([Journal, undefined, 'NO_SUCH_TOKEN'])('stops the start-up when %p is given as a guard', async (guard) => {
  await expect(startApp(librarySetup({ options: { guards: [guard as never] } }))).rejects.toThrow(
    /FcModule cannot use/,
  );
});

it('has no instruction outside an instruction guard', () => {
  expect(() => getInstruction({} as ExecutionContext)).toThrow(/instructionGuards/);
});
