import { z } from 'zod';
import { type Params, pageOf, Refused } from '../../src/kit/index.js';
import type { Api } from './api.js';
import { listing, Person } from './inbound.js';
import type { Link } from './link.js';
import type { Rooms } from './rooms.js';

/** Every ban has an end. */
const LONGEST_BAN = '3650d';

/** An entry is a person, with their roles as its content. */
const Present = listing(
  z
    .looseObject({ content: z.string() })
    .transform((entry): unknown => ({ user: entry, roles: entry.content.split(',').filter(Boolean) }))
    .pipe(z.object({ user: Person, roles: z.array(z.string().transform((id) => ({ id, name: id }))) })),
);

/** The people who are in a room now, and what a moderator can do to them. */
export class Members {
  constructor(
    private readonly link: Link,
    private readonly api: Api | undefined,
    private readonly rooms: Rooms,
    private readonly selfId: string,
  ) {}

  async get({ guild_id, user_id }: Params<'guild.member.get'>) {
    const member = (await this.all(guild_id)).find(({ user }) => user.id === user_id);
    if (!member) throw new Refused('not_found', 'this user is not in the room');
    return member;
  }

  async list({ guild_id, next }: Params<'guild.member.list'>) {
    return pageOf(await this.all(guild_id), ({ user }) => user.id, next);
  }

  async kick({ guild_id, user_id: id, permanent }: Params<'guild.member.kick'>): Promise<void> {
    const [verb, object] = permanent ? ['ban', { id, summary: LONGEST_BAN }] : ['kick', { id }];
    await this.link.ask(verb, { verb, target: { id: guild_id, objectType: 'room' }, object }, z.unknown());
  }

  async mute({ guild_id: room_id, user_id, duration }: Params<'guild.member.mute'>): Promise<void> {
    const { api } = this;
    if (!api) throw new Refused('forbidden', 'muting needs api_url');
    await this.rooms.locate(room_id);
    // Lifting reads the id as a float, which would change a long one. Its mute is made to run out instead.
    const canLift = /^[1-9]\d{0,14}$/.test(user_id);
    if (duration === 0 && canLift) return api.order('DELETE', '/mute', { user_id, room_id });
    const mute = { room_id, duration: `${Math.ceil(duration / 1000) || 1}s`, muter_user_id: this.selfId };
    await api.order('POST', '/mute', { [user_id]: mute });
  }

  private async all(id: string) {
    await this.rooms.locate(id);
    return this.link.ask('users_in_room', { verb: 'list', target: { id } }, Present);
  }
}
