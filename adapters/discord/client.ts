import { z } from 'zod';
import {
  type Author,
  asCopy,
  type Client,
  type Context,
  type Draft,
  Inbox,
  isRefusal,
  type PageSource,
  type PlatformEvent,
  type Posted,
  Refused,
  type TreeMessage,
  Unavailable,
  type User,
  unlessRefused,
  type Voice,
} from '../../src/adapter/index.js';
import { Gateway } from './gateway.js';
import { idAt, readHistory } from './history.js';
import { type Directory, DiscordId, DiscordMessage, DiscordUser, isWritten, toTreeMessage, toUser } from './inbound.js';
import { fingerprint, toDiscordText } from './outbound.js';
import { DiscordRest } from './rest.js';
import { messageRoute, Sender } from './sender.js';
import type { Settings } from './settings.js';
import { type Identity, Webhooks } from './webhooks.js';

const Ready = z.object({ user: DiscordUser, application: z.object({ id: DiscordId }).optional() });
const Deletion = z.object({ channel_id: DiscordId, id: DiscordId.optional(), ids: z.array(DiscordId).default([]) });

/** Allows for Discord's clock being behind ours. */
const CLOCK_MARGIN_MS = 60_000;
/** A send in doubt, if it arrived, is among the first messages after it began. */
const MOST_SEARCHED = 500;

export class DiscordClient implements Client {
  readonly sender: Sender;
  private readonly rest: DiscordRest;
  private readonly webhooks: Webhooks;
  private readonly inbox: Inbox;
  private readonly directory: Directory;
  private gateway: Gateway | undefined;
  private login: Identity | undefined;

  constructor(
    private readonly settings: Settings,
    private readonly context: Context,
  ) {
    this.rest = new DiscordRest(settings, context.lost);
    this.webhooks = new Webhooks(this.rest, context);
    this.sender = new Sender(this.rest, this.webhooks, context);
    this.inbox = new Inbox(context);
    this.directory = {
      cdn: settings.cdn_url,
      channelName: (id) => this.gateway?.channel(id)?.name,
      roleName: (id) => this.gateway?.roleName(id),
    };
  }

  async connect(): Promise<User> {
    this.gateway = new Gateway(this.settings, this.context, (type, data) => this.dispatched(type, data));
    await this.gateway.open();
    return this.self.user;
  }

  async disconnect(): Promise<void> {
    await this.gateway?.close();
    await this.inbox.drained();
  }

  async join(channel: string): Promise<void> {
    if (this.gateway?.channel(channel)) return;
    await this.rest.call('GET', `/channels/${channel}`, z.unknown()).catch((error: unknown) => {
      if (!isRefusal(error)) throw error;
      const cure = 'check the id, add the bot to its server and grant it View Channel';
      throw new Refused(error.reason, `the bot cannot see this channel; ${cure} (${error.message})`);
    });
  }

  voice(channel: string, author: Author | undefined, earlier?: string): Promise<Voice> {
    return this.sender.voice(channel, this.self, author, earlier);
  }

  link(channel: string, messageId: string): string | undefined {
    const guild = this.gateway?.channel(channel)?.guildId;
    return guild && `https://discord.com/channels/${guild}/${channel}/${messageId}`;
  }

  /** Webhooks have no nonce, and the bot's is remembered for a few minutes only. */
  async findPosted({ channel, content }: Draft, since: number): Promise<Posted[]> {
    const from = idAt(since - CLOCK_MARGIN_MS);
    const recent = (await unlessRefused(readHistory(this.rest, channel, 'after', from, MOST_SEARCHED))) ?? [];
    const sought = fingerprint(toDiscordText(content));
    const found: Posted[] = [];
    for (const message of recent) {
      const matches = fingerprint(message.content) === sought && (await this.isOwn(message));
      if (matches) found.push({ id: message.id, createdAt: message.timestamp });
    }
    return found;
  }

  history(channel: string): PageSource<TreeMessage> {
    const present = async (message: DiscordMessage) => {
      const tree = toTreeMessage(message, this.directory);
      return message.webhook_id && (await this.isOwn(message)) ? asCopy(tree, this.self.user) : tree;
    };
    return {
      get: async (id) => present(await this.rest.call('GET', messageRoute(channel, id), DiscordMessage)),
      read: async (direction, anchor, count) =>
        Promise.all((await readHistory(this.rest, channel, direction, anchor, count)).map(present)),
    };
  }

  private get self(): Identity {
    if (!this.login) throw new Unavailable('Discord has not said who the bot is');
    return this.login;
  }

  private async isOwn({ author, webhook_id, application_id }: DiscordMessage): Promise<boolean> {
    if (!webhook_id) return author.id === this.self.user.id;
    if (application_id && application_id === this.self.applicationId) return true;
    return (await this.webhooks.withId(webhook_id)) !== undefined;
  }

  private dispatched(type: string, data: unknown): void {
    if (type === 'READY') {
      if (this.login)
        this.context.log.warn('the session could not be resumed; what was written meanwhile is not bridged');
      const ready = Ready.safeParse(data).data;
      const user = ready && toUser(ready.user, this.settings.cdn_url);
      if (user) this.login = { user, applicationId: ready?.application?.id };
    } else if (type === 'GUILD_CREATE' || type === 'CHANNEL_CREATE' || type === 'CHANNEL_UPDATE') {
      this.context.retryRooms();
    } else if (type === 'MESSAGE_CREATE' || type === 'MESSAGE_UPDATE') {
      const message = DiscordMessage.safeParse(data).data;
      if (message) this.inbox.add(message.channel_id, () => this.eventOf(type, message));
      else if (type === 'MESSAGE_CREATE') this.context.log.warn('a message of an unexpected shape was not bridged');
    } else if (type === 'MESSAGE_DELETE' || type === 'MESSAGE_DELETE_BULK') {
      const deletion = Deletion.safeParse(data).data;
      if (!deletion) return;
      const channel = deletion.channel_id;
      for (const messageId of deletion.id ? [deletion.id] : deletion.ids) {
        this.inbox.add(channel, async () => ({ type: 'message-deleted', channel, messageId }));
      }
    }
  }

  private async eventOf(type: string, native: DiscordMessage): Promise<PlatformEvent | undefined> {
    if (!isWritten(native) || (await this.isOwn(native))) return undefined;
    const event = { channel: native.channel_id, message: toTreeMessage(native, this.directory) };
    if (type === 'MESSAGE_CREATE') {
      return { ...event, type: 'message-created', persona: native.webhook_id ? native.author.username : undefined };
    }
    // Link previews and pins raise updates too.
    return native.edited_timestamp ? { ...event, type: 'message-updated' } : undefined;
  }
}
