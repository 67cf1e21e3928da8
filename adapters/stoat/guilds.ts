import { z } from 'zod';
import {
  type Guild,
  type GuildMember,
  type GuildRole,
  type List,
  type Params,
  pageOf,
  Refused,
  Serial,
} from '../../src/kit/index.js';
import { type Directory, Snapshot } from './directory.js';
import { StoatMember, StoatRole, StoatServer } from './objects.js';
import { route, type StoatRest } from './rest.js';

type OnMember = Params<'guild.member.get'>;

const memberRoute = ({ guild_id, user_id }: OnMember) => route`/servers/${guild_id}/members/${user_id}`;

/** Servers, which are Satori's guilds, with their members and roles. */
export class Guilds {
  private readonly roleChanges = new Serial();

  constructor(
    private readonly rest: StoatRest,
    private readonly directory: Directory,
  ) {}

  async get(id: string): Promise<Guild> {
    await this.server(id);
    return this.directory.guild(id);
  }

  list(next: string | undefined): List<Guild> {
    return pageOf(
      [...this.directory.servers.keys()].map((id) => this.directory.guild(id)),
      ({ id }) => id,
      next,
    );
  }

  async member(params: OnMember): Promise<GuildMember> {
    const member = await this.rest.call('GET', memberRoute(params), StoatMember);
    await this.directory.meet([params.user_id]);
    return this.directory.member(member);
  }

  async members({ guild_id, next }: Params<'guild.member.list'>): Promise<List<GuildMember>> {
    const { members, users } = await this.rest.call('GET', route`/servers/${guild_id}/members`, Snapshot);
    const page = pageOf(members, ({ _id }) => _id.user, next);
    const shown = new Set(page.data.map(({ _id }) => _id.user));
    this.directory.learn({ users: users.filter(({ _id }) => shown.has(_id)) });
    return { ...page, data: page.data.map((member) => this.directory.member(member)) };
  }

  kick(params: Params<'guild.member.kick'>): Promise<void> {
    if (!params.permanent) return this.rest.act('DELETE', memberRoute(params));
    return this.rest.act('PUT', route`/servers/${params.guild_id}/bans/${params.user_id}`, {});
  }

  mute(params: Params<'guild.member.mute'>): Promise<void> {
    const timeout = new Date(Date.now() + params.duration).toISOString();
    return this.rest.act('PATCH', memberRoute(params), params.duration > 0 ? { timeout } : { remove: ['Timeout'] });
  }

  /** Stoat sets a member's roles only all at once, and skips those that it does not know. */
  setRole(params: Params<'guild.member.role.set'>, has: boolean): Promise<void> {
    const { guild_id, role_id } = params;
    return this.roleChanges.run(memberRoute(params), async () => {
      if (!(await this.server(guild_id)).roles?.[role_id])
        throw new Refused('not_found', 'role_id: the server has no such role');
      const { roles } = await this.rest.call('GET', memberRoute(params), StoatMember);
      const others = (roles ?? []).filter((id) => id !== role_id);
      await this.rest.act('PATCH', memberRoute(params), { roles: has ? [...others, role_id] : others });
    });
  }

  async roles(guildId: string): Promise<List<GuildRole>> {
    return { data: Object.entries((await this.server(guildId)).roles ?? {}).map(([id, { name }]) => ({ id, name })) };
  }

  async createRole({ guild_id, data }: Params<'guild.role.create'>): Promise<GuildRole> {
    const Created = z.object({ id: z.string(), role: StoatRole });
    const body = { name: data.name ?? 'new role' };
    const { id, role } = await this.rest.call('POST', route`/servers/${guild_id}/roles`, Created, body);
    return { id, name: role.name };
  }

  updateRole({ guild_id, role_id, data }: Params<'guild.role.update'>): Promise<void> {
    return this.rest.act('PATCH', route`/servers/${guild_id}/roles/${role_id}`, data);
  }

  removeRole({ guild_id, role_id }: Params<'guild.role.delete'>): Promise<void> {
    return this.rest.act('DELETE', route`/servers/${guild_id}/roles/${role_id}`);
  }

  /** Events keep it current, and a server allows only five calls in ten seconds. */
  private async server(id: string): Promise<StoatServer> {
    const server = this.directory.servers.get(id) ?? (await this.rest.call('GET', route`/servers/${id}`, StoatServer));
    this.directory.learn({ servers: [server] });
    return server;
  }
}
