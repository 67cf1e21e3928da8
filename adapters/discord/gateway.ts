import { Client, Events, GatewayIntentBits, Options, SimpleShardingStrategy } from 'discord.js';
import { z } from 'zod';
import {
  Backoff,
  type Context,
  codeOf,
  type Emoji,
  messageOf,
  pause,
  Refused,
  Unavailable,
} from '../../src/kit/index.js';
import type { NamedChannel } from './channel-names.js';
import { BAD_TOKEN, toFailure } from './failures.js';
import { restOptions } from './rest.js';
import type { Settings } from './settings.js';

const Dispatch = z.object({ t: z.string(), d: z.unknown() });
const NOT_FOR_THE_LIBRARY = /^(MESSAGE|TYPING|INTERACTION)_/;
const LONGEST_RECONNECT_MS = 30_000;

const INTENTS = [
  GatewayIntentBits.Guilds,
  GatewayIntentBits.GuildExpressions,
  GatewayIntentBits.GuildMessages,
  GatewayIntentBits.GuildMessageReactions,
  GatewayIntentBits.GuildMessageTyping,
  GatewayIntentBits.DirectMessages,
  GatewayIntentBits.DirectMessageReactions,
  GatewayIntentBits.MessageContent,
];

export const NO_CONTENT =
  'the Message Content intent is off; turn it on in the developer portal under Bot, Privileged Gateway Intents';

const CLOSE_CAUSES: Record<number, string> = {
  4004: BAD_TOKEN,
  4014: NO_CONTENT,
};

/** One login to the gateway. The library resumes it after a break; `close` ends it for good. */
export class Gateway {
  private readonly client: Client;
  private readonly closed = new AbortController();
  private readonly backoff = new Backoff();
  private breaks = 0;
  private mustWait = false;
  private hadSession = false;

  constructor(
    private readonly settings: Settings,
    private readonly context: Context,
    seesMembers: boolean,
    onDispatch: (type: string, data: unknown) => void,
  ) {
    this.client = new Client({
      intents: [...INTENTS, ...(seesMembers ? [GatewayIntentBits.GuildMembers] : [])],
      rest: restOptions(settings),
      makeCache: Options.cacheWithLimits({ MessageManager: 0, UserManager: 100, GuildMemberManager: 100 }),
      ws: {
        buildStrategy: (manager) => {
          // The library reconnects twice a second without end, even after destroy(). It reads its session before
          // each try, and that is the one place where it can be slowed down or stopped.
          const retrieve = manager.options.retrieveSessionInfo;
          manager.options.retrieveSessionInfo = (shard) => {
            const session = retrieve(shard);
            if (session) this.hadSession = true;
            // The library would log in again by itself, past the core's count of logins.
            else if (this.hadSession && !this.closed.signal.aborted) this.giveUp();
            return this.beforeReconnect()?.then(() => retrieve(shard)) ?? session;
          };
          return new SimpleShardingStrategy(manager);
        },
      },
    });
    // The library's own events skip what it has not cached, and change order around the time it becomes ready.
    this.client.on(Events.Raw, (packet: unknown) => {
      const dispatch = Dispatch.safeParse(packet).data;
      if (dispatch) onDispatch(dispatch.t, dispatch.d);
      // Next the library would build objects that nobody reads, and end the process on a shape that it does not expect.
      if (packet instanceof Object && NOT_FOR_THE_LIBRARY.test(dispatch?.t ?? '')) Reflect.set(packet, 't', 'HANDLED');
    });
    this.client.on(Events.Error, (error) => context.log.warn(messageOf(error)));
    this.client.on(Events.ShardReconnecting, () => this.linkChanged(false));
    this.client.on(Events.ShardResume, () => this.linkChanged(true));
    this.client.on(Events.ShardReady, () => this.linkChanged(true));
  }

  /** Resolves when the guilds have arrived. */
  open(): Promise<void> {
    return new Promise((resolve, reject) => {
      this.client.once(Events.ClientReady, () => resolve());
      this.client.on(Events.ShardDisconnect, ({ code }) => {
        const cause = new Refused('forbidden', CLOSE_CAUSES[code] ?? `Discord closed the connection with code ${code}`);
        reject(cause);
        if (!this.closed.signal.aborted) this.context.lost(cause);
      });
      this.client.login(this.settings.token).catch((error: unknown) => {
        const isBadToken = codeOf(error) === 'TokenInvalid';
        const noLogins = messageOf(error).startsWith('Not enough sessions');
        if (isBadToken) reject(new Refused('forbidden', BAD_TOKEN));
        else reject(noLogins ? new Unavailable(messageOf(error)) : toFailure(error));
      });
    });
  }

  async close(): Promise<void> {
    this.closed.abort();
    await this.client.destroy();
  }

  channel(id: string): { name: string; guildId: string; type: number; parentId: string | null } | undefined {
    const channel = this.client.channels.cache.get(id);
    return channel && !channel.isDMBased() ? channel : undefined;
  }

  writableChannels(): NamedChannel[] {
    return [...this.client.channels.cache.values()].flatMap((channel) => {
      if (channel.isDMBased() || channel.isThread() || channel.isVoiceBased()) return [];
      const { id, name, parent, guild } = channel;
      return channel.isTextBased() || channel.isThreadOnly() ? { id, name, category: parent?.name, guild } : [];
    });
  }

  guild(id: string): { name?: string; icon?: string | null } | undefined {
    return this.client.guilds.cache.get(id);
  }

  emojisOf(guildId: string): Emoji[] {
    return (
      this.client.guilds.cache.get(guildId)?.emojis.cache.map(({ id, name }) => ({ id, name: name ?? undefined })) ?? []
    );
  }

  /** As a message writes it, less the brackets. A name is looked for in one guild only. */
  findEmoji(guildId: string | undefined, { id, name }: { id?: string; name?: string }): string | undefined {
    const guilds = this.client.guilds.cache;
    const own = guilds.get(guildId ?? '')?.emojis.cache.filter((emoji) => emoji.available !== false);
    const found =
      (id ? guilds.find(({ emojis }) => emojis.cache.has(id))?.emojis.cache.get(id) : undefined) ??
      own?.find((emoji) => emoji.name === name) ??
      own?.find((emoji) => emoji.name?.toLowerCase() === name?.toLowerCase());
    return found && `${found.animated ? 'a:' : ''}${found.name}:${found.id}`;
  }

  threadsIn(parentId: string): string[] {
    return [
      ...this.client.channels.cache.filter((channel) => channel.isThread() && channel.parentId === parentId).keys(),
    ];
  }

  roleName(id: string): string | undefined {
    return this.client.guilds.cache.find((guild) => guild.roles.cache.has(id))?.roles.cache.get(id)?.name;
  }

  private giveUp(): void {
    this.closed.abort();
    this.context.lost(new Unavailable('Discord has ended the session'));
  }

  private linkChanged(up: boolean): void {
    if (this.closed.signal.aborted) return;
    if (up) this.backoff.reset();
    this.breaks = up ? 0 : this.breaks + 1;
    // Discord asks for a resume now and then, so one break alone is no reason to wait.
    this.mustWait = this.breaks > 1;
    this.context.linkChanged(up);
  }

  private beforeReconnect(): Promise<void> | undefined {
    const { signal } = this.closed;
    if (signal.aborted) return new Promise(() => {});
    if (!this.mustWait) return undefined;
    this.mustWait = false;
    return pause(this.backoff.next(LONGEST_RECONNECT_MS), signal).then(() => this.beforeReconnect());
  }
}
