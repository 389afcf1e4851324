/** The context that the rules read, as `$userId` and `$isAdmin`. A visitor has no `userId`. */
export interface Viewer {
  readonly userId?: number;
  readonly isAdmin: boolean;
}

export const VISITOR: Viewer = { isAdmin: false };

export const isAdmin = (viewer: Viewer): boolean => viewer.isAdmin;

export const isSignedIn = (viewer: Viewer): boolean => viewer.userId !== undefined;
