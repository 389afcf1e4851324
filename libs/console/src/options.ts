/** Everything here is sent to whoever opens the page, so it must hold no real secret. */
export interface ConsoleOptions {
  /** Shown in the top bar and the browser's tab. */
  readonly title?: string;
  /** The first one fills the editor on a first visit. */
  readonly examples?: readonly ConsoleExample[];
  /** The first one is the caller on a first visit. */
  readonly users?: readonly ConsoleUser[];
}

export interface ConsoleExample {
  readonly name: string;
  readonly description?: string;
  readonly code: string;
  readonly args?: Readonly<Record<string, unknown>>;
  /** The name of the user to switch to. */
  readonly user?: string;
}

/** A user with neither headers nor a sign-in is an anonymous caller. */
export interface ConsoleUser {
  readonly name: string;
  readonly headers?: Readonly<Record<string, string>>;
  readonly signIn?: ConsoleSignIn;
}

/** A JSON `POST` to the app. The token in its answer is sent as `Authorization: Bearer <token>`. */
export interface ConsoleSignIn {
  /** On the page's own origin, such as `/auth/login`. */
  readonly url: string;
  readonly body?: unknown;
  /** The key of the answer that holds the token; `access_token` by default. */
  readonly tokenField?: string;
}
