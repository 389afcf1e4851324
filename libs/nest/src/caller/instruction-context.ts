import type { ExecutionContext } from '@nestjs/common';
import { ExecutionContextHost } from '@nestjs/core/helpers/execution-context-host.js';
import type { Instruction } from '#engine';

/** The request's own context, with the one instruction that a guard is asked about. */
export class InstructionContext extends ExecutionContextHost {
  constructor(
    origin: ExecutionContext,
    readonly instruction: Instruction,
  ) {
    super(origin.getArgs(), origin.getClass(), origin.getHandler());
  }
}

/** What a guard in `instructionGuards`, or in an entity's `guards`, is asked to allow. */
export function getInstruction(context: ExecutionContext): Instruction {
  if (context instanceof InstructionContext) return context.instruction;
  throw new Error('Only a guard in the option instructionGuards, or in the guards of an entity, has an instruction.');
}
