import { z } from 'zod';
import {
  type Guild,
  type GuildMember,
  type GuildRole,
  type List,
  PAGE_SIZE,
  type Params,
  pageEndingAt,
  Refused,
  shorten,
  type User,
} from '../../src/kit/index.js';
import { type Directory, toUser } from './inbound.js';
import { DiscordUser } from './objects.js';
import { DiscordGuild, DiscordRole, FullMember, toFullMember, toGuild } from './resources.js';
import { afterToken, type DiscordRest, route } from './rest.js';

/** Discord refuses a longer timeout. The minute allows for its clock. */
const LONGEST_TIMEOUT_MS = 28 * 24 * 3_600_000 - 60_000;
const LONGEST_REASON = 160;

type OnMember = Params<'guild.member.get'>;

export const pageQuery = (next: string | undefined) => ({ limit: String(PAGE_SIZE), after: afterToken(next) });
const memberRoute = ({ guild_id, user_id }: OnMember) => route`/guilds/${guild_id}/members/${user_id}`;

/** Guilds, their members and their roles. */
export class Guilds {
  constructor(
    private readonly rest: DiscordRest,
    private readonly directory: Directory,
  ) {}

  async user(id: string): Promise<User> {
    return toUser(await this.rest.call('GET', route`/users/${id}`, DiscordUser), this.directory.cdn);
  }

  async get(id: string): Promise<Guild> {
    return toGuild(await this.rest.call('GET', route`/guilds/${id}`, DiscordGuild), this.directory.cdn);
  }

  async list(next: string | undefined): Promise<List<Guild>> {
    const guilds = await this.rest.call('GET', '/users/@me/guilds', z.array(DiscordGuild), { query: pageQuery(next) });
    return pageEndingAt(
      guilds.map((guild) => toGuild(guild, this.directory.cdn)),
      ({ id }) => id,
    );
  }

  async member(params: OnMember): Promise<GuildMember> {
    return toFullMember(await this.rest.call('GET', memberRoute(params), FullMember), params.guild_id, this.directory);
  }

  async members({ guild_id, next }: Params<'guild.member.list'>): Promise<List<GuildMember>> {
    const members = await this.rest.call('GET', route`/guilds/${guild_id}/members`, z.array(FullMember), {
      query: pageQuery(next),
    });
    return pageEndingAt(
      members.map((member) => toFullMember(member, guild_id, this.directory)),
      ({ user }) => user?.id,
    );
  }

  kick(params: Params<'guild.member.kick'>): Promise<void> {
    if (!params.permanent) return this.rest.act('DELETE', memberRoute(params));
    return this.rest.act('PUT', route`/guilds/${params.guild_id}/bans/${params.user_id}`, {});
  }

  async mute(params: Params<'guild.member.mute'>): Promise<void> {
    const { duration } = params;
    if (duration > LONGEST_TIMEOUT_MS + 60_000)
      throw new Refused('bad_request', 'duration: Discord mutes for at most 28 days');
    const until = duration > 0 ? new Date(Date.now() + Math.min(duration, LONGEST_TIMEOUT_MS)).toISOString() : null;
    await this.rest.act('PATCH', memberRoute(params), { communication_disabled_until: until });
  }

  /** Discord raises no event for a request, so its id comes from the platform's own API. */
  async answerRequest({ message_id, approve, comment }: Params<'guild.member.approve'>): Promise<void> {
    const [, guild, request] = /^(\d+)\/(\d+)$/.exec(message_id) ?? [];
    if (!guild || !request) throw new Refused('not_found', 'message_id: a join request is named GUILD_ID/REQUEST_ID');
    const body = approve
      ? { action: 'APPROVED' }
      : { action: 'REJECTED', rejection_reason: comment && shorten(comment, LONGEST_REASON) };
    await this.rest.act('PATCH', route`/guilds/${guild}/requests/${request}`, body);
  }

  setRole({ guild_id, user_id, role_id }: Params<'guild.member.role.set'>, has: boolean): Promise<void> {
    return this.rest.act(has ? 'PUT' : 'DELETE', route`/guilds/${guild_id}/members/${user_id}/roles/${role_id}`);
  }

  async roles(guildId: string): Promise<List<GuildRole>> {
    return { data: await this.rest.call('GET', route`/guilds/${guildId}/roles`, z.array(DiscordRole)) };
  }

  createRole({ guild_id, data }: Params<'guild.role.create'>): Promise<GuildRole> {
    return this.rest.call('POST', route`/guilds/${guild_id}/roles`, DiscordRole, { body: data });
  }

  updateRole({ guild_id, role_id, data }: Params<'guild.role.update'>): Promise<void> {
    return this.rest.act('PATCH', route`/guilds/${guild_id}/roles/${role_id}`, data);
  }

  removeRole({ guild_id, role_id }: Params<'guild.role.delete'>): Promise<void> {
    return this.rest.act('DELETE', route`/guilds/${guild_id}/roles/${role_id}`);
  }
}
