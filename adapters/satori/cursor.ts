import { z } from 'zod';
import type { Context, Greeting } from '../../src/kit/index.js';

/** `stream` names what the number counts in: a Roomspan's database, or else the address. */
const Position = z.object({ endpoint: z.string(), stream: z.string(), sn: z.number().optional() });
type Position = z.infer<typeof Position>;

/** A crash repeats at most this many events, which the core then drops. */
const SAVE_EVERY = 100;

/** How far the server's events have been stored here. */
export class Cursor {
  private unsaved = 0;

  private constructor(
    private readonly context: Context,
    private readonly endpoint: string,
    private position: Position | undefined,
  ) {}

  static async load(context: Context, endpoint: string): Promise<Cursor> {
    return new Cursor(context, endpoint, await context.state.get('cursor', Position));
  }

  get sn(): number | undefined {
    return this.position?.sn;
  }

  /** False if the number that was sent counts in another stream, so that the connection has to be made again. */
  async confirm(greeting: Greeting | undefined): Promise<boolean> {
    const { endpoint, position: before } = this;
    const stream = greeting?.relay ?? endpoint;
    // All that a new database at the same address holds has happened since the last connection.
    const start = greeting && before?.endpoint === endpoint ? 0 : greeting?.sn;
    this.position = { endpoint, stream, sn: before?.stream === stream ? before.sn : start };
    await this.context.state.set('cursor', this.position);
    return !before || before.stream === stream;
  }

  /** Not the highest number but the last: other servers count from the start again when they restart. */
  async advance(sn: number | undefined, isCaughtUp: boolean): Promise<void> {
    if (!this.position) return;
    this.position = { ...this.position, sn: sn ?? this.sn };
    if (!isCaughtUp && ++this.unsaved < SAVE_EVERY) return;
    await this.context.state.set('cursor', this.position);
    this.unsaved = 0;
  }
}
