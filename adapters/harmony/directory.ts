import {
  type Channel,
  ChannelType,
  type Guild,
  mayPass,
  People,
  type Place,
  Refused,
  type User,
} from '../../src/kit/index.js';
import { CALLS } from './calls.js';
import type { Hrpc } from './hrpc.js';
import { channelOf, fileAddress, type Room, roomOf } from './ids.js';

/** By Harmony's number for the kind. */
export const CHANNEL_TYPES: readonly Channel['type'][] = [ChannelType.text, ChannelType.voice, ChannelType.category];
const BOT_ACCOUNT = 1;

export function toChannel(room: Room, name: string | undefined, kind = 0): Channel {
  return { id: channelOf(room), name, type: CHANNEL_TYPES[kind] ?? ChannelType.text };
}

/** Users, guilds and channels. They are kept, since Scherzo answers only about one such question a second. */
export class Directory {
  readonly people = new People((id) => this.fetchUser(id));
  readonly channels = new Map<string, Channel>();
  readonly guilds = new Map<string, Guild>();

  constructor(
    private readonly hrpc: Hrpc,
    private readonly apiUrl: string,
  ) {}

  addressOf(fileId: string | undefined): string | undefined {
    return fileAddress(this.apiUrl, fileId);
  }

  async fetchGuild(id: string): Promise<Guild> {
    const { guild } = await this.hrpc.call(CALLS.guild, { guild_id: id });
    const found = { id, name: guild?.name, avatar: this.addressOf(guild?.picture) };
    this.guilds.set(id, found);
    return found;
  }

  /** Without its name, if that cannot be had now. */
  async guild(id: string): Promise<Guild> {
    return (
      this.guilds.get(id) ?? this.fetchGuild(id).catch((error) => (mayPass(error) ? { id } : Promise.reject(error)))
    );
  }

  async fetchChannels(guild_id: string): Promise<Channel[]> {
    const { channels } = await this.hrpc.call(CALLS.channels, { guild_id });
    const found = channels.map(({ channel_id, channel }) =>
      toChannel({ guild_id, channel_id }, channel?.name, channel?.kind),
    );
    for (const channel of found) this.channels.set(channel.id, channel);
    return found;
  }

  async locate(id: string): Promise<Place> {
    const { guild_id } = roomOf(id);
    if (!this.channels.has(id)) await this.fetchChannels(guild_id);
    const channel = this.channels.get(id);
    if (!channel) throw new Refused('not_found', 'the guild shows the account no such channel');
    return { channel, guild: await this.guild(guild_id) };
  }

  private async fetchUser(id: string): Promise<User> {
    const { profile } = await this.hrpc.call(CALLS.profile, { user_id: id });
    const is_bot = profile?.is_bot || profile?.account_kind === BOT_ACCOUNT;
    return { id, name: profile?.user_name, avatar: this.addressOf(profile?.user_avatar), is_bot };
  }
}
