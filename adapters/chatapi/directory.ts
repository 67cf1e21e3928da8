import { z } from 'zod';
import {
  type Channel,
  ChannelType,
  escapedPath,
  type Guild,
  type GuildMember,
  type List,
  PAGE_SIZE,
  type Params,
  People,
  type Place,
  pageOf,
  Recent,
  Refused,
  Unavailable,
  type User,
  unlessRefused,
} from '../../src/kit/index.js';
import { type Api, PEER } from './api.js';
import { newestSeq } from './newest.js';
import { isUuid, listOf, Member, Room } from './objects.js';

const Rooms = z.object({ rooms: listOf(Room) });
const Members = z.object({ members: listOf(Member) });
const NO_ROOM = '00000000-0000-0000-0000-000000000000';
const Bot = z.object({ name: z.string() });

function placeOf({ room_id: id, type, name }: Room): Place {
  if (type === 'dm') return { channel: { id, name, type: ChannelType.direct } };
  return { channel: { id, name, type: ChannelType.text }, guild: { id, name } };
}

/** Rooms and who is in them. A room that is not direct is also a guild with that one channel. */
export class Directory {
  readonly people = new People((id) => this.lookUp(id));
  private readonly known = new Recent<Room>(5000);

  constructor(private readonly api: Api) {}

  /** Forgets what an earlier session knew, and proves the credentials. */
  async load(): Promise<void> {
    this.known.clear();
    await this.membersOf(NO_ROOM);
  }

  async room(id: string): Promise<Room> {
    const described = await unlessRefused(this.api.call('GET', escapedPath`/rooms/${id}`, Room), 'not_found');
    const room = described ?? (await this.undescribedGroup(id));
    if (room) {
      this.known.set(id, room);
      return room;
    }
    // The server answers 404 to any fault of its database, and never deletes a room.
    if (this.known.has(id)) throw new Unavailable(`${PEER} could not read the room`);
    throw new Refused('not_found', `${PEER} has no such room; check its id`);
  }

  async locate(id: string): Promise<Place> {
    return placeOf(this.known.get(id) ?? (await this.room(id)));
  }

  /** Anyone can post in a room, but only members hear it. */
  async enter(id: string): Promise<void> {
    const { api } = this;
    const room = await this.room(id);
    if ((await this.membersOf(id)).some(({ user_id }) => user_id === api.selfId)) return;
    if (api.hasTenants || room.type === 'dm') {
      throw new Refused('forbidden', `${api.selfId} is not in this room; create one with that user among its members`);
    }
    await api.call('POST', escapedPath`/rooms/${id}/members`, z.unknown(), { json: { user_id: api.selfId } });
  }

  async channel(id: string): Promise<Channel> {
    return placeOf(await this.room(id)).channel;
  }

  async guild(id: string): Promise<Required<Place>> {
    const { channel, guild } = placeOf(await this.room(id));
    if (!guild) throw new Refused('not_found', 'a direct room is no guild');
    return { channel, guild };
  }

  async guilds(next: string | undefined): Promise<List<Guild>> {
    const { rooms } = await this.api.call('GET', '/rooms', Rooms);
    for (const room of rooms) this.known.set(room.room_id, room);
    const guilds = rooms.flatMap((room) => placeOf(room).guild ?? []);
    return pageOf(guilds, ({ id }) => id, next);
  }

  async rename({ channel_id, data: { name } }: Params<'channel.update'>): Promise<void> {
    if (name === undefined) throw new Refused('bad_request', 'data.name: only the name of a room can be changed');
    this.known.set(
      channel_id,
      await this.api.call('PATCH', escapedPath`/rooms/${channel_id}`, Room, { json: { name } }),
    );
  }

  async openDirect(user: string): Promise<Channel> {
    const json = { type: 'dm', members: [this.api.selfId, user] };
    return placeOf(await this.api.call('POST', '/rooms', Room, { json })).channel;
  }

  async members({ guild_id, next }: Params<'guild.member.list'>): Promise<List<GuildMember>> {
    // A room that does not exist has an empty list.
    await this.guild(guild_id);
    const page = pageOf(await this.membersOf(guild_id), ({ user_id }) => user_id, next);
    return { ...page, data: await Promise.all(page.data.map((member) => this.toMember(member))) };
  }

  async member({ guild_id, user_id }: Params<'guild.member.get'>): Promise<GuildMember> {
    const member = (await this.membersOf(guild_id)).find((other) => other.user_id === user_id);
    if (!member) throw new Refused('not_found', 'there is no such member');
    return this.toMember(member);
  }

  /** v0.1.6 fails to read the row of any room but a direct one, and says 404. Its members and messages can be read. */
  private async undescribedGroup(id: string): Promise<Room | undefined> {
    if (!this.api.hasTenants || (await this.membersOf(id)).length === 0) return undefined;
    const seqsAfter = async (seq: bigint) => (await this.api.messages(id, seq, PAGE_SIZE)).map(({ seq }) => seq);
    return { room_id: id, type: 'group', last_seq: await newestSeq(seqsAfter, this.known.get(id)?.last_seq ?? 0n) };
  }

  private async toMember({ user_id, role, joined_at }: z.infer<typeof Member>): Promise<GuildMember> {
    return { user: await this.people.get(user_id), joined_at, roles: [{ id: role, name: role }] };
  }

  private async membersOf(id: string) {
    return (await this.api.call('GET', escapedPath`/rooms/${id}/members`, Members)).members;
  }

  /** A user is only an id. The server's own bots have a name too. */
  private async lookUp(id: string): Promise<User> {
    const mayBeBot = isUuid(id) && !this.api.hasTenants;
    const bot = mayBeBot && (await unlessRefused(this.api.call('GET', escapedPath`/bots/${id}`, Bot)));
    return bot ? { id, name: bot.name, is_bot: true } : { id, name: id };
  }
}
