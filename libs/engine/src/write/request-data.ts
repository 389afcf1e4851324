import { type CheckedWrite, type Entity, readData, type RowExpression, type StatementData } from '#checker';
import type { syntax } from '#language';
import type { WriteContext } from './context.js';

class UnknownMember extends Error {
  constructor(
    readonly entity: Entity,
    readonly given: syntax.Name,
  ) {
    super(`${entity.name} has no member "${given.text}".`);
  }
}

/** Reads the statement's data with this request's arguments. */
export async function requestData(
  statement: Exclude<syntax.Write, syntax.Delete>,
  write: CheckedWrite,
  context: WriteContext,
): Promise<StatementData> {
  try {
    return readData(statement, write.entity, {
      limits: context.limits,
      argument: (parameter) => context.argument(parameter),
      expression: (node) => write.expressions.get(node) as RowExpression,
      member(entity, name) {
        const member = entity.members.get(name.text);
        if (!member || member.hidden) throw new UnknownMember(entity, name);
        return member;
      },
    });
  } catch (error) {
    // The checker words the refusal, since its hint may show only names that this caller can see.
    if (error instanceof UnknownMember)
      await context.check(error, (checker) => checker.member(error.entity, error.given));
    throw error;
  }
}
