import type { z } from 'zod';
import { type Emoji, type Guild, type Place, Recent, unlessRefused } from '../../src/adapter/index.js';
import type { Gateway } from './gateway.js';
import type { Directory } from './inbound.js';
import { DiscordChannel, toChannel, toGuild } from './resources.js';
import { type DiscordRest, route } from './rest.js';

type Known = z.infer<typeof DiscordChannel>;

/** What channels, guilds and roles are called: from the gateway's cache, and else from what has been seen. */
export class Places implements Directory {
  gateway: Gateway | undefined;
  /** Direct channels and archived threads, which the gateway does not keep. */
  private readonly seen = new Recent<Known>(10_000);

  constructor(
    readonly cdn: string,
    private readonly rest: DiscordRest,
  ) {}

  channelName(id: string): string | undefined {
    return this.gateway?.channel(id)?.name;
  }

  roleName(id: string): string | undefined {
    return this.gateway?.roleName(id);
  }

  emojisOf(guildId: string): Emoji[] {
    return this.gateway?.emojisOf(guildId) ?? [];
  }

  guild(id: string): Guild {
    const known = this.gateway?.guild(id);
    return toGuild({ id, name: known?.name, icon: known?.icon }, this.cdn);
  }

  remember(channel: Known): void {
    this.seen.set(channel.id, channel);
  }

  /** An event without a guild comes from a direct channel. */
  notice({ channel_id: id, guild_id }: { channel_id: string; guild_id?: string }): void {
    if (!this.seen.has(id)) this.remember({ id, guild_id, type: guild_id ? 0 : 1 });
  }

  async locate(id: string): Promise<Place> {
    const cached = this.gateway?.channel(id);
    const known = cached
      ? { id, type: cached.type, name: cached.name, guild_id: cached.guildId, parent_id: cached.parentId }
      : (this.seen.get(id) ?? (await this.fetch(id)));
    return { channel: toChannel(known), guild: known.guild_id ? this.guild(known.guild_id) : undefined };
  }

  private async fetch(id: string): Promise<Known> {
    const channel = (await unlessRefused(this.rest.call('GET', route`/channels/${id}`, DiscordChannel))) ?? {
      id,
      type: 0,
    };
    this.remember(channel);
    return channel;
  }
}
