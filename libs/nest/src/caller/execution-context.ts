import type { ContextType, ExecutionContext, Type } from '@nestjs/common';
import type { Instruction } from '#engine';

type Handler = ReturnType<ExecutionContext['getHandler']>;

/** The context of an HTTP request, for guards that we call ourselves. Nest's own class is not public. */
export class HttpExecutionContext implements ExecutionContext {
  constructor(
    private readonly args: unknown[],
    private readonly controller: Type,
    private readonly handler: Handler,
  ) {}

  getType<T extends string = ContextType>(): T {
    return 'http' as T;
  }

  getClass<T>(): Type<T> {
    return this.controller;
  }

  getHandler(): Handler {
    return this.handler;
  }

  getArgs<T extends unknown[]>(): T {
    return this.args as T;
  }

  getArgByIndex<T>(index: number): T {
    return this.args[index] as T;
  }

  switchToHttp(): ReturnType<ExecutionContext['switchToHttp']> {
    return { getRequest: this.getter(0), getResponse: this.getter(1), getNext: this.getter(2) };
  }

  // As in Nest, these two work whatever the type, so a guard that serves several transports may call them.
  switchToRpc(): ReturnType<ExecutionContext['switchToRpc']> {
    return { getData: this.getter(0), getContext: this.getter(1) };
  }

  switchToWs(): ReturnType<ExecutionContext['switchToWs']> {
    return { getClient: this.getter(0), getData: this.getter(1), getPattern: this.getter(this.args.length - 1) };
  }

  private getter(index: number): <T>() => T {
    return () => this.getArgByIndex(index);
  }
}

/** The request's context, with the instruction that a guard is to allow or refuse. */
export class InstructionContext extends HttpExecutionContext {
  constructor(
    context: ExecutionContext,
    readonly instruction: Instruction,
  ) {
    super(context.getArgs(), context.getClass(), context.getHandler());
  }
}

/** What a guard in `instructionGuards`, or in an entity's `guards`, is asked to allow. */
export function getInstruction(context: ExecutionContext): Instruction {
  if (context instanceof InstructionContext) return context.instruction;
  throw new Error('Only a guard in the option instructionGuards, or in the guards of an entity, has an instruction.');
}
