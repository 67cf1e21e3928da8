import type { z } from 'zod';
import { type Emoji, type Guild, type Place, Recent, unlessRefused } from '../../src/kit/index.js';
import type { Gateway } from './gateway.js';
import type { Directory } from './inbound.js';
import { DiscordChannel, isThread, PUBLIC_THREAD, toChannel, toGuild } from './resources.js';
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

  rememberThread(id: string, parent_id: string, name: string): void {
    this.remember({ id, type: PUBLIC_THREAD, name, parent_id, guild_id: this.known(parent_id)?.guild_id });
  }

  /** An event without a guild comes from a direct channel. */
  notice({ channel_id: id, guild_id }: { channel_id: string; guild_id?: string }): void {
    if (!guild_id && !this.known(id)) this.remember({ id, type: 1 });
  }

  known(id: string): Known | undefined {
    const cached = this.gateway?.channel(id);
    if (!cached) return this.seen.get(id);
    return { id, type: cached.type, name: cached.name, guild_id: cached.guildId, parent_id: cached.parentId };
  }

  /** For a thread, the channel that it is in. */
  hubOf(id: string): string {
    const known = this.known(id);
    return (isThread(known?.type) && known?.parent_id) || id;
  }

  async locate(id: string): Promise<Place> {
    const known = this.known(id) ?? (await this.fetch(id));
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
