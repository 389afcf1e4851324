export type { ConsoleExample, ConsoleOptions, ConsoleSignIn, ConsoleUser } from './options.js';
export { consolePage } from './page.js';
