import { z } from 'zod';
import {
  ChannelType,
  type Client,
  type Context,
  type Draft,
  type HistoryReader,
  messageOf,
  OutcomeUnknown,
  type Place,
  type Posted,
  pagedReader,
  Refused,
  type TreeMessage,
  toPlainText,
  type User,
  unlessRefused,
  withCure,
} from '../../src/kit/index.js';
import { byAge, dateOf, type RoomEntry, readMessages, readRooms } from './inbound.js';
import { Session } from './session.js';
import type { Settings } from './settings.js';

const SMALLEST_PAGE = 10;

/** Where a room stood before a send, by the server's clock, which need not agree with ours. */
const BeforeSend = z.object({ key: z.string(), position: z.string().regex(/^\d+$/) });

export class RoomServerClient implements Client {
  readonly history: HistoryReader;
  private readonly session: Session;
  private readonly self: User;
  private known: Place[] = [];
  private readonly newest = new Map<string, bigint>();
  private readonly warnings = new Set<string>();

  constructor(
    private readonly settings: Settings,
    private readonly context: Context,
  ) {
    this.self = { id: settings.login, name: settings.login };
    this.session = new Session(settings, context);
    const reader = pagedReader(context, {
      page: async (room, { before, since }) => (before ? [] : this.entries(room, since)),
      self: () => this.self,
    });
    const cure = withCure('the id must be that of a room to which its admin has added the user');
    this.history = { ...reader, now: (room) => reader.now(room).catch(cure), pollEveryMs: settings.poll_every };
  }

  async connect(ended: AbortSignal): Promise<User> {
    this.known = readRooms(await this.session.open(ended), this.settings.fields);
    return this.self;
  }

  async disconnect(): Promise<void> {
    await this.session.close();
  }

  async locate(id: string): Promise<Place> {
    return (
      this.known.find(({ channel }) => channel.id === id) ?? { channel: { id, type: ChannelType.text }, guild: { id } }
    );
  }

  async rooms(): Promise<Required<Place>[]> {
    const rooms = readRooms(await this.session.rooms(), this.settings.fields);
    this.known = rooms;
    return rooms;
  }

  async room(id: string): Promise<Required<Place>> {
    const room = (await this.rooms()).find(({ channel }) => channel.id === id);
    if (!room) throw new Refused('not_found', 'the user is in no such room');
    return room;
  }

  async messages(room: string): Promise<TreeMessage[]> {
    return (await this.entries(room)).map(({ message }) => message);
  }

  /** The answer to a send is not described, so its id comes from the room. */
  async post(draft: Draft): Promise<Posted> {
    const { context } = this;
    const { channel, key, content } = draft;
    if ((await context.state.get(`send/${channel}`, BeforeSend))?.key !== key) {
      if (!this.newest.has(channel)) await unlessRefused(this.entries(channel));
      await context.state.set(`send/${channel}`, { key, position: `${this.newest.get(channel) ?? 0}` });
    }
    await this.session.post(channel, toPlainText(content));
    const posted = await this.findPosted(draft).catch((error: unknown) => {
      throw new OutcomeUnknown(`the message was taken, but could not be read back: ${messageOf(error)}`);
    });
    const last = posted.at(-1);
    return last && !(await context.isMapped(channel, last.id)) ? last : { id: `sent-${key}`, createdAt: Date.now() };
  }

  async findPosted({ channel, key, content }: Draft): Promise<Posted[]> {
    const before = await this.context.state.get(`send/${channel}`, BeforeSend);
    if (before?.key !== key) return [];
    const [since, sent] = [BigInt(before.position), toPlainText(content).trim()];
    const entries = (await unlessRefused(this.entries(channel, since))) ?? [];
    return entries
      .filter(({ isSilent, position, text }) => isSilent && position >= since && text.trim() === sent)
      .map(({ id, message }) => ({ id, createdAt: message.createdAt }));
  }

  /** Oldest first. The server may leave out the second that is asked for, and may give only the next few. */
  private async entries(room: string, since = 0n): Promise<RoomEntry[]> {
    const found = new Map<string, RoomEntry>();
    let reached = since;
    for (let asked = since - 1n; asked <= reached + 1n; ) {
      const page = await this.after(room, asked < 0n ? 0n : asked);
      for (const entry of page) found.set(entry.id, entry);
      const last = page.sort(byAge).at(-1)?.position ?? reached;
      if (last > reached) [reached, asked] = [last, last - 1n];
      // A page that one busy second fills would come again for ever.
      else if (page.length >= SMALLEST_PAGE) asked++;
      else break;
    }
    if (reached >= (this.newest.get(room) ?? 0n)) this.newest.set(room, reached);
    return [...found.values()].sort(byAge);
  }

  private async after(room: string, position: bigint): Promise<RoomEntry[]> {
    const items = await this.session.messages(room, dateOf(position));
    const { entries, faults } = readMessages(items, this.settings, this.session.userId);
    const [key] = faults;
    if (!key) return entries;
    const cause = `a message has nothing usable in "${this.settings.fields[key]}"; check fields.${key}`;
    if (entries.length === 0) throw new Refused('bad_request', cause);
    const warning = `${room}: skipped, since ${cause}`;
    if (!this.warnings.has(warning)) this.context.log.warn(warning);
    this.warnings.add(warning);
    return entries;
  }
}
