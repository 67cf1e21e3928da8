import { z } from 'zod';
import {
  type Channel,
  ChannelType,
  type Guild,
  type GuildMember,
  type GuildRole,
  type List,
  type Params,
  People,
  type Place,
  pageOf,
  Recent,
  Refused,
  type User,
} from '../../src/kit/index.js';
import type { Files } from './files.js';
import type { Link } from './link.js';
import { Conversation, SamaUser } from './objects.js';
import { isObjectId } from './settings.js';

const ADMIN: GuildRole = { id: 'admin', name: 'Admin' };
const Users = z.object({ users: z.array(SamaUser) });
const Conversations = z.object({ conversations: z.array(Conversation) });

type OnMember = Params<'guild.member.get'>;

/** Users and conversations. A conversation that is not direct is a guild with one channel, both under its id. */
export class Directory {
  readonly people = new People((id) => this.lookUp(id));
  readonly known = new Recent<Conversation>(10_000);

  constructor(
    private readonly link: Link,
    private readonly files: Files,
  ) {}

  toUser({ _id: id, login, first_name, last_name, avatar_object }: SamaUser): User {
    const nick = [first_name, last_name].filter(Boolean).join(' ') || undefined;
    return { id, name: login, nick, avatar: this.files.addressOf(avatar_object?.file_id) };
  }

  toPlace({ _id: id, type, name, image_object }: Conversation): Place {
    if (type === 'u') return { channel: { id, type: ChannelType.direct } };
    const guild = { id, name, avatar: this.files.addressOf(image_object?.file_id) };
    return { channel: { id, type: ChannelType.text, name }, guild };
  }

  async fetch(id: string): Promise<Conversation> {
    const found = isObjectId(id) ? await this.link.call('conversation_list', { ids: [id] }, Conversations) : undefined;
    const conversation = found?.conversations.find(({ _id }) => _id === id);
    if (!conversation) {
      this.known.delete(id);
      throw new Refused('not_found', 'the login is in no such conversation; check the id, and add the user to it');
    }
    this.known.set(id, conversation);
    return conversation;
  }

  async locate(id: string): Promise<Place> {
    return this.toPlace(this.known.get(id) ?? (await this.fetch(id)));
  }

  async requireReadable(id: string): Promise<void> {
    const { is_encrypted } = this.known.get(id) ?? (await this.fetch(id));
    if (is_encrypted) throw new Refused('forbidden', 'the conversation is encrypted; use one that is not');
  }

  async channel(id: string): Promise<Channel> {
    return this.toPlace(await this.fetch(id)).channel;
  }

  async guild(id: string): Promise<Guild> {
    const { guild } = this.toPlace(await this.fetch(id));
    if (!guild) throw new Refused('not_found', 'a direct conversation is no guild');
    return guild;
  }

  async channels(id: string): Promise<List<Channel>> {
    await this.guild(id);
    return { data: [(await this.locate(id)).channel] };
  }

  /** Only the server's first page: it sorts by one field and pages by another. */
  async guilds(): Promise<List<Guild>> {
    const { conversations } = await this.link.call('conversation_list', {}, Conversations);
    return { data: conversations.flatMap((conversation) => this.toPlace(conversation).guild ?? []) };
  }

  async rename({ channel_id, data: { name } }: Params<'channel.update'>): Promise<void> {
    if (!name) throw new Refused('bad_request', 'data.name: only the name of a conversation can be changed');
    await this.update(channel_id, { name });
    this.known.delete(channel_id);
  }

  async openDirect(userId: string): Promise<Channel> {
    // The server would also open one with nobody.
    await this.people.fetch(userId);
    const params = { type: 'u', opponent_id: userId, participants: [userId] };
    const created = await this.link.call('conversation_create', params, z.object({ conversation: Conversation }));
    return this.toPlace(created.conversation).channel;
  }

  async members({ guild_id, next }: Params<'guild.member.list'>): Promise<List<GuildMember>> {
    const members = (await this.usersOf('get_participants_by_cids', guild_id)).map((user) => ({ user }));
    return pageOf(members, ({ user }) => user.id, next);
  }

  async member({ guild_id, user_id }: OnMember): Promise<GuildMember> {
    const user = (await this.usersOf('get_participants_by_cids', guild_id)).find(({ id }) => id === user_id);
    if (!user) throw new Refused('not_found', 'there is no such member');
    return { user };
  }

  async kick(params: Params<'guild.member.kick'>): Promise<void> {
    if (params.permanent) throw new Refused('bad_request', 'permanent: SAMA has no bans');
    await this.member(params);
    await this.update(params.guild_id, { participants: { remove: [params.user_id] } });
  }

  async roles(guildId: string): Promise<List<GuildRole>> {
    await this.guild(guildId);
    return { data: [ADMIN] };
  }

  async rolesOf(params: OnMember): Promise<List<GuildRole>> {
    await this.member(params);
    const admins = await this.usersOf('get_admins_by_cids', params.guild_id);
    // The owner is always among them, so none means that they are hidden.
    if (admins.length === 0) throw new Refused('forbidden', 'only an admin can see who the admins are');
    return { data: admins.some(({ id }) => id === params.user_id) ? [ADMIN] : [] };
  }

  async setRole(params: Params<'guild.member.role.set'>, change: 'add' | 'remove'): Promise<void> {
    if (params.role_id !== ADMIN.id) throw new Refused('not_found', 'the only role is admin');
    // The server would add a stranger to the conversation.
    await this.member(params);
    await this.update(params.guild_id, { admins: { [change]: [params.user_id] } });
  }

  private async update(id: string, changes: { participants?: object; admins?: object; name?: string }): Promise<void> {
    await this.guild(id);
    // Without `participants` the server makes the change, and then reports a failure.
    await this.link.act('conversation_update', { id, participants: {}, ...changes });
  }

  private async usersOf(operation: string, id: string): Promise<User[]> {
    await this.guild(id);
    const { users } = await this.link.call(operation, { cids: [id] }, Users);
    return users.map((user) => this.people.remember(this.toUser(user)));
  }

  private async lookUp(id: string): Promise<User> {
    const [user] = isObjectId(id) ? (await this.link.call('get_users_by_ids', { ids: [id] }, Users)).users : [];
    if (!user) throw new Refused('not_found', 'there is no such user');
    return this.toUser(user);
  }
}
