import {
  type Channel,
  ChannelType,
  type GuildMember,
  type GuildRole,
  type List,
  OutcomeUnknown,
  type Params,
  pageOf,
  Refused,
  Serial,
} from '../../src/kit/index.js';
import { CHANNEL_TYPES, type Directory, toMember } from './directory.js';
import type { Gateway } from './gateway.js';
import { chatOf } from './ids.js';

type OnMember = Params<'guild.member.get'>;

function refOf(channel: string) {
  const ref = chatOf(channel).channel;
  if (!ref) throw new Refused('bad_request', 'that is not a channel of a community');
  return ref;
}

function nameIn({ name }: { name?: string }): string {
  if (!name) throw new Refused('bad_request', 'data.name is missing');
  return name;
}

/** The API's methods on a community's channels, members and roles. */
export class Communities {
  /** For changes that read first, so that two of them do not undo or mistake each other. */
  private readonly inTurn = new Serial();

  constructor(
    private readonly gateway: Gateway,
    private readonly directory: Directory,
  ) {}

  async createChannel({ guild_id: community_id, data }: Params<'channel.create'>): Promise<Channel> {
    const [name, type] = [nameIn(data), CHANNEL_TYPES.indexOf(data.type ?? ChannelType.text)];
    if (type < 0) throw new Refused('bad_request', 'data.type: a community has no direct channels');
    const parent_id = data.parent_id && refOf(data.parent_id).channel_id;
    const create = () => this.gateway.act({ create_channel: { community_id, name, type, parent_id } });
    return this.created(community_id, name, create, () => this.directory.fetchChannels(community_id));
  }

  async editChannel({ channel_id, data }: Params<'channel.update'>): Promise<void> {
    const parent_id = data.parent_id && refOf(data.parent_id).channel_id;
    await this.gateway.act({ edit_channel: { channel: refOf(channel_id), name: data.name, parent_id } });
  }

  async deleteChannel({ channel_id }: Params<'channel.delete'>): Promise<void> {
    await this.gateway.act({ delete_channel: { channel: refOf(channel_id) } });
  }

  async member(params: OnMember): Promise<GuildMember> {
    return { ...toMember(await this.existing(params)), user: await this.directory.people.get(params.user_id) };
  }

  /** Only a channel has a list of members. */
  async members({ guild_id, next }: Params<'guild.member.list'>): Promise<List<GuildMember>> {
    const first = (await this.directory.fetchChannels(guild_id)).find(({ type }) => type === ChannelType.text);
    if (!first) return { data: [] };
    const { entries } = await this.gateway.ask('member_list', { get_channel_members: refOf(first.id) });
    const members = entries.flatMap(({ user: listed }) =>
      listed?.user ? { user: this.directory.learnUser(listed.user), nick: listed.nickname || undefined } : [],
    );
    return pageOf(members, ({ user }) => user.id, next);
  }

  /** A ban until the time 0 has no end. */
  kick({ guild_id, user_id, permanent }: Params<'guild.member.kick'>): Promise<void> {
    const until = permanent ? '0' : undefined;
    return this.gateway.act({ remove_members: { community_id: guild_id, member_ids: [user_id], until } });
  }

  async roles(community: string): Promise<List<GuildRole>> {
    return { data: (await this.fetchRoles(community)).map(({ id, name }) => ({ id, name })) };
  }

  async rolesOf(params: OnMember): Promise<List<GuildRole>> {
    const { role_ids } = await this.existing(params);
    return { data: (await this.roles(params.guild_id)).data.filter(({ id }) => role_ids.includes(id)) };
  }

  setRole({ role_id, ...params }: Params<'guild.member.role.set'>, isHeld: boolean): Promise<void> {
    return this.inTurn.run(params.guild_id, async () => {
      const { id, community_id, role_ids: held } = await this.existing(params);
      const role_ids = [...held.filter((other) => other !== role_id), ...(isHeld ? [role_id] : [])];
      await this.gateway.act({ edit_member: { community_id, member_id: id, role_ids: { role_ids } } });
    });
  }

  async createRole({ guild_id: community_id, data }: Params<'guild.role.create'>): Promise<GuildRole> {
    const name = nameIn(data);
    const create = () => this.gateway.act({ create_role: { community_id, name } });
    return this.created(community_id, name, create, async () => (await this.roles(community_id)).data);
  }

  async renameRole({ guild_id, role_id, data }: Params<'guild.role.update'>): Promise<void> {
    const role = (await this.fetchRoles(guild_id)).find(({ id }) => id === role_id);
    if (!role) throw new Refused('not_found', 'the community has no such role');
    await this.gateway.act({ edit_role: { ...role, name: nameIn(data) } });
  }

  deleteRole({ guild_id, role_id }: Params<'guild.role.delete'>): Promise<void> {
    return this.gateway.act({ delete_role: { id: role_id, community_id: guild_id } });
  }

  private async fetchRoles(community_id: string) {
    return (await this.gateway.ask('community_roles', { get_roles: { community_id } })).roles;
  }

  private async existing({ guild_id, user_id }: OnMember) {
    const member = await this.directory.fetchMember(guild_id, user_id);
    if (!member) throw new Refused('not_found', 'the community has no such member');
    return member;
  }

  /** Osmium does not tell the id of what it has made. */
  private created<T extends GuildRole>(
    community: string,
    name: string,
    create: () => Promise<void>,
    list: () => Promise<T[]>,
  ): Promise<T> {
    return this.inTurn.run(community, async () => {
      const before = new Set((await list()).map(({ id }) => id));
      await create();
      // A failure that invites a retry would make it twice.
      const fresh = (await list().catch(() => [])).filter(({ id }) => !before.has(id));
      const made = fresh.find((item) => item.name === name) ?? fresh[0];
      if (!made) throw new OutcomeUnknown('Osmium agreed, but does not list it');
      return made;
    });
  }
}
