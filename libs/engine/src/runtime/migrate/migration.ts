import type { MikroORM } from '@mikro-orm/core';
import { FcError, type Issue } from '#language';
import type { CompiledModel } from '../model-compiler.js';
import { summary } from '../validate/apply-change.js';
import type { DdlSession } from './ddl-session.js';
import { type Obstacle, obstaclesTo } from './obstacles.js';
import { statementsFor } from './statements.js';

type CompiledRevision = Pick<CompiledModel, 'entities' | 'own'>;

/** The way from one revision's tables to the next's. */
export class Migration {
  private readonly obstacles: readonly Obstacle[];
  private readonly oldTables: readonly string[];
  private readonly newTables: readonly string[];

  constructor(
    private readonly orm: MikroORM,
    private readonly before: CompiledRevision,
    private readonly after: CompiledRevision,
  ) {
    this.obstacles = obstaclesTo(before, after);
    this.oldTables = before.own.map(({ tableName }) => tableName);
    this.newTables = after.own.map(({ tableName }) => tableName).filter((table) => !this.oldTables.includes(table));
  }

  /** Gives the SQL; or throws `CONFLICT`, with everything in the database that stands in its way. */
  async plan(session: DdlSession): Promise<string[]> {
    const issues: Issue[] = [];
    for (const table of this.newTables) {
      if (await session.tableExists(table)) issues.push({ path: table, message: 'a table of this name exists' });
    }
    for (const obstacle of this.obstacles) issues.push(...issuesOf(obstacle, await session.count(obstacle)));
    if (issues.length > 0) throw new FcError('CONFLICT', `The change is refused. ${summary(issues)}`, { issues });
    return statementsFor(this.orm, this.before.own, this.after.own);
  }

  async run(session: DdlSession, timeoutMs: number, finish: () => Promise<void>): Promise<string[]> {
    await session.lock([...new Set(this.obstacles.map(({ table }) => table))], timeoutMs);
    const statements = await this.plan(session);
    await session.alter(statements, [...this.oldTables, ...this.newTables], finish);
    return statements;
  }
}

function issuesOf({ path, problem, instead }: Obstacle, count: number): Issue[] {
  if (count > 0) return [{ path, message: problem(count === 1 ? '1 row' : `${count} rows`) }];
  return instead ? [{ path, message: `this change cannot be made in one step; ${instead}` }] : [];
}
