import { z } from 'zod';
import {
  type Guild,
  type GuildMember,
  type GuildRole,
  type List,
  maybeText,
  type Params,
  People,
  Refused,
  Serial,
  someOf,
  type User,
} from '../../src/kit/index.js';
import { nextOf, Paged, type SlackApi } from './api.js';
import { SlackBot, SlackUser, toBot, toUser } from './inbound.js';
import type { Login } from './login.js';

export const Group = z.object({ id: z.string(), name: maybeText, handle: maybeText, users: someOf(z.string()) });
type Group = z.infer<typeof Group>;
const Members = Paged.extend({ members: someOf(SlackUser) });

export const toRole = ({ id, name }: Group): GuildRole => ({ id, name });
export const toMember = (user: User): GuildMember => ({ user, nick: user.nick });

/** The workspace as a guild, whose roles are its user groups. */
export class Workspace {
  readonly people = new People((id) => this.lookUpOnce(id));
  private readonly lookups = new Map<string, Promise<User>>();
  private readonly changes = new Serial();

  constructor(
    private readonly api: SlackApi,
    private readonly login: () => Login,
  ) {}

  guild(id?: string): Guild {
    const { guild } = this.login();
    if (id !== undefined && id !== guild.id) throw new Refused('not_found', 'the bot is in no such workspace');
    return guild;
  }

  async member({ guild_id, user_id }: Params<'guild.member.get'>): Promise<GuildMember> {
    this.guild(guild_id);
    return toMember(await this.people.fetch(user_id));
  }

  async members({ guild_id, next: cursor }: Params<'guild.member.list'>): Promise<List<GuildMember>> {
    this.guild(guild_id);
    const page = await this.api.call('users.list', { cursor, limit: 200 }, Members);
    const active = page.members.filter(({ deleted }) => !deleted);
    return { data: active.map((member) => toMember(toUser(member))), next: nextOf(page) };
  }

  async groups(guildId?: string): Promise<Group[]> {
    this.guild(guildId);
    const Listed = z.object({ usergroups: someOf(Group) });
    return (await this.api.call('usergroups.list', { include_users: true }, Listed)).usergroups;
  }

  /** With a user, only theirs. */
  async roles(guildId: string, userId?: string): Promise<List<GuildRole>> {
    const groups = await this.groups(guildId);
    return { data: groups.filter(({ users }) => !userId || users.includes(userId)).map(toRole) };
  }

  async createRole({ guild_id, data: { name } }: Params<'guild.role.create'>): Promise<GuildRole> {
    this.guild(guild_id);
    if (!name) throw new Refused('bad_request', 'data.name: is required');
    return toRole((await this.api.call('usergroups.create', { name }, z.object({ usergroup: Group }))).usergroup);
  }

  async renameRole({ guild_id, role_id, data: { name } }: Params<'guild.role.update'>): Promise<void> {
    this.guild(guild_id);
    await this.api.act('usergroups.update', { usergroup: role_id, name });
  }

  /** Slack takes only a group's whole list. */
  setRole({ guild_id, user_id, role_id }: Params<'guild.member.role.set'>, isSet: boolean): Promise<void> {
    return this.changes.run(role_id, async () => {
      const group = (await this.groups(guild_id)).find(({ id }) => id === role_id);
      if (!group) throw new Refused('not_found', 'there is no such user group');
      const { id } = await this.people.fetch(user_id);
      if (group.users.includes(id) === isSet) return;
      const users = isSet ? [...group.users, id] : group.users.filter((other) => other !== id);
      await this.api.act('usergroups.users.update', { usergroup: role_id, users: users.join(',') });
    });
  }

  /** A page of history names the same few people many times, and Slack allows 100 look-ups a minute. */
  private lookUpOnce(id: string): Promise<User> {
    const lookup = this.lookups.get(id) ?? this.lookUp(id).finally(() => this.lookups.delete(id));
    this.lookups.set(id, lookup);
    return lookup;
  }

  private async lookUp(id: string): Promise<User> {
    if (id.startsWith('B'))
      return toBot(id, (await this.api.call('bots.info', { bot: id }, z.object({ bot: SlackBot }))).bot);
    return toUser((await this.api.call('users.info', { user: id }, z.object({ user: SlackUser }))).user);
  }
}
