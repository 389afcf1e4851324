import type { PgClient, PgPool, Wire } from '../../../compat/pg.js';

const PATIENCE_MS = 2000;

/**
 * Asks the server to stop the client's statement, and tells whether it took the request. This message needs no free
 * connection and, unlike `pg_cancel_backend`, finds the right statement behind a pooler. It goes the way that the
 * pool's connections go, since a proxy may speak only TLS, and only a connector's own stream may reach the server.
 */
export function requestCancel(pool: PgPool, client: PgClient): Promise<boolean> {
  // A stream that is given as an object is the client's own, and cannot connect twice.
  const { stream } = pool.options;
  const hasOwnStream = typeof stream === 'function';
  return new Promise<boolean>((resolve) => {
    const wire = new pool.Client({ ...pool.options, stream: hasOwnStream ? stream : undefined }).connection;
    let sent = false;
    const timer = setTimeout(() => finish(false), PATIENCE_MS);
    const finish = (taken: boolean): void => {
      clearTimeout(timer);
      wire.stream.destroy();
      resolve(taken);
    };
    // The server hangs up once it has passed the request on, and does not end TLS first.
    wire.on('error', () => finish(sent));
    wire.on('end', () => finish(sent));
    wire.on(client.ssl ? 'sslconnect' : 'connect', () => {
      sent = true;
      wire.cancel(client.processID, client.secretKey);
    });
    if (client.ssl && client.sslNegotiation !== 'direct') wire.on('connect', () => wire.requestSsl());

    if (client.host.startsWith('/')) return wire.connect(`${client.host}/.s.PGSQL.${client.port}`);
    if (!hasOwnStream) pinAddress(wire, client);
    wire.connect(client.port, client.host);
  }).catch(() => false);
}

/** A host's name may stand for several servers. TLS still gets the name, for its certificate. */
function pinAddress({ stream }: Wire, { host, connection }: PgClient): void {
  const connect = stream.connect.bind(stream);
  stream.connect = (port) => connect(port, connection.stream.remoteAddress ?? host);
}
