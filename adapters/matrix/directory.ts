import PQueue from 'p-queue';
import { z } from 'zod';
import {
  type Channel,
  ChannelType,
  type Context,
  type Guild,
  type Place,
  Refused,
  Serial,
  unlessRefused,
} from '../../src/kit/index.js';
import { addressOf, looseText, type MediaAddress } from './content.js';
import { type Homeserver, path } from './homeserver.js';
import { MatrixEvent } from './inbound.js';

export const SPACE = 'm.space';

/** The other person of each direct room. */
const Directs = z.record(z.string(), z.string());
const Described = z.object({ type: looseText, name: looseText, url: looseText });

interface Facts {
  isSpace: boolean;
  name?: string;
  avatar?: string;
  children: Set<string>;
}

/** A link without servers is how a space lets go of a room. */
export const isLink = (content: unknown) => z.object({ via: z.array(z.unknown()).min(1) }).safeParse(content).success;

/** The bot's rooms as Satori sees them. A space is a guild, and so is a room that is in none and not direct. */
export class Directory {
  private readonly rooms = new Map<string, Facts>();
  private readonly inTurn = new Serial();
  private directs: z.infer<typeof Directs> = {};
  private loading: Promise<void> | undefined;

  constructor(
    private readonly homeserver: Homeserver,
    private readonly context: Context,
    private readonly mediaAddress: MediaAddress,
  ) {}

  /** Reads every joined room once. The homeserver's events keep them current. */
  loaded(): Promise<void> {
    this.loading ??= this.load().catch((error: unknown) => {
      this.loading = undefined;
      throw error;
    });
    return this.loading;
  }

  /** Refused unless the bot is in the room. */
  async require(room: string): Promise<Facts> {
    await this.loaded();
    const facts = this.rooms.get(room) ?? (await unlessRefused(this.fetch(room)));
    if (!facts) throw new Refused('not_found', 'the bot is in no such room');
    return facts;
  }

  /** Takes in a state event. */
  learn(room: string, { type, state_key, content }: MatrixEvent): void {
    const facts = this.rooms.get(room);
    if (!facts || state_key === undefined) return;
    if (type === 'm.space.child') facts.children[isLink(content) ? 'add' : 'delete'](state_key);
    if (type === 'm.room.name') facts.name = Described.parse(content).name || undefined;
    if (type === 'm.room.avatar') facts.avatar = addressOf(Described.parse(content).url, this.mediaAddress);
  }

  async forget(room: string): Promise<void> {
    this.rooms.delete(room);
    if (room in this.directs) await this.setDirect(room, undefined);
  }

  setDirect(room: string, partner: string | undefined): Promise<void> {
    return this.inTurn.run('directs', async () => {
      const { [room]: _earlier, ...others } = (await this.context.state.get('directs', Directs)) ?? {};
      this.directs = partner ? { ...others, [room]: partner } : others;
      await this.context.state.set('directs', this.directs);
    });
  }

  partners(): [room: string, userId: string][] {
    return Object.entries(this.directs);
  }

  guilds(): Guild[] {
    return [...this.rooms.keys()].filter((room) => this.isGuild(room)).map((room) => this.guild(room));
  }

  isGuild(room: string): boolean {
    return this.guildIdOf(room) === room;
  }

  guild(id: string): Guild {
    return { id, name: this.rooms.get(id)?.name, avatar: this.rooms.get(id)?.avatar };
  }

  channel(id: string): Channel {
    const facts = this.rooms.get(id);
    const type = facts?.isSpace ? ChannelType.category : id in this.directs ? ChannelType.direct : ChannelType.text;
    return { id, type, name: facts?.name };
  }

  place(room: string): Place {
    const guildId = this.guildIdOf(room);
    return { channel: this.channel(room), guild: guildId === undefined ? undefined : this.guild(guildId) };
  }

  /** A new room's first events come before it is known to be direct or in a space, so they wait for this work. */
  creating<T>(work: () => Promise<T>): Promise<T> {
    return this.inTurn.run('creating', work);
  }

  knows(room: string): boolean {
    return this.rooms.has(room);
  }

  async locate(room: string): Promise<Place> {
    if (!this.knows(room)) await this.inTurn.drained();
    await unlessRefused(this.require(room));
    return this.place(room);
  }

  /** The guild's own room, and then those of its channels that the bot is in. */
  async roomsOf(guild: string): Promise<string[]> {
    const { children } = await this.require(guild);
    return [guild, ...[...children].filter((child) => this.rooms.has(child))];
  }

  /** Of several spaces, always the same one. */
  private guildIdOf(room: string): string | undefined {
    if (room in this.directs) return undefined;
    if (this.rooms.get(room)?.isSpace) return room;
    const spaces = [...this.rooms].filter(([, { isSpace, children }]) => isSpace && children.has(room));
    return spaces.map(([id]) => id).sort()[0] ?? room;
  }

  private async load(): Promise<void> {
    this.directs = (await this.context.state.get('directs', Directs)) ?? {};
    const Joined = z.object({ joined_rooms: z.array(z.string()) });
    const joined = await unlessRefused(this.homeserver.call('GET', path`/v3/joined_rooms`, Joined));
    const unknown = (joined?.joined_rooms ?? []).filter((room) => !this.rooms.has(room));
    await new PQueue({ concurrency: 4 }).addAll(unknown.map((room) => () => unlessRefused(this.fetch(room))));
  }

  /** A room's whole state would list every member, so it is read only of spaces. */
  private async fetch(room: string): Promise<Facts> {
    const { homeserver } = this;
    // Those who have left can still read the state as it was.
    const own = await homeserver.call(
      'GET',
      path`/v3/rooms/${room}/state/m.room.member/${homeserver.botId}`,
      z.object({ membership: looseText }),
    );
    if (own.membership !== 'join') throw new Refused('not_found', 'the bot is not in the room');
    const [created, named, pictured] = await Promise.all(
      ['m.room.create', 'm.room.name', 'm.room.avatar'].map((type) => homeserver.state(room, type, Described)),
    );
    const isSpace = created?.type === SPACE;
    const state = isSpace ? await homeserver.call('GET', path`/v3/rooms/${room}/state`, z.array(MatrixEvent)) : [];
    const links = state.filter(({ type, content }) => type === 'm.space.child' && isLink(content));
    const children = new Set(links.flatMap(({ state_key }) => state_key ?? []));
    const facts = {
      isSpace,
      name: named?.name || undefined,
      avatar: addressOf(pictured?.url, this.mediaAddress),
      children,
    };
    this.rooms.set(room, facts);
    return facts;
  }
}
