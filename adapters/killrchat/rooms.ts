import { z } from 'zod';
import {
  type Channel,
  ChannelType,
  escapedPath,
  type Guild,
  type GuildMember,
  type Input,
  type List,
  pageOf,
  Refused,
  type Rest,
} from '../../src/kit/index.js';
import { isRoomName } from './ids.js';
import { Person, toUser } from './inbound.js';

/** The list has no paging, only a length. */
const MOST_ROOMS = 10_000;

const Room = z.object({
  roomName: z.string(),
  creator: Person,
  participants: z
    .array(Person)
    .nullish()
    .transform((people) => people ?? []),
});

/** Each room is a guild with one channel, and its name is the id of both. */
export function placeOf(room: string): { channel: Channel; guild: Guild } {
  return { channel: { id: room, type: ChannelType.text, name: room }, guild: { id: room, name: room } };
}

export function checked(room: string): string {
  if (isRoomName(room)) return room;
  throw new Refused('not_found', 'that is not the name of a room');
}

/** Rooms and their participants. */
export class Rooms {
  constructor(
    private readonly rest: Rest,
    private readonly self: () => Person,
  ) {}

  async fetch(room: string) {
    return this.rest.call('GET', escapedPath`/rooms/${checked(room)}`, Room);
  }

  async place(room: string) {
    return placeOf((await this.fetch(room)).roomName);
  }

  async list(next: string | undefined): Promise<List<Guild>> {
    const rooms = await this.rest.call('GET', '/rooms', z.array(Room.pick({ roomName: true })), {
      query: { fetchSize: String(MOST_ROOMS) },
    });
    const guilds = rooms.map(({ roomName }) => placeOf(roomName).guild).filter(({ id }) => isRoomName(id));
    return pageOf(guilds, ({ id }) => id, next);
  }

  /** Each join is announced in the room, even that of a participant. */
  async enter(room: string): Promise<void> {
    const self = this.self();
    if ((await this.fetch(room)).participants.some(({ login }) => login === self.login)) return;
    await this.rest.send('PUT', escapedPath`/rooms/participant/${room}`, { json: self });
  }

  async create(name = ''): Promise<Channel> {
    if (!isRoomName(name)) throw new Refused('bad_request', 'data.name: must be 3 to 31 letters, digits, _ or -');
    await this.rest.send('POST', escapedPath`/rooms/${name}`, { json: { creator: this.self(), banner: '' } });
    return placeOf(name).channel;
  }

  /** The server takes the room off the lists of only those who are named. */
  async remove(room: string): Promise<void> {
    const { creator, participants } = await this.fetch(room);
    if (creator.login !== this.self().login) throw new Refused('forbidden', 'only its creator can delete a room');
    const json = { participants: participants.map(({ login }) => login) };
    await this.rest.send('PATCH', escapedPath`/rooms/${room}`, { json });
  }

  async members({ guild_id, next }: Input<'guild.member.list'>): Promise<List<GuildMember>> {
    const members = (await this.fetch(guild_id)).participants.map((person) => ({ user: toUser(person) }));
    return pageOf(members, ({ user }) => user.id, next);
  }

  async participant({ guild_id, user_id }: Input<'guild.member.get'>): Promise<Person> {
    const person = (await this.fetch(guild_id)).participants.find(({ login }) => login === user_id);
    if (!person) throw new Refused('not_found', 'that user is not in the room');
    return person;
  }

  async kick(params: Input<'guild.member.kick'>): Promise<void> {
    if (params.permanent) throw new Refused('bad_request', 'permanent: KillrChat has no bans');
    const json = await this.participant(params);
    await this.rest.send('PATCH', escapedPath`/rooms/participant/${params.guild_id}`, { json });
  }
}
