import { LRUCache } from 'lru-cache';
import { boundTwice, type Model } from '#checker';
import { copyTree, FcError, type Limits, locate, parseScript, print, type syntax } from '#language';
import { traced } from '../execute/tracing.js';
import { expandedSize } from './expanded-size.js';
import type { Gate } from './logic/app-logic.js';
import { checkOperation, type ContextUse, type OperationDefinition, readDefinition } from './logic/text-operations.js';
import type { RequestSource, Route } from './request.js';

const MAX_TEXTS = 2_000;
const MAX_CHARACTERS = 1_000_000;
/** `fatcoach generate` names an operation so when it finds the text in a call, which will go on sending the text. */
const SENT_AS_TEXT = 'text-';

export interface ParsedScript extends syntax.Script {
  /** Absent where the request gave a tree. */
  readonly text?: string;
  /** The length of its text, or about that. */
  readonly size: number;
  /** About its nodes once its fragments are written out, or 0 without any. */
  readonly expandedSize: number;
  readonly writes: boolean;
  /** The names that its statements bind. */
  readonly bindings: readonly syntax.Name[];
}

export interface TextOperation {
  readonly script: ParsedScript;
  readonly access: Gate;
  readonly description?: string;
  readonly maxAge?: number;
  readonly uses: readonly ContextUse[];
  readonly isSentAsText: boolean;
}

/** Parses each text once, and copies each given tree once. Plans are cached under the identity of the result. */
export class Scripts {
  readonly operations = new Map<string, TextOperation>();
  private readonly printed = new Set<string>();
  private readonly registered = new WeakMap<ParsedScript, boolean>();
  private readonly trees = new WeakMap<syntax.Script, Record<string, ParsedScript>>();
  private readonly texts = new LRUCache<string, ParsedScript>({
    max: MAX_TEXTS,
    maxSize: MAX_CHARACTERS,
    sizeCalculation: (_, key) => key.length,
  });

  /** Adds the app's operations, and gives the faults of those that are wrong. */
  register(operations: Readonly<Record<string, OperationDefinition>>, model: Model, limits: Limits): string[] {
    return Object.entries(operations).flatMap(([name, given]) => {
      let text = '';
      try {
        const { code, access = true, description, maxAge } = readDefinition(given);
        const script = parse((text = code), 'run', limits, true);
        if (maxAge !== undefined && script.writes)
          throw new FcError('INVALID_QUERY', 'It writes, so it cannot have a "maxAge".');
        const uses = checkOperation(script, model, limits);
        // A client that sent the text would get round `access`, and give the context's values itself.
        const isSentAsText = name.startsWith(SENT_AS_TEXT) && access === true && uses.length === 0;
        this.operations.set(name, { script, access, description, maxAge, uses, isSentAsText });
        if (isSentAsText) this.printed.add(print(script));
        return [];
      } catch (error) {
        if (!(error instanceof FcError)) throw error;
        const at = error.span && locate(text, error.span);
        return [
          `operations.${name}${at ? `:${at.line}:${at.column}` : ''}: ${error.message} ${error.hint ?? ''}`.trim(),
        ];
      }
    });
  }

  find(source: RequestSource, limits: Limits): ParsedScript {
    if (source.route === 'op') {
      const script = this.operations.get(source.name)?.script;
      if (script) return script;
      throw unknownOperation();
    }
    if ('tree' in source) return this.fromTree(source.tree, source.route, limits);
    const key = `${parsedAs(source.route, limits)} ${source.code}`;
    let script = this.texts.get(key);
    if (!script) {
      script = traced('fatcoach.parse', {}, () => parse(source.code, source.route, limits));
      this.texts.set(key, script);
    }
    return script;
  }

  /** For `onlyOperations`: an operation by its name or, if it is one that is sent as text, by that in any spacing. */
  findRegistered(source: RequestSource, limits: Limits): ParsedScript {
    if (source.route === 'op') return this.find(source, limits);
    try {
      const script = this.find(source, limits);
      const registered = this.registered.get(script) ?? this.printed.has(print(script));
      this.registered.set(script, registered);
      if (registered) return script;
    } catch (error) {
      if (!(error instanceof FcError)) throw error;
    }
    throw new FcError('FORBIDDEN', 'This server runs only its named operations.', { hint: 'Post to op/<name>.' });
  }

  private fromTree(tree: syntax.Script, route: Route, limits: Limits): ParsedScript {
    const byRoute = this.trees.get(tree) ?? {};
    this.trees.set(tree, byRoute);
    return (byRoute[parsedAs(route, limits)] ??= forRoute(copyTree(tree, limits), route));
  }
}

export function unknownOperation(): FcError {
  return new FcError('NOT_FOUND', 'There is no such operation.', { hint: 'GET schema lists those that you may call.' });
}

/** All that decides the outcome, beside the text or the tree. */
function parsedAs(route: Route, { codeLength, nesting, statements }: Limits): string {
  return `${route} ${codeLength} ${nesting} ${statements}`;
}

function parse(text: string, route: Route, limits: Limits, context = false): ParsedScript {
  const script = parseScript(text, { limits, context, defaultVerb: route === 'run' ? undefined : route });
  return forRoute({ ...script, text, size: text.length }, route);
}

function forRoute(script: Omit<ParsedScript, 'writes' | 'bindings' | 'expandedSize'>, route: Route): ParsedScript {
  const { statements, text } = script;
  const bindings = statements.flatMap((statement) => statement.binding ?? []);
  const fault = (route !== 'run' && misrouted(script, route)) || boundTwice(bindings);
  if (fault) throw withLocation(fault, text);
  const writes = statements.some((statement) => statement.kind !== 'query');
  return { ...script, bindings, writes, expandedSize: expandedSize(script) };
}

/** Adds the line and column of the error's span, where there is a text to count them in. */
export function withLocation(error: FcError, text: string | undefined): FcError {
  if (error.span && text !== undefined) error.location ??= locate(text, error.span);
  return error;
}

function misrouted({ statements: [first, second] }: syntax.Script, route: syntax.Verb): FcError | undefined {
  if (second) {
    const hint = 'Send a script of several statements to the "run" route.';
    return new FcError('BAD_REQUEST', `The "${route}" route takes one statement.`, { hint, span: second.span });
  }
  if (!first || first.kind === route) return undefined;
  const hint = `Send it to the "${first.kind}" route, or to "run".`;
  return new FcError('BAD_REQUEST', `The "${route}" route takes no "${first.kind}".`, { hint, span: first.span });
}
