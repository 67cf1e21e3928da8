import { z } from 'zod';
import {
  type GuildMember,
  type GuildRole,
  isRefusal,
  type List,
  type Params,
  pageOf,
  Refused,
} from '../../src/kit/index.js';
import type { MediaAddress } from './content.js';
import type { Directory } from './directory.js';
import { type Homeserver, path } from './homeserver.js';
import { MatrixEvent, Member, toMember } from './inbound.js';
import type { Members } from './members.js';
import { type Power, ROLES, rolesIn } from './power.js';

type OnMember = Params<'guild.member.get'>;

/** A guild's members. Matrix keeps rights for each room, so what is done to a member is done in every room of it. */
export class Moderation {
  constructor(
    private readonly homeserver: Homeserver,
    private readonly directory: Directory,
    private readonly members: Members,
    private readonly power: Power,
    private readonly mediaAddress: MediaAddress,
  ) {}

  async member({ guild_id, user_id }: OnMember): Promise<GuildMember> {
    await this.directory.require(guild_id);
    const member = await this.members.fetch(guild_id, user_id);
    if (member?.membership !== 'join') throw new Refused('not_found', 'this user is not a member');
    return {
      ...toMember(user_id, member, this.mediaAddress),
      roles: rolesIn(await this.power.withCreators(guild_id), user_id),
    };
  }

  async list({ guild_id, next }: Params<'guild.member.list'>): Promise<List<GuildMember>> {
    await this.directory.require(guild_id);
    const Chunk = z.object({ chunk: z.array(MatrixEvent) });
    const { chunk } = await this.homeserver.call('GET', path`/v3/rooms/${guild_id}/members`, Chunk, {
      query: { membership: 'join' },
    });
    const levels = await this.power.withCreators(guild_id);
    const page = pageOf(chunk, ({ state_key }) => state_key ?? '', next);
    const data = page.data.map(({ state_key: id = '', content }) => ({
      ...toMember(id, Member.parse(content), this.mediaAddress),
      roles: rolesIn(levels, id),
    }));
    return { ...page, data };
  }

  async roles(guild: string): Promise<List<GuildRole>> {
    await this.directory.require(guild);
    return { data: ROLES.map(({ id, name }) => ({ id, name })) };
  }

  async kick(params: Params<'guild.member.kick'>): Promise<void> {
    const { user_id, permanent } = params;
    if (!permanent) await this.member(params);
    await this.inEachRoom(params.guild_id, async (room) => {
      const membership = (await this.members.fetch(room, user_id))?.membership;
      if (permanent || membership === 'join' || membership === 'invite') {
        await this.homeserver.moderate(room, permanent ? 'ban' : 'kick', user_id);
      }
    });
  }

  async mute(params: Params<'guild.member.mute'>): Promise<void> {
    if (params.duration > 0) await this.member(params);
    await this.inEachRoom(params.guild_id, (channel) =>
      this.power.mutes.set({ channel, user: params.user_id }, params.duration),
    );
  }

  async setRole(params: Params<'guild.member.role.set'>, has: boolean): Promise<void> {
    if (has) await this.member(params);
    await this.inEachRoom(params.guild_id, (room) => this.power.setRole(room, params.user_id, params.role_id, has));
  }

  /** A knock is answered with an invitation, or turned down with a kick. */
  async answerKnock({ message_id, approve, comment }: Params<'guild.member.approve'>): Promise<void> {
    const [room = '', userId = ''] = message_id.split(' ');
    const isKnocking = room && userId && (await this.members.fetch(room, userId))?.membership === 'knock';
    if (!isKnocking) throw new Refused('not_found', 'message_id: there is no such request');
    await this.homeserver.moderate(room, approve ? 'invite' : 'kick', userId, comment);
  }

  private async inEachRoom(guild: string, act: (room: string) => Promise<void>): Promise<void> {
    const refusals: string[] = [];
    for (const room of await this.directory.roomsOf(guild)) {
      await act(room).catch((error: unknown) => {
        if (room === guild || !isRefusal(error)) throw error;
        refusals.push(`${room} (${error.message})`);
      });
    }
    if (refusals.length > 0) throw new Refused('forbidden', `done in the space, but not in ${refusals.join(', ')}`);
  }
}
