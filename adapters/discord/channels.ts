import { z } from 'zod';
import {
  type Channel,
  ChannelType,
  type Context,
  type List,
  Mutes,
  type Params,
  Refused,
} from '../../src/adapter/index.js';
import type { Places } from './places.js';
import { DISCORD_TYPES, DiscordChannel, toChannel } from './resources.js';
import { type DiscordRest, route } from './rest.js';

const SEND_MESSAGES = 1n << 11n;
const ROLE_OVERWRITE = 0;
const Right = z.enum(['allowed', 'denied', 'inherited']);
type Right = z.infer<typeof Right>;

/** The `channel.*` methods. */
export class Channels {
  readonly mutes: Mutes<Right>;

  constructor(
    private readonly rest: DiscordRest,
    private readonly places: Places,
    context: Context,
  ) {
    this.mutes = new Mutes(context, {
      before: Right,
      read: async ({ channel }) => {
        const { allow, deny } = await this.rightsOfEveryone(channel);
        return allow & SEND_MESSAGES ? 'allowed' : deny & SEND_MESSAGES ? 'denied' : 'inherited';
      },
      impose: ({ channel }) => this.setRightToSend(channel, 'denied'),
      lift: ({ channel }, before) => this.setRightToSend(channel, before === 'allowed' ? before : 'inherited'),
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

  private fetch(id: string) {
    return this.rest.call('GET', route`/channels/${id}`, DiscordChannel);
  }

  /** The role @everyone has its guild's id. */
  private async rightsOfEveryone(channel: string) {
    const { guild_id: role, permission_overwrites } = await this.fetch(channel);
    if (!role) throw new Refused('bad_request', 'a direct channel cannot be muted');
    const overwrite = permission_overwrites?.find(({ id }) => id === role);
    return { role, allow: BigInt(overwrite?.allow ?? 0), deny: BigInt(overwrite?.deny ?? 0) };
  }

  private async setRightToSend(channel: string, right: Right): Promise<void> {
    const { role, allow, deny } = await this.rightsOfEveryone(channel);
    const withBit = (bits: bigint, isSet: boolean) => String(isSet ? bits | SEND_MESSAGES : bits & ~SEND_MESSAGES);
    const body = {
      type: ROLE_OVERWRITE,
      allow: withBit(allow, right === 'allowed'),
      deny: withBit(deny, right === 'denied'),
    };
    await this.rest.act('PUT', route`/channels/${channel}/permissions/${role}`, body);
  }
}
