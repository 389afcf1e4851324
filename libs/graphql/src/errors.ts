import { GraphQLError, type GraphQLFormattedError } from 'graphql';
import { type ErrorCode, FcError, locate } from '#language';

const MAX_LOCATIONS = 10;
const KEYWORD = /(?<=[\s".])@(id|gid|add|set|del)\b/g;
/** A hint with one of these shows how to write something in the language. */
const SYNTAX = /[@$|]|{ "/;
const ARGUMENT = /^(The argument )?\?([A-Za-z]+)\d+(\S*)/;

/** The faults that `graphql` found in a document or its variables. */
export class InvalidRequest extends Error {
  constructor(readonly errors: readonly GraphQLFormattedError[]) {
    super(errors[0]?.message);
  }
}

export function fromGraphql(error: GraphQLError, code: ErrorCode): GraphQLFormattedError {
  const tokens = error.nodes?.slice(0, MAX_LOCATIONS).flatMap(({ loc }) => loc?.startToken ?? []);
  const locations = tokens?.map(({ line, column }) => ({ line, column })) ?? error.locations;
  return { message: error.message, locations, extensions: { code } };
}

/** `text` is the document, and `keys` are those of its statements. Throws an error that is not the client's to see. */
export function formatErrors(
  error: unknown,
  text: string,
  keys: readonly string[] = [],
): readonly GraphQLFormattedError[] {
  if (error instanceof InvalidRequest) return error.errors;
  if (error instanceof GraphQLError) return [fromGraphql(error, 'INVALID_VALUE')];
  if (!(error instanceof FcError)) throw error;
  const { code, hint, span, issues, statement, showsRefusal, refusal } = error;
  const at = span && locate(text, span);
  const key = keys.length > 1 && statement === undefined ? undefined : keys[statement ?? 0];
  return [
    {
      message: reworded(error.message),
      locations: at && [{ line: at.line, column: at.column }],
      path: key === undefined ? undefined : [key],
      extensions: {
        code,
        hint: code.startsWith('INVALID') && SYNTAX.test(hint ?? '') ? undefined : hint,
        issues: issues?.map(({ path, message }) => ({ path: graphqlPath(path), message: reworded(message) })),
        refusal: showsRefusal ? refusal : undefined,
      },
    },
  ];
}

/** The parameter `?where1.price.$gt` is the client's `where.price.gt`, and `@id` is its `rowId`. */
function reworded(message: string): string {
  return message
    .replace(ARGUMENT, (_, __, name: string, path: string) => `The argument ${name}${graphqlPath(path)}`)
    .replace(KEYWORD, graphqlPath);
}

function graphqlPath(path: string): string {
  return path
    .replaceAll('@id', 'rowId')
    .replaceAll('@gid', 'id')
    .replaceAll('$size', 'count')
    .replace(/(^|\.)[@$]/g, '$1');
}
