import type { ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { PassThrough } from 'node:stream';
import type { ExportSink } from '#engine';
import { ClientConnection, type HttpResponse, rawResponse } from './platform.js';

/** Streams a download. Only `end` ends it well, so that a client never takes part of a file for the whole. */
export class FileResponse implements ExportSink {
  isOpen = false;
  /** The response is over, as it is once the client has left. */
  isOver = false;
  private isComplete = false;
  private readonly body = new PassThrough();
  private readonly raw: ServerResponse;
  private readonly over: Promise<unknown>;

  constructor(private readonly response: HttpResponse) {
    this.raw = rawResponse(response);
    // From the start, since a response of HTTP/2 does not tell later that it has closed.
    this.over = new Promise((resolve) => new ClientConnection(response).onEnd(() => resolve((this.isOver = true))));
  }

  open(fileName: string, contentType: string): void {
    const { response, raw, body } = this;
    this.isOpen = true;
    response.header('Content-Type', contentType);
    response.header('Content-Disposition', `attachment; filename="${fileName}"`);
    // Nest ends a response that has begun if an interceptor fails, as on a time limit of the app's.
    const end = raw.end.bind(raw);
    raw.end = (...args: unknown[]) => (this.isComplete ? end(...(args as [])) : (void this.abort(), raw));
    // On Fastify, Nest 11 first tries to send the error, and a second head would throw where nothing catches it.
    const writeHead = raw.writeHead.bind(raw);
    raw.writeHead = (...args: unknown[]) =>
      raw.headersSent ? (void this.abort(), raw) : writeHead(...(args as [number]));
    if ('raw' in response) response.send(body);
    else body.pipe(response);
  }

  write(bytes: Buffer): Promise<void> {
    return new Promise((resolve) => (this.body.write(bytes) ? resolve() : this.body.once('drain', resolve)));
  }

  /** Settles once the response is over, since Fastify would answer again for a handler that returned before. */
  async end(): Promise<void> {
    this.isComplete = true;
    this.body.end();
    await this.over;
  }

  async abort(): Promise<void> {
    const { raw } = this;
    // HTTP/1.0, which nginx speaks by default, has no chunks: there an orderly close marks the end of a body.
    if (raw.req.httpVersion === '1.0' && isPlainTcp(raw.socket)) raw.socket.resetAndDestroy();
    // Without an error, HTTP/2 would end the stream with the code NO_ERROR.
    raw.destroy(raw.req.httpVersionMajor > 1 ? new Error('The export was interrupted.') : undefined);
    this.body.destroy();
    await this.over;
  }
}

/** Node can reset no other socket, and throws if it is asked to. */
function isPlainTcp(socket: Socket | null): socket is Socket {
  return socket?.remoteFamily !== undefined && !('encrypted' in socket);
}
