import {
  type Channel,
  ChannelType,
  type Guild,
  type GuildMember,
  type GuildRole,
  isRefusal,
  type List,
  type Params,
  pageOf,
  Refused,
} from '../../src/kit/index.js';
import { CALLS } from './calls.js';
import { CHANNEL_TYPES, type Directory, toChannel } from './directory.js';
import type { Hrpc } from './hrpc.js';
import { roomOf } from './ids.js';

type Member = Params<'guild.member.get'>;

function nameIn({ name, parent_id }: { name?: string; parent_id?: string }): string {
  if (parent_id) throw new Refused('bad_request', 'parent_id: a Harmony channel has no parent');
  if (!name) throw new Refused('bad_request', 'data.name is missing');
  return name;
}

/** The API's methods on guilds, channels, members and roles. */
export class Guilds {
  constructor(
    private readonly hrpc: Hrpc,
    private readonly directory: Directory,
  ) {}

  /** A guild on another homeserver would need a session there. */
  async list(next: string | undefined): Promise<List<Guild>> {
    const local = (await this.hrpc.call(CALLS.guilds, {})).guilds.filter(({ host }) => !host);
    const page = pageOf(local, ({ guild_id }) => guild_id, next);
    return { ...page, data: await Promise.all(page.data.map(({ guild_id }) => this.directory.guild(guild_id))) };
  }

  async createChannel({ guild_id, data }: Params<'channel.create'>): Promise<Channel> {
    const [name, kind] = [nameIn(data), CHANNEL_TYPES.indexOf(data.type ?? ChannelType.text)];
    if (kind < 0) throw new Refused('bad_request', 'data.type: a guild has no direct channels');
    const { id } = await this.hrpc.call(CALLS.createChannel, { guild_id, name, kind });
    return toChannel({ guild_id, channel_id: id }, name, kind);
  }

  async renameChannel({ channel_id, data }: Params<'channel.update'>): Promise<void> {
    await this.hrpc.call(CALLS.renameChannel, { ...roomOf(channel_id), name: nameIn(data) });
  }

  async deleteChannel({ channel_id }: Params<'channel.delete'>): Promise<void> {
    await this.hrpc.call(CALLS.deleteChannel, roomOf(channel_id));
  }

  async member(member: Member): Promise<GuildMember> {
    const { data: roles } = await this.rolesOf(member);
    return { user: await this.directory.people.get(member.user_id), roles };
  }

  async members({ guild_id, next }: Params<'guild.member.list'>): Promise<List<GuildMember>> {
    const page = pageOf((await this.hrpc.call(CALLS.members, { guild_id })).ids, (id) => id, next);
    const users = await Promise.all(page.data.map((id) => this.directory.people.get(id)));
    return { ...page, data: users.map((user) => ({ user })) };
  }

  async kick({ permanent, ...member }: Params<'guild.member.kick'>): Promise<void> {
    await this.hrpc.call(permanent ? CALLS.ban : CALLS.kick, member);
  }

  async roles(guild_id: string): Promise<List<GuildRole>> {
    const { roles } = await this.hrpc.call(CALLS.roles, { guild_id });
    return { data: roles.map(({ role_id, role }) => ({ id: role_id, name: role?.name })) };
  }

  async rolesOf(member: Member): Promise<List<GuildRole>> {
    const held = await this.heldBy(member);
    return { data: (await this.roles(member.guild_id)).data.filter(({ id }) => held.includes(id)) };
  }

  /** Scherzo lists a role as often as it was given, and takes away one entry at a time. */
  async setRole({ role_id, ...member }: Params<'guild.member.role.set'>, isHeld: boolean): Promise<void> {
    const entries = (await this.heldBy(member)).filter((id) => id === role_id);
    if (isHeld === entries.length > 0) return;
    await this.hrpc.call(CALLS.changeRoles, { ...member, ...(isHeld ? { give: [role_id] } : { take: entries }) });
  }

  async createRole({ guild_id, data }: Params<'guild.role.create'>): Promise<GuildRole> {
    const name = nameIn(data);
    return { id: (await this.hrpc.call(CALLS.createRole, { guild_id, name })).id, name };
  }

  async renameRole({ data, ...role }: Params<'guild.role.update'>): Promise<void> {
    await this.hrpc.call(CALLS.renameRole, { ...role, name: nameIn(data) });
  }

  async deleteRole(role: Params<'guild.role.delete'>): Promise<void> {
    await this.hrpc.call(CALLS.deleteRole, role);
  }

  private async heldBy(member: Member): Promise<string[]> {
    const { ids } = await this.hrpc.call(CALLS.rolesOf, member).catch((error: unknown) => {
      const isStranger = isRefusal(error) && error.message.includes('h.not-joined');
      throw isStranger ? new Refused('not_found', 'the guild has no such member') : error;
    });
    return ids;
  }
}
