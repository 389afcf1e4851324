/** Every contender's pool. Idle connections stay open, so that none pays for waiting its turn. */
export const POOL = { max: 10, idleTimeoutMillis: 0 };
