import { connect, type Socket } from 'node:net';
import type { PgClient } from '../../../compat/pg.js';

const CANCEL_REQUEST_CODE = 80877102;
const PATIENCE_MS = 1000;

/**
 * Asks the server to stop the client's statement, and tells whether it took the request. This message needs no free
 * connection and, unlike `pg_cancel_backend`, finds the right statement behind a pooler.
 */
export function requestCancel(client: PgClient): Promise<boolean> {
  const message = Buffer.alloc(16);
  [message.length, CANCEL_REQUEST_CODE, client.processID, client.secretKey].forEach((word, index) =>
    message.writeInt32BE(word, index * 4),
  );

  return new Promise((resolve) => {
    const socket = connectBeside(client);
    socket.setTimeout(PATIENCE_MS, () => socket.destroy());
    // The server hangs up once it has passed the request on.
    socket.on('end', () => resolve(true));
    socket.on('error', () => resolve(false));
    socket.on('close', () => resolve(false));
    socket.resume().write(message);
  });
}

/** By address, since a host's name may stand for several servers. */
function connectBeside({ host, port, connection }: PgClient): Socket {
  if (host.startsWith('/')) return connect(`${host}/.s.PGSQL.${port}`);
  return connect(port, connection.stream.remoteAddress ?? host);
}
