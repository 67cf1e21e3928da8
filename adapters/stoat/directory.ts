import { z } from 'zod';
import {
  type Channel,
  ChannelType,
  type Emoji,
  type Guild,
  type GuildMember,
  type Place,
  Recent,
  type User,
  within,
} from '../../src/kit/index.js';
import { isStoatId } from './ids.js';
import { listOf, StoatChannel, StoatEmoji, type StoatFile, StoatMember, StoatServer, StoatUser } from './objects.js';
import { route, type StoatRest } from './rest.js';

const LOOKUP_MS = 2000;

export const Snapshot = z.object({
  users: listOf(StoatUser),
  members: listOf(StoatMember),
  servers: listOf(StoatServer),
  channels: listOf(StoatChannel),
  emojis: listOf(StoatEmoji),
});

/** What the server has told of its users, servers, channels and emoji, and how they read in Satori. */
export class Directory {
  /** The address of the file service. */
  fileHost = '';
  readonly users = new Recent<StoatUser>(10_000);
  readonly members = new Recent<StoatMember>(10_000);
  readonly servers = new Map<string, StoatServer>();
  readonly channels = new Map<string, StoatChannel>();
  readonly emojis = new Map<string, StoatEmoji>();

  constructor(private readonly rest: StoatRest) {}

  learn({
    users = [],
    members = [],
    servers = [],
    channels = [],
    emojis = [],
  }: Partial<z.infer<typeof Snapshot>>): void {
    for (const user of users) this.users.set(user._id, user);
    for (const member of members) this.members.set(`${member._id.server} ${member._id.user}`, member);
    for (const server of servers) this.servers.set(server._id, server);
    for (const channel of channels) this.channels.set(channel._id, channel);
    for (const emoji of emojis) this.emojis.set(emoji._id, emoji);
  }

  clear(): void {
    for (const known of [this.users, this.members, this.servers, this.channels, this.emojis]) known.clear();
  }

  /** The shorter address gives a preview, which is what an avatar needs. */
  addressOf({ tag, _id, filename }: StoatFile, isOriginal = false): string {
    const segments = isOriginal ? [tag, _id, filename || 'original'] : [tag, _id];
    return [this.fileHost, ...segments.map((segment) => encodeURIComponent(segment.toWellFormed()))].join('/');
  }

  /** As they appear in the server, if one is given. Someone unknown has only an id. */
  user(id: string, server?: string | null): User {
    const [user, member] = [this.users.get(id), this.members.get(`${server} ${id}`)];
    const avatar = member?.avatar ?? user?.avatar;
    return {
      id,
      name: user?.username,
      nick: member?.nickname ?? user?.display_name ?? undefined,
      avatar: avatar ? this.addressOf(avatar) : undefined,
      is_bot: user?.bot ? true : undefined,
    };
  }

  async fetchUser(id: string): Promise<User> {
    this.learn({ users: [await this.rest.call('GET', route`/users/${id}`, StoatUser)] });
    return this.user(id);
  }

  /** No event is held up for want of a name. */
  async meet(ids: string[]): Promise<void> {
    const lookups = [...new Set(ids)].filter((id) => !this.users.has(id)).map((id) => this.fetchUser(id));
    await within(LOOKUP_MS, Promise.allSettled(lookups));
  }

  member({ _id: { server, user }, nickname, avatar, roles, joined_at }: StoatMember): GuildMember {
    return {
      user: this.user(user),
      nick: nickname ?? undefined,
      avatar: avatar ? this.addressOf(avatar) : undefined,
      joined_at: joined_at ?? undefined,
      roles: (roles ?? []).map((id) => ({ id, name: this.roleName(server, id) })),
    };
  }

  roleName(server: string | null | undefined, id: string): string | undefined {
    return this.servers.get(server ?? '')?.roles?.[id]?.name;
  }

  guild(id: string): Guild {
    const { name, icon } = this.servers.get(id) ?? {};
    return { id, name, avatar: icon ? this.addressOf(icon) : undefined };
  }

  channel({ _id: id, channel_type, server, name, voice }: StoatChannel): Channel {
    const inServer = voice || channel_type === 'VoiceChannel' ? ChannelType.voice : ChannelType.text;
    const category = this.servers.get(server ?? '')?.categories?.find(({ channels }) => channels.includes(id));
    return { id, type: server ? inServer : ChannelType.direct, name: name ?? undefined, parent_id: category?.id };
  }

  async fetchChannel(id: string): Promise<StoatChannel> {
    const channel = await this.rest.call('GET', route`/channels/${id}`, StoatChannel);
    this.learn({ channels: [channel] });
    return channel;
  }

  async locate(id: string): Promise<Place> {
    const channel = this.channels.get(id) ?? (await this.fetchChannel(id));
    return { channel: this.channel(channel), guild: channel.server ? this.guild(channel.server) : undefined };
  }

  emoji(id: string): Emoji {
    return { id, name: isStoatId(id) ? (this.emojis.get(id)?.name ?? 'emoji') : undefined };
  }

  /** A name is looked for in the channel's own server only. */
  findEmoji(channel: string, { id, name }: { id?: string; name?: string }): string | undefined {
    if (id && this.emojis.has(id)) return id;
    const server = this.channels.get(channel)?.server;
    const isMatch = (emoji: StoatEmoji) =>
      emoji.parent.id === server && emoji.name.toLowerCase() === name?.toLowerCase();
    return [...this.emojis.values()].find(isMatch)?._id;
  }
}
