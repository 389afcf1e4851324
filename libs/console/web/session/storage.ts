export interface Stored<Value> {
  read(): Value | undefined;
  write(value: Value): void;
}

const FORMAT = 'v1';

/** A value that the browser keeps for this console. Storage may be full or switched off; the console works without. */
export function stored<Value>(area: 'localStorage' | 'sessionStorage', name: string): Stored<Value> {
  const key = `fatcoach:${FORMAT}:${location.pathname}:${name}`;
  return {
    read() {
      try {
        return (JSON.parse(window[area].getItem(key) ?? 'null') as Value | null) ?? undefined;
      } catch {
        return undefined;
      }
    },
    write(value) {
      try {
        window[area].setItem(key, JSON.stringify(value));
      } catch (error) {
        console.warn(`The console could not save its ${name}.`, error);
      }
    },
  };
}
