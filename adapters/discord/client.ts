import { z } from 'zod';
import {
  type Author,
  type Client,
  type Context,
  type Draft,
  type HistoryReader,
  type HttpResponse,
  idOrderedReader,
  type NativeRequest,
  type Place,
  type Posted,
  requireVisible,
  Unavailable,
  type User,
  type Voice,
} from '../../src/kit/index.js';
import { DiscordHistory } from './catch-up.js';
import { channelNamed, isChannelName } from './channel-names.js';
import { Channels } from './channels.js';
import { Gateway } from './gateway.js';
import { Guilds } from './guilds.js';
import { toUser } from './inbound.js';
import { Marks } from './marks.js';
import { Messages } from './messages.js';
import { DiscordId, type DiscordMessage, DiscordUser } from './objects.js';
import { MEMBERS_INTENT } from './permissions.js';
import { Places } from './places.js';
import { Receiver } from './receiver.js';
import { isOpenThread } from './resources.js';
import { DiscordRest } from './rest.js';
import { Sender } from './sender.js';
import type { Settings } from './settings.js';
import { type Identity, Webhooks } from './webhooks.js';

const WithId = z.object({ id: DiscordId });
const Ready = z.object({ user: DiscordUser, application: WithId.optional(), guilds: z.array(WithId).default([]) });
const Application = z.object({ flags: z.number() });

export class DiscordClient implements Client {
  readonly history: HistoryReader;
  readonly sender: Sender;
  readonly channels: Channels;
  readonly guilds: Guilds;
  readonly marks: Marks;
  readonly messages: Messages;
  private readonly rest: DiscordRest;
  private readonly webhooks: Webhooks;
  private readonly places: Places;
  private readonly receiver: Receiver;
  private gateway: Gateway | undefined;
  private login: Identity | undefined;
  private seesMembers = false;

  constructor(
    private readonly settings: Settings,
    private readonly context: Context,
  ) {
    this.rest = new DiscordRest(settings, context.lost);
    this.webhooks = new Webhooks(this.rest, context);
    this.places = new Places(settings.cdn_url, this.rest);
    this.sender = new Sender(this.rest, this.webhooks, this.places, context);
    this.channels = new Channels(this.rest, this.places, context);
    this.guilds = new Guilds(this.rest, this.places);
    this.marks = new Marks(this.rest, settings.cdn_url);
    const own = {
      user: () => this.self.user,
      wrote: (message: DiscordMessage) => this.isOwn(message),
      pinned: (messageId: string, isPinned: boolean) => this.marks.pinEchoes.covers(messageId, isPinned),
    };
    const pages = new DiscordHistory(this.rest, this.places, this.marks, own);
    this.messages = new Messages(this.rest, this.places, this.marks, pages, own);
    this.receiver = new Receiver(context, this.rest, this.places, own);
    this.history = idOrderedReader(context, pages);
  }

  async connect(ended: AbortSignal): Promise<User> {
    // Asking for an intent that is off would end the login, and bridging does without this one.
    const application = await this.rest.call('GET', '/applications/@me', Application).catch(() => undefined);
    ended.throwIfAborted();
    if (application) this.seesMembers = (application.flags & MEMBERS_INTENT) !== 0;
    this.gateway = new Gateway(this.settings, this.context, this.seesMembers, (type, data) =>
      this.dispatched(type, data),
    );
    this.places.gateway = this.gateway;
    await this.gateway.open();
    return this.self.user;
  }

  async disconnect(): Promise<void> {
    await this.gateway?.close();
  }

  lacks(feature: string): boolean {
    return feature === 'guild.member.list' && !this.seesMembers;
  }

  locate(channel: string): Promise<Place> {
    return this.places.locate(channel);
  }

  /** A private thread is for those invited, and is not bridged with its channel. */
  threadOf(channel: string): { hub: string; name: string } | undefined {
    const { type, parent_id: hub, name } = this.places.known(channel) ?? {};
    return hub && isOpenThread(type) ? { hub, name: name ?? '' } : undefined;
  }

  openThread(hub: string, rootId: string, name: string): Promise<boolean> {
    return this.channels.openThread(hub, rootId, name);
  }

  async emoji(channel: string, emoji: { id?: string; name?: string }): Promise<string | undefined> {
    return this.gateway?.findEmoji(this.places.known(channel)?.guild_id, emoji);
  }

  native(request: NativeRequest): Promise<HttpResponse> {
    return this.rest.native(request);
  }

  async resolve(name: string): Promise<string> {
    return isChannelName(name) ? channelNamed(name, this.gateway?.writableChannels() ?? [], this.context) : name;
  }

  async join(channel: string): Promise<void> {
    if (!this.gateway?.channel(channel))
      await requireVisible(this.rest.call('GET', `/channels/${channel}`, z.unknown()));
  }

  voice(channel: string, author: Author | undefined, earlier?: string): Promise<Voice> {
    return this.sender.voice(channel, this.self, author, earlier);
  }

  link(channel: string, messageId: string): string | undefined {
    const guild = this.places.known(channel)?.guild_id;
    return guild && `https://discord.com/channels/${guild}/${channel}/${messageId}`;
  }

  findPosted(draft: Draft, since: number): Promise<Posted[]> {
    return this.messages.find(draft, since, this.receiver.echoes);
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
      const ready = Ready.safeParse(data).data;
      const user = ready && toUser(ready.user, this.settings.cdn_url);
      if (user) this.login = { user, applicationId: ready?.application?.id };
      this.receiver.notices.reset(ready?.guilds.map(({ id }) => id) ?? []);
    } else if (type !== 'RESUMED') {
      if (type === 'GUILD_CREATE' || type === 'CHANNEL_CREATE' || type === 'CHANNEL_UPDATE') this.context.retryRooms();
      this.receiver.receive(type, data);
    }
  }
}
