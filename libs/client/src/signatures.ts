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

/** For arguments that something must follow: `undefined` will do where none is required. */
export type OrNone<Given> = Given | (Record<never, never> extends Given ? undefined : never);

/** A method that takes any of `Texts`, with that text's arguments, and gives that text's result. */
export type Method<Texts> = <Text extends string>(
  text: Checked<Texts, Text>,
  ...rest: Rest<ArgsOf<Texts, Text>>
) => Promise<ResultOf<Texts, Text>>;

type List = readonly unknown[];

/** For a text whose data is one argument: its arguments, with that one narrowed to a row or to a list. */
type WithData<Texts, Text, Many> = Text extends keyof Texts
  ? Texts[Text] extends { args: infer Given; data: infer Name }
    ? { [Key in keyof Given]: Key extends Name ? Narrowed<Given[Key], Many> : Given[Key] }
    : never
  : never;

type Narrowed<Either, Many> = Many extends true ? Extract<Either, List> : Exclude<Either, List>;

type NarrowedMethod<Texts, Many> = <Text extends string>(
  text: Checked<Texts, Text>,
  args: WithData<Texts, Text, Many>,
  options?: RequestOptions,
) => Promise<Narrowed<ResultOf<Texts, Text>, Many>>;

/** As `Method`, but a row as the data gives one result, and a list gives a list. */
export type RowsMethod<Texts> = NarrowedMethod<Texts, false> & NarrowedMethod<Texts, true> & Method<Texts>;
