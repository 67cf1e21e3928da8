import { z } from 'zod';
import { type Context, isRefusal, pause, RateLimited } from '../../src/kit/index.js';
import { type Homeserver, path } from './homeserver.js';
import { MatrixEvent, Member } from './inbound.js';
import type { Receiver } from './receiver.js';
import type { Timeline } from './timeline.js';

/** Less than a request may take, so that a dead connection shows. */
const WAIT_MS = 10_000;
const IDLE_PAUSE_MS = 1000;
const EVENTS_PER_ROOM = 100;

const Events = z.object({ events: z.array(z.looseObject({})).catch([]), limited: z.boolean().optional() });
const Room = z.object({ timeline: Events.optional(), ephemeral: Events.optional(), invite_state: Events.optional() });
const Rooms = z.record(z.string(), Room).default({});
const Batch = z.object({
  next_batch: z.string(),
  rooms: z.object({ join: Rooms, leave: Rooms, invite: Rooms }).prefault({}),
});
type Batch = z.infer<typeof Batch>;
const Position = z.object({ user: z.string(), since: z.string() });

const NOTHING = { types: [] };
const filterFor = (limit: number) =>
  JSON.stringify({
    presence: NOTHING,
    account_data: NOTHING,
    room: {
      account_data: NOTHING,
      state: { ...NOTHING, lazy_load_members: true },
      ephemeral: { types: ['m.typing'] },
      timeline: { limit },
    },
  });

/** Reads `/sync` on from its stored position, which moves only past what has been stored. */
export class Sync {
  private session = new AbortController();
  private running: Promise<void> | undefined;

  constructor(
    private readonly context: Context,
    private readonly homeserver: Homeserver,
    private readonly timeline: Timeline,
    private readonly receiver: Receiver,
  ) {}

  async start(): Promise<void> {
    this.session.abort();
    this.session = new AbortController();
    const { signal } = this.session;
    const stored = await this.context.state.get('sync', Position);
    const since = stored?.user === this.homeserver.botId ? stored.since : await this.startNow(signal);
    this.running = this.run(since, signal).catch((error: unknown) => {
      if (!signal.aborted) this.context.lost(error);
    });
  }

  async stop(): Promise<void> {
    this.session.abort();
    await this.running;
  }

  /** Of what came before, only the open invitations count. */
  private async startNow(signal: AbortSignal): Promise<string> {
    const batch = await this.fetch({ filter: filterFor(1) }, signal);
    await this.takeInvitations(batch);
    await this.moveTo(batch.next_batch);
    return batch.next_batch;
  }

  private async run(start: string, signal: AbortSignal): Promise<void> {
    for (let since = start; !signal.aborted; ) {
      const askedAt = Date.now();
      const query = { since, timeout: String(WAIT_MS), filter: filterFor(EVENTS_PER_ROOM) };
      const batch = await this.fetch(query, signal).catch(async (error: unknown) => {
        // A homeserver that has been set up anew does not know the position. Rooms have cursors of their own.
        if (isRefusal(error, 'bad_request')) await this.context.state.delete('sync');
        throw error;
      });
      if (await this.take(batch)) await this.moveTo(batch.next_batch);
      // For a homeserver that does not wait.
      if (batch.next_batch === since) await pause(Math.max(0, askedAt + IDLE_PAUSE_MS - Date.now()), signal);
      since = batch.next_batch;
    }
  }

  private async fetch(query: Record<string, string>, signal: AbortSignal): Promise<Batch> {
    for (;;) {
      try {
        return await this.homeserver.call('GET', path`/v3/sync`, Batch, { query, signal });
      } catch (error) {
        if (!(error instanceof RateLimited) || signal.aborted) throw error;
        await pause(error.waitMs, signal);
      }
    }
  }

  private moveTo(since: string): Promise<void> {
    return this.context.state.set('sync', { user: this.homeserver.botId, since });
  }

  /** Whether the batch held anything to store. */
  private async take(batch: Batch): Promise<boolean> {
    const { join, leave, invite } = batch.rooms;
    const rooms = [...Object.entries(leave), ...Object.entries(join)];
    const withEvents = rooms.flatMap(([room, { timeline }]) => (timeline?.events.length ? { room, ...timeline } : []));
    await Promise.all(
      withEvents.map(({ room, events: given, limited = false }) => {
        const events = given.flatMap((event) => MatrixEvent.safeParse({ ...event, room_id: room }).data ?? []);
        // A room that has just been joined comes with its latest history.
        const entry = events.findIndex((event) => this.isOwnEntry(event));
        return this.timeline.receiveSynced(room, events.slice(Math.max(0, entry)), limited && entry < 0);
      }),
    );
    await this.takeInvitations(batch);
    for (const [room_id, { ephemeral }] of rooms) {
      this.timeline.notice(ephemeral?.events.map((event) => ({ ...event, room_id })) ?? []);
    }
    return withEvents.length + Object.keys(invite).length > 0;
  }

  private isOwnEntry({ type, state_key, content, unsigned }: MatrixEvent): boolean {
    const isJoined = (member: unknown) => Member.safeParse(member).data?.membership === 'join';
    const isOwn = type === 'm.room.member' && state_key === this.homeserver.botId;
    return isOwn && isJoined(content) && !isJoined(unsigned?.prev_content);
  }

  /** An invitation shows only a stripped state of its room, in which events may have no id. */
  private async takeInvitations({ rooms, next_batch }: Batch): Promise<void> {
    for (const [room, { invite_state }] of Object.entries(rooms.invite)) {
      const state = invite_state?.events ?? [];
      const own = state.find(({ type, state_key }) => type === 'm.room.member' && state_key === this.homeserver.botId);
      const given = {
        event_id: `${room} ${next_batch}`,
        ...own,
        room_id: room,
        unsigned: { invite_room_state: state },
      };
      const event = MatrixEvent.safeParse(given).data;
      if (event) await this.receiver.receive(room, event);
    }
  }
}
