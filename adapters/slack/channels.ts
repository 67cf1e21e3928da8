import { z } from 'zod';
import {
  type Channel,
  ChannelType,
  type List,
  maybe,
  maybeText,
  type Params,
  Recent,
  Refused,
  Serial,
  someOf,
  unlessRefused,
} from '../../src/kit/index.js';
import { nextOf, Paged, type SlackApi } from './api.js';
import { hasCode } from './failures.js';
import type { Login } from './login.js';

const flag = maybe(z.boolean());
export const SlackChannel = z.object({
  id: z.string(),
  name: maybeText,
  is_im: flag,
  is_mpim: flag,
  is_private: flag,
  is_member: flag,
  is_archived: flag,
});
type SlackChannel = z.infer<typeof SlackChannel>;
const One = z.object({ channel: SlackChannel }).transform(({ channel }) => channel);
const Listed = Paged.extend({ channels: someOf(SlackChannel) });

/** The workspace's channels, and the `channel.*` methods. */
export class Channels {
  private readonly known = new Recent<Channel>(10_000);
  /** A room keeps its channel through a rename, until the next start. */
  private readonly ids = new Map<string, string>();
  private readonly listings = new Serial();

  constructor(
    private readonly api: SlackApi,
    private readonly login: () => Login,
  ) {}

  remember({ id, name, is_im, is_mpim }: SlackChannel): Channel {
    const channel = { id, type: is_im || is_mpim ? ChannelType.direct : ChannelType.text, name };
    this.known.set(id, channel);
    return channel;
  }

  async find(id: string): Promise<Channel> {
    return this.known.get(id) ?? (await unlessRefused(this.get(id))) ?? this.remember({ id, is_im: id[0] === 'D' });
  }

  /** One after another, since Slack allows few listings a minute and each finds many names. */
  resolve(name: string): Promise<string> {
    const sought = name.slice(1).toLowerCase();
    return this.listings.run('', async () => {
      const pages = this.ids.has(sought) ? [] : this.api.pages('conversations.list', this.listing(1000), Listed);
      for await (const { channels } of pages) {
        for (const { id, name } of channels) if (name && !this.ids.has(name)) this.ids.set(name, id);
        if (this.ids.has(sought)) break;
      }
      const id = this.ids.get(sought);
      if (id) return id;
      throw new Refused('not_found', `Slack shows the bot no such channel; check the name, or ${this.invitation}`);
    });
  }

  async join(channel: string): Promise<void> {
    if (await this.isToBeJoined(channel)) await this.api.act('conversations.join', { channel });
  }

  /** False if the bot is in the channel. Throws if it is not, and cannot get in by itself. */
  async isToBeJoined(channel: string): Promise<boolean> {
    const found = await this.api.call('conversations.info', { channel }, One).catch((error: unknown) => {
      if (!hasCode(error, 'channel_not_found')) throw error;
      throw new Refused('not_found', `the bot cannot see this channel; check the id, or ${this.invitation}`);
    });
    this.remember(found);
    if (found.is_archived) throw new Refused('forbidden', 'the channel is archived; unarchive it');
    if (found.is_member || found.is_im) return false;
    if (this.login().may('channels:join')) return true;
    throw new Refused('forbidden', `the bot is not in it; ${this.invitation}`);
  }

  async get(channel: string): Promise<Channel> {
    return this.remember(await this.api.call('conversations.info', { channel }, One));
  }

  async list(cursor: string | undefined): Promise<List<Channel>> {
    const page = await this.api.call('conversations.list', { ...this.listing(200), cursor }, Listed);
    return { data: page.channels.map((channel) => this.remember(channel)), next: nextOf(page) };
  }

  async create({ name, type = ChannelType.text }: Params<'channel.create'>['data']): Promise<Channel> {
    if (!name) throw new Refused('bad_request', 'data.name: is required');
    if (type !== ChannelType.text) throw new Refused('bad_request', 'data.type: only text channels can be made');
    return this.remember(await this.api.call('conversations.create', { name }, One));
  }

  async rename({ channel_id: channel, data: { name } }: Params<'channel.update'>): Promise<void> {
    if (!name) throw new Refused('bad_request', 'data.name: is all that can be changed');
    this.remember(await this.api.call('conversations.rename', { channel, name }, One));
  }

  async openDirect(users: string): Promise<Channel> {
    return this.remember({ ...(await this.api.call('conversations.open', { users }, One)), is_im: true });
  }

  get invitation(): string {
    return `write /invite @${this.login().user.name} in the channel`;
  }

  private listing(limit: number) {
    const types = this.login().may('groups:read') ? 'public_channel,private_channel' : 'public_channel';
    return { types, exclude_archived: true, limit };
  }
}
