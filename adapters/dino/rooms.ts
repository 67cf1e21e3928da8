import { z } from 'zod';
import {
  type Channel,
  ChannelType,
  type Context,
  type Guild,
  type List,
  type Params,
  pageOf,
  Recent,
  Refused,
  Serial,
  type User,
  unlessRefused,
} from '../../src/kit/index.js';
import { Encoded, listing, Person } from './inbound.js';
import type { Link } from './link.js';
import { encode } from './outbound.js';

const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/;

export const Named = z.object({ id: z.string(), displayName: Encoded });
const Joined = z.object({ target: Named });
const Dependencies = listing(z.object({ objectType: z.string(), attachments: z.array(z.unknown()) }));

/** Kicks, bans, roles and presence hold for one room, so each room is a guild with one channel. */
export function placeOf(id: string, name: string | undefined): { guild: Guild; channel: Channel } {
  return { guild: { id, name }, channel: { id, name, type: ChannelType.text } };
}

/** The rooms, and which of them the account is in. */
export class Rooms {
  readonly names = new Map<string, string>();
  /** Those who have been seen in a room. A message has no avatar. */
  readonly people = new Recent<User>(10_000);
  private joined = new Set<string>();
  private readonly joins = new Serial();

  constructor(
    private readonly link: Link,
    private readonly context: Context,
  ) {}

  /** A new session is in no room. */
  reset(): void {
    this.joined = new Set();
  }

  lose(room: string): void {
    if (this.joined.delete(room)) this.context.roomLost(room);
  }

  /** Only joining tells the id for a name. */
  async resolve(name: string): Promise<string> {
    if (UUID.test(name) || this.names.has(name)) return name;
    const known = [...this.joined].filter((room) => this.names.get(room) === name);
    return (known.length === 1 ? known[0] : undefined) ?? this.join({ id: name, objectType: 'name' });
  }

  enter(room: string): Promise<void> {
    return this.joins.run(room, async () => void (this.joined.has(room) || (await this.join({ id: room }))));
  }

  async locate(room: string) {
    if (!this.names.has(room)) await this.all();
    if (!this.names.has(room)) throw new Refused('not_found', 'there is no such room');
    return placeOf(room, this.names.get(room));
  }

  async guilds(next: string | undefined): Promise<List<Guild>> {
    return pageOf(await this.all(), ({ id }) => id, next);
  }

  async rename({ channel_id: id, data: { name } }: Params<'channel.update'>): Promise<void> {
    if (!name?.trim()) throw new Refused('bad_request', 'data.name: only the name of a room can change');
    await this.link.ask('rename_room', { verb: 'rename', target: { id, displayName: encode(name) } }, z.unknown());
    this.names.set(id, name);
  }

  async remove(id: string): Promise<void> {
    await this.link.ask('remove_room', { verb: 'remove', target: { id } }, z.unknown());
  }

  private async join(target: { id: string; objectType?: string }): Promise<string> {
    const { joined } = this;
    const answer = await this.link.ask('join', { verb: 'join', target }, Joined.loose());
    const { id, displayName } = answer.target;
    this.names.set(id, displayName);
    joined.add(id);
    const present = Dependencies.safeParse(answer).data?.find(({ objectType }) => objectType === 'user')?.attachments;
    for (const user of z.array(Person).safeParse(present).data ?? []) this.people.set(user.id, user);
    return id;
  }

  /** Of all of Dino's channels, which are groups of rooms. */
  private async all(): Promise<Guild[]> {
    const rooms: Guild[] = [];
    for (const { id: url } of await this.link.ask('list_channels', { verb: 'list' }, listing(Named))) {
      const listed = this.link.ask('list_rooms', { verb: 'list', object: { url } }, listing(Named));
      for (const { id, displayName: name } of (await unlessRefused(listed)) ?? []) {
        this.names.set(id, name);
        rooms.push({ id, name });
      }
    }
    return rooms;
  }
}
