import { z } from 'zod';
import {
  type Channel,
  ChannelType,
  type Guild,
  type GuildMember,
  type GuildRole,
  type List,
  type Params,
  type Place,
  pageOf,
  Recent,
  Refused,
  type User,
} from '../../src/kit/index.js';
import { optionalAddress, optionalText } from './inbound.js';
import type { Logins } from './logins.js';

const ROLES: GuildRole[] = ['OWNER', 'ADMIN', 'MEMBER', 'OTHER'].map((id) => ({ id, name: id.toLowerCase() }));
const Info = z.object({ id: z.string(), name: optionalText });
const Subscribed = z.object({ channels: z.array(Info) });
const Members = z.record(z.string(), z.object({ role: z.string(), playerName: optionalText, pic: optionalAddress }));
const Summary = z.object({ profileId: z.string(), profileName: optionalText, pictureUrl: optionalAddress });

type OnMember = Params<'guild.member.get'>;

/** Channels, groups and users. A group is a guild with one channel, and the app is the guild of all the others. */
export class Directory {
  readonly known = new Recent<Required<Place>>(10_000);

  constructor(
    private readonly logins: Logins,
    private readonly appId: string,
  ) {}

  async fetch(channelId: string): Promise<Required<Place>> {
    return this.learn(await this.logins.reader.chat('GET_CHANNEL_INFO', { channelId }, Info));
  }

  async locate(channel: string): Promise<Place> {
    return this.known.get(channel) ?? this.fetch(channel);
  }

  async guild(id: string): Promise<Guild> {
    return id === this.appId ? { id } : (await this.fetch(`${this.appId}:gr:${id}`)).guild;
  }

  async guilds(next: string | undefined): Promise<List<Guild>> {
    const groups = (await this.subscribed()).map(({ guild }) => guild).filter(({ id }) => id !== this.appId);
    return pageOf([{ id: this.appId }, ...groups], ({ id }) => id, next);
  }

  async channels({ guild_id, next }: Params<'channel.list'>): Promise<List<Channel>> {
    const channels = (await this.subscribed()).flatMap(({ guild, channel }) => (guild.id === guild_id ? channel : []));
    if (channels.length === 0 && guild_id !== this.appId) throw new Refused('not_found', 'there is no such guild');
    return pageOf(channels, ({ id }) => id, next);
  }

  async create({ guild_id, data: { name = '' } }: Params<'channel.create'>): Promise<Channel> {
    if (guild_id !== this.appId) throw new Refused('bad_request', 'guild_id: only the app can get more channels');
    if (!/^[\w-]+$/.test(name)) throw new Refused('bad_request', 'data.name: must be letters, digits, - and _');
    const params = { channelType: 'dy', channelSubId: name };
    const { channelId } = await this.logins.editor.chat('CREATE_CHANNEL', params, z.object({ channelId: z.string() }));
    return { id: channelId, type: ChannelType.text, name };
  }

  async remove(channelId: string): Promise<void> {
    await this.logins.editor.chat('DELETE_CHANNEL', { channelId }, z.unknown());
    this.known.delete(channelId);
  }

  async user(profileId: string): Promise<User> {
    const found = await this.logins.reader.call('friend', 'GET_SUMMARY_DATA_FOR_PROFILE_ID', { profileId }, Summary);
    return { id: found.profileId, name: found.profileName, avatar: found.pictureUrl };
  }

  async members({ guild_id, next }: Params<'guild.member.list'>): Promise<List<GuildMember>> {
    return pageOf(await this.membersOf(guild_id), ({ user }) => user.id, next);
  }

  async member({ guild_id, user_id }: OnMember) {
    const member = (await this.membersOf(guild_id)).find(({ user }) => user.id === user_id);
    if (!member) throw new Refused('not_found', 'there is no such member');
    return member;
  }

  async kick({ guild_id, user_id: profileId, permanent }: Params<'guild.member.kick'>): Promise<void> {
    if (permanent) throw new Refused('bad_request', 'permanent: a brainCloud group has no bans');
    await this.inGroup(guild_id, 'REMOVE_GROUP_MEMBER', { profileId }, z.unknown());
  }

  async roles(guildId: string): Promise<List<GuildRole>> {
    return { data: (await this.guild(guildId)).id === this.appId ? [] : ROLES };
  }

  /** A member has exactly one role. */
  async setRole({ guild_id, user_id: profileId, role_id: role }: Params<'guild.member.role.set'>): Promise<void> {
    if (!ROLES.some(({ id }) => id === role)) throw new Refused('not_found', 'there is no such role');
    await this.inGroup(guild_id, 'UPDATE_GROUP_MEMBER', { profileId, role }, z.unknown());
  }

  async unsetRole(params: Params<'guild.member.role.unset'>): Promise<void> {
    const { roles } = await this.member(params);
    if (roles.some(({ id }) => id === params.role_id)) await this.setRole({ ...params, role_id: 'MEMBER' });
  }

  private async membersOf(guildId: string) {
    const members = await this.inGroup(guildId, 'READ_GROUP_MEMBERS', {}, Members);
    return Object.entries(members).map(([id, { role, playerName: name, pic: avatar }]) => ({
      user: { id, name, avatar },
      roles: ROLES.filter((known) => known.id === role),
    }));
  }

  private inGroup<T>(groupId: string, operation: string, params: object, schema: z.ZodType<T>): Promise<T> {
    if (groupId === this.appId) throw new Refused('bad_request', 'guild_id: only a group has members');
    return this.logins.reader.call('group', operation, { groupId, ...params }, schema);
  }

  private async subscribed(): Promise<Required<Place>[]> {
    const { channels } = await this.logins.reader.chat('GET_SUBSCRIBED_CHANNELS', { channelType: 'all' }, Subscribed);
    return channels.map((info) => this.learn(info));
  }

  private learn({ id, name }: z.infer<typeof Info>): Required<Place> {
    const group = /^[^:]+:gr:(.+)$/.exec(id)?.[1];
    const place = {
      channel: { id, type: ChannelType.text, name },
      guild: group ? { id: group, name } : { id: this.appId },
    };
    this.known.set(id, place);
    return place;
  }
}
