import {
  type Channel,
  ChannelType,
  type Context,
  displayName,
  type Guild,
  type GuildMember,
  People,
  type Place,
  Recent,
  Refused,
  type User,
  within,
} from '../../src/kit/index.js';
import { pathOf } from './files.js';
import type { Gateway } from './gateway.js';
import { channelIn, chatOf, communityOf, directChannel } from './ids.js';
import type { Community, Member, OsmiumChannel, OsmiumUser } from './objects.js';

/** By Osmium's number for the type. */
export const CHANNEL_TYPES: readonly Channel['type'][] = [ChannelType.text, ChannelType.voice, ChannelType.category];
const LOOKUP_MS = 3000;

export function toMember({ nickname, role_ids }: Member): GuildMember {
  return { nick: nickname || undefined, roles: role_ids.map((id) => ({ id })) };
}

/** What the account has seen of users, communities and chats. */
export class Directory {
  readonly people = new People((id) => this.fetchUser(id));
  readonly guilds = new Map<string, Guild>();
  readonly channels = new Map<string, Channel>();
  /** By community and user. Without a value, the user is no member. */
  private readonly members = new Recent<Member | undefined>(10_000);
  private readonly idsByUsername = new Recent<string>(10_000);

  constructor(
    private readonly gateway: Gateway,
    private readonly context: Context,
  ) {}

  clear(): void {
    for (const known of [this.guilds, this.channels, this.members, this.idsByUsername]) known.clear();
  }

  photoOf(photo: { file_id: string } | undefined): string | undefined {
    return photo && this.context.media.internal(pathOf('photo', photo));
  }

  learnUser({ id, name, username, photo, bot }: OsmiumUser): User {
    if (username) this.idsByUsername.set(username.toLowerCase(), id);
    return this.people.remember({ id, name: username || name, nick: name, avatar: this.photoOf(photo), is_bot: bot });
  }

  learn({ users = [], members = [] }: { users?: OsmiumUser[]; members?: Member[] }): void {
    for (const user of users) this.learnUser(user);
    for (const member of members) this.members.set(`${member.community_id} ${member.id}`, member);
  }

  learnGuild({ id, name, photo }: Community): Guild {
    const guild = { id, name, avatar: this.photoOf(photo) };
    this.guilds.set(id, guild);
    return guild;
  }

  learnChannel({ id, community_id, name, type, parent_id }: OsmiumChannel): Channel {
    const channel = {
      id: channelIn(community_id, id),
      name,
      type: CHANNEL_TYPES[type] ?? ChannelType.text,
      parent_id: parent_id === '0' ? undefined : channelIn(community_id, parent_id),
    };
    this.channels.set(channel.id, channel);
    return channel;
  }

  async fetchGuilds(): Promise<Guild[]> {
    const { communities } = await this.gateway.ask('communities', { get_communities: {} });
    return communities.map((community) => this.learnGuild(community));
  }

  async guild(id: string): Promise<Guild> {
    const guild = this.guilds.get(id) ?? (await this.fetchGuilds()).find((other) => other.id === id);
    if (!guild) throw new Refused('not_found', 'the bot is in no such community');
    return guild;
  }

  async fetchChannels(community_id: string): Promise<Channel[]> {
    const { channels } = await this.gateway.ask('channels', { get_channels: { community_id } });
    return channels.map((channel) => this.learnChannel(channel));
  }

  async locate(id: string): Promise<Place> {
    const community = communityOf(id);
    if (!this.channels.has(id)) await (community ? this.fetchChannels(community) : this.fetchChat(id));
    const channel = this.channels.get(id);
    if (!channel) throw new Refused('not_found', 'the community shows the bot no such channel');
    return { channel, guild: community ? await this.guild(community) : undefined };
  }

  async fetchMember(community_id: string, id: string): Promise<Member | undefined> {
    const found = await this.gateway.ask('members', { get_members: { community_id, member_ids: [id] } });
    this.members.set(`${community_id} ${id}`, undefined);
    this.learn(found);
    return this.members.get(`${community_id} ${id}`);
  }

  /** Someone as a room shows them. Never fails: no message is held up for want of a name. */
  async personIn(channel: string, id: string): Promise<{ user: User; member?: GuildMember }> {
    const community = communityOf(channel);
    const key = `${community} ${id}`;
    if (community && !this.members.has(key)) await within(LOOKUP_MS, this.fetchMember(community, id)).catch(() => {});
    const [user, member] = [await this.people.get(id), this.members.get(key)];
    return { user: { ...user, nick: member?.nickname || user.nick }, member: member && toMember(member) };
  }

  /** Never fails either. */
  async idOf(username: string): Promise<string | undefined> {
    const known = this.idsByUsername.get(username.toLowerCase());
    if (known) return known;
    const lookup = this.gateway.ask('user_details', { lookup_username: { username } });
    const found = await within(LOOKUP_MS, lookup).catch(() => undefined);
    return found?.user && this.learnUser(found.user).id;
  }

  /** Gives the users in it. */
  private async fetchChat(id: string): Promise<User[]> {
    const chat = await this.gateway.ask('chat', { get_chat: { chat_ref: chatOf(id) } });
    const users = chat.users.map((user) => this.learnUser(user));
    const other = users.find((user) => directChannel(user.id) === id);
    const type = chatOf(id).user ? ChannelType.direct : ChannelType.text;
    this.channels.set(id, { id, type, name: chat.group?.name ?? (other && displayName(other)) });
    return users;
  }

  /** Outside a community, only the direct chat with a user tells their name. */
  private async fetchUser(id: string): Promise<User> {
    const user = (await this.fetchChat(directChannel(id))).find((other) => other.id === id);
    if (!user) throw new Refused('not_found', 'there is no such user');
    return user;
  }
}
