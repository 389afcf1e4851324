import type { Limits, syntax } from '#language';
import { type CheckedStatement, checkScript } from '../script/check-script.js';
import { argumentsOf, type CheckedScript } from './arguments.js';
import { DataShapes } from './data.js';
import type { Models } from './models.js';
import { type Known, readResult } from './read-result.js';
import { notNull, orNull, type Shape, union } from './shape.js';
import { writeResult } from './write-result.js';

export interface ScriptShapes {
  readonly args: Shape;
  /** One for each statement. */
  readonly results: readonly Shape[];
}

/** Throws as `checkScript` does. */
export function checkAgainst(script: syntax.Script, { read, stored }: Models, limits?: Limits): CheckedScript {
  const statements = checkScript(script, read, limits);
  const writes = statements.some(({ kind }) => kind === 'write');
  return { statements, asStored: writes ? checkScript(script, stored, limits) : statements };
}

export function shapesOf(script: CheckedScript, models: Models): ScriptShapes {
  const { shape, nullable } = argumentsOf(script, new DataShapes(models));
  return { args: shape, results: script.statements.map((statement) => resultOf(statement, { args: nullable })) };
}

function resultOf(checked: CheckedStatement, known: Known): Shape {
  if (checked.kind === 'write') return writeResult(checked.statement, checked.write, known);
  if (checked.reads.length === 1 && checked.reads[0]) return readResult(checked.reads[0], known);
  return orNull(union(checked.reads.map((read) => notNull(readResult(read, known)))));
}
