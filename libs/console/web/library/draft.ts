/** What the editor and the arguments pane hold. */
export interface Draft {
  readonly code: string;
  readonly args: string;
}
