import type { Entities } from './generated.js';
import type { RequestOptions } from './transport.js';

export type Args = Readonly<Record<string, unknown>>;

/** `Typed` once `fatcoach generate` has written the app's types, and `Untyped` until then. */
export type IfGenerated<Typed, Untyped> = [keyof Entities] extends [never] ? Untyped : Typed;

/** Whether `Text` is one known string, rather than one put together at run time. */
type IsLiteral<Text extends string> = Record<never, never> extends Record<Text, unknown> ? false : true;

/** `Text` itself if it may be sent. Otherwise the reason why not, which the compiler then shows. */
export type Checked<Texts, Text extends string> = Text extends keyof Texts
  ? Texts[Text] extends { error: infer Message }
    ? Message
    : Text
  : IsLiteral<Text> extends true
    ? IfGenerated<'This text has no types. Run "fatcoach generate".', Text>
    : Text;

export type ArgsOf<Texts, Text> = Text extends keyof Texts
  ? Texts[Text] extends { args: infer Given }
    ? Given
    : Args
  : Args;

export type ResultOf<Texts, Text> = Text extends keyof Texts
  ? Texts[Text] extends { result: infer Result }
    ? Result
    : never
  : unknown;

/** The arguments may be left out only where none is required. */
export type Rest<Given, Options = RequestOptions> =
  Record<never, never> extends Given ? [args?: Given, options?: Options] : [args: Given, options?: Options];

/** A method that takes any of `Texts`, with that text's arguments, and gives that text's result. */
export type Method<Texts> = <Text extends string>(
  text: Checked<Texts, Text>,
  ...rest: Rest<ArgsOf<Texts, Text>>
) => Promise<ResultOf<Texts, Text>>;
