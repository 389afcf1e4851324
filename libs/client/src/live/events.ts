export interface ServerEvent {
  readonly name: string;
  readonly data: string;
}

/** Parses `text/event-stream` as it arrives. `EventSource` would not do: it sends no body and no headers. */
export class EventParser {
  private readonly decoder = new TextDecoder();
  private unfinished = '';
  private name = '';
  private data: string[] = [];

  /** The events that this chunk completes. */
  *push(chunk: Uint8Array): Generator<ServerEvent> {
    const lines = this.decoder.decode(chunk, { stream: true }).split('\n');
    lines[0] = this.unfinished + lines[0];
    this.unfinished = lines.pop() ?? '';
    for (const line of lines) {
      const event = this.readLine(line.endsWith('\r') ? line.slice(0, -1) : line);
      if (event) yield event;
    }
  }

  private readLine(line: string): ServerEvent | undefined {
    if (line.startsWith('event:')) this.name = line.slice('event:'.length).trim();
    if (line.startsWith('data:')) this.data.push(line.slice('data:'.length).replace(/^ /, ''));
    if (line !== '') return undefined;
    const { name, data } = this;
    [this.name, this.data] = ['', []];
    return data.length > 0 ? { name, data: data.join('\n') } : undefined;
  }
}
