import type { Response } from 'express';
import { ApiError, type Context, messageOf, Serial } from '../../src/kit/index.js';
import type { Presenter } from './outbound.js';
import type { Change, Typing } from './page/views.js';

const MOST_READERS = 2000;
/** A reader this far behind is dropped. Its page connects again and reloads. */
const LARGEST_BACKLOG = 4 * 1024 * 1024;
/** Proxies close a stream that stays silent. */
const KEEP_ALIVE_MS = 25_000;

/** Tells open pages what changed, as server-sent events. */
export class Feed {
  private readonly readers = new Map<string, Set<Response>>();
  private readonly inOrder = new Serial();

  constructor(
    private readonly presenter: Presenter,
    private readonly log: Context['log'],
  ) {}

  add(room: string, response: Response): void {
    const readers = this.readers.get(room) ?? new Set();
    if (readers.size >= MOST_READERS) throw new ApiError('unavailable', 'this room has too many visitors right now');
    this.readers.set(room, readers.add(response));
    response.writeHead(200, { 'content-type': 'text/event-stream', 'x-accel-buffering': 'no' }).write(':\n\n');
    const keepAlive = setInterval(() => response.write(':\n\n'), KEEP_ALIVE_MS);
    response.on('close', () => {
      clearInterval(keepAlive);
      readers.delete(response);
    });
  }

  /** Sends the message as it is stored now, or word that it is gone. */
  announce(room: string, id: string): void {
    this.broadcast(room, () => this.presenter.change(room, id));
  }

  showTyping(room: string, name: string): void {
    this.broadcast(room, async () => ({ typing: name }));
  }

  private broadcast(room: string, news: () => Promise<Change | Typing>): void {
    const readers = this.readers.get(room);
    if (!readers?.size) return;
    const send = async () => {
      const frame = `data: ${JSON.stringify(await news())}\n\n`;
      for (const reader of readers) {
        if (reader.writableLength > LARGEST_BACKLOG) reader.destroy();
        else reader.write(frame);
      }
    };
    this.inOrder.run(room, send).catch((error: unknown) => {
      this.log.warn(`${room}: open pages missed a change, and will reload: ${messageOf(error)}`);
      for (const reader of readers) reader.destroy();
    });
  }

  close(): void {
    for (const readers of this.readers.values()) for (const reader of readers) reader.destroy();
  }
}
