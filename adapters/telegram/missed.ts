import { type Context, tellSkipped, type User } from '../../src/kit/index.js';

/** Applies `catch_up` to what waited at Telegram. It cannot be read ahead, so it is the oldest messages that cross. */
export class Missed {
  private since: number | undefined;
  private readonly rooms = new Map<string, { count: number; lastId: string }>();

  constructor(
    private readonly context: Context,
    private readonly login: User,
  ) {}

  get isOver(): boolean {
    return this.since === undefined;
  }

  begin(): void {
    this.since = Math.floor(Date.now() / 1000);
  }

  /** Whether a new message is to cross. `date` is in seconds. */
  async admits(room: string, id: string, date: number): Promise<boolean> {
    if (this.since === undefined || !this.context.isBridged(room)) return true;
    if (date >= this.since) return this.tell(room).then(() => true);
    const count = (this.rooms.get(room)?.count ?? 0) + 1;
    this.rooms.set(room, { count, lastId: id });
    return count <= this.context.catchUpLimit;
  }

  async end(): Promise<void> {
    for (const room of [...this.rooms.keys()]) await this.tell(room);
    this.since = undefined;
  }

  private async tell(room: string): Promise<void> {
    const { count = 0, lastId = '' } = this.rooms.get(room) ?? {};
    const limit = this.context.catchUpLimit;
    if (limit > 0 && count > limit) await tellSkipped(this.context, this.login, room, lastId, count - limit);
    this.rooms.delete(room);
  }
}
