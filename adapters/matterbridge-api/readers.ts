import type { Duplex } from 'node:stream';
import { within } from '../../src/kit/index.js';

/** As in matterbridge. */
const LONGEST_WRITE_MS = 10_000;

/** A connection that takes messages. */
export interface Reader {
  /** Calls back once the text has left, or has failed to. */
  write(text: string, done: (error?: Error | null) => void): void;
  socket: Duplex;
  /** Fires when the connection is over. */
  ended: AbortSignal;
}

/** Whether the text has left. A reader that does not take it in time is dropped, so that it holds up no other. */
export async function hand(reader: Reader, text: string): Promise<boolean> {
  if (reader.ended.aborted) return false;
  // Noted in the callback itself: a poll's end can be reported before the promise is.
  let hasLeft = false;
  const written = new Promise<void>((resolve) =>
    reader.write(text, (error) => {
      // Node reports no error for a write that the connection's end has cut short.
      hasLeft = !error && !reader.socket.destroyed;
      resolve();
    }),
  );
  await within(LONGEST_WRITE_MS, written, reader.ended);
  if (!hasLeft) reader.socket.destroy();
  return hasLeft;
}

/** Connections that all get the same messages. */
export class Audience {
  private readonly readers = new Set<Reader>();

  get size(): number {
    return this.readers.size;
  }

  add(reader: Reader): void {
    if (reader.ended.aborted) return;
    this.readers.add(reader);
    reader.ended.addEventListener('abort', () => this.readers.delete(reader));
  }

  /** Whether anyone has got it. */
  async tell(text: string, except?: Reader): Promise<boolean> {
    const others = [...this.readers].filter((reader) => reader !== except);
    return (await Promise.all(others.map((reader) => hand(reader, text)))).includes(true);
  }

  dismiss(): void {
    for (const reader of this.readers) reader.socket.destroy();
  }
}
