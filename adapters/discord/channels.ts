import { z } from 'zod';
import {
  type Channel,
  ChannelType,
  type Context,
  type List,
  type Params,
  Refused,
  sendRightMutes,
  unlessRefused,
} from '../../src/kit/index.js';
import type { Places } from './places.js';
import { DISCORD_TYPES, DiscordChannel, toChannel } from './resources.js';
import { type DiscordRest, route } from './rest.js';

const SEND_MESSAGES = 1n << 11n;
const ROLE_OVERWRITE = 0;

/** The `channel.*` methods. */
export class Channels {
  readonly mutes: ReturnType<typeof sendRightMutes>;

  constructor(
    private readonly rest: DiscordRest,
    private readonly places: Places,
    context: Context,
  ) {
    this.mutes = sendRightMutes(context, SEND_MESSAGES, async (channel) => {
      // The role @everyone has its guild's id.
      const { guild_id: role, permission_overwrites } = await this.fetch(channel);
      if (!role) throw new Refused('bad_request', 'a direct channel cannot be muted');
      const overwrite = permission_overwrites?.find(({ id }) => id === role);
      const set = (allow: bigint, deny: bigint) =>
        rest.act('PUT', route`/channels/${channel}/permissions/${role}`, {
          type: ROLE_OVERWRITE,
          allow: String(allow),
          deny: String(deny),
        });
      return { allow: BigInt(overwrite?.allow ?? 0), deny: BigInt(overwrite?.deny ?? 0), set };
    });
  }

  async get(id: string): Promise<Channel> {
    return toChannel(await this.fetch(id));
  }

  async list(guildId: string): Promise<List<Channel>> {
    return {
      data: (await this.rest.call('GET', route`/guilds/${guildId}/channels`, z.array(DiscordChannel))).map(toChannel),
    };
  }

  async create({
    guild_id,
    data: { name, type = ChannelType.text, parent_id },
  }: Params<'channel.create'>): Promise<Channel> {
    if (!name) throw new Refused('bad_request', 'data.name: is required');
    if (type === ChannelType.direct)
      throw new Refused('bad_request', 'data.type: open a direct channel with user.channel.create');
    const body = { name, type: DISCORD_TYPES[type], parent_id };
    return toChannel(await this.rest.call('POST', route`/guilds/${guild_id}/channels`, DiscordChannel, { body }));
  }

  update({ channel_id, data: { name, parent_id } }: Params<'channel.update'>): Promise<void> {
    return this.rest.act('PATCH', route`/channels/${channel_id}`, { name, parent_id });
  }

  remove(id: string): Promise<void> {
    return this.rest.act('DELETE', route`/channels/${id}`);
  }

  async openDirect(recipient_id: string): Promise<Channel> {
    const channel = await this.rest.call('POST', '/users/@me/channels', DiscordChannel, { body: { recipient_id } });
    this.places.remember(channel);
    return toChannel(channel);
  }

  /** A thread has its first message's id. One that exists may be archived, and then only Discord knows of it. */
  async openThread(hub: string, rootId: string, name: string): Promise<boolean> {
    if (this.places.hubOf(rootId) === hub) return true;
    const address = route`/channels/${hub}/messages/${rootId}/threads`;
    const created = await unlessRefused(this.rest.call('POST', address, DiscordChannel, { body: { name } }));
    const thread = created ?? (await unlessRefused(this.fetch(rootId)));
    if (thread) this.places.remember(thread);
    return thread !== undefined;
  }

  private fetch(id: string) {
    return this.rest.call('GET', route`/channels/${id}`, DiscordChannel);
  }
}
