import { randomBytes } from 'node:crypto';
import {
  type Channel,
  ChannelType,
  type Context,
  type List,
  type Params,
  Refused,
  sendRightMutes,
} from '../../src/kit/index.js';
import type { Directory } from './directory.js';
import { idAt } from './ids.js';
import { StoatChannel, StoatServer } from './objects.js';
import { route, type StoatRest } from './rest.js';

const SEND_MESSAGE = 1n << 22n;

type Categories = NonNullable<StoatServer['categories']>;

const toCategory = ({ id, title }: Categories[number]): Channel => ({ id, type: ChannelType.category, name: title });

/** The `channel.*` methods. A category is no channel on Stoat, but an entry of its server. */
export class Channels {
  readonly mutes: ReturnType<typeof sendRightMutes>;

  constructor(
    private readonly rest: StoatRest,
    private readonly directory: Directory,
    context: Context,
  ) {
    this.mutes = sendRightMutes(context, SEND_MESSAGE, async (id) => {
      const { server, default_permissions: rights } = await directory.fetchChannel(id);
      if (!server) throw new Refused('bad_request', 'a direct channel cannot be muted');
      return {
        allow: BigInt(rights?.a ?? 0),
        deny: BigInt(rights?.d ?? 0),
        set: (allow, deny) =>
          rest.act('PUT', route`/channels/${id}/permissions/default`, {
            permissions: { allow: Number(allow), deny: Number(deny) },
          }),
      };
    });
  }

  async get(id: string): Promise<Channel> {
    const category = this.serverOfCategory(id)?.categories?.find((other) => other.id === id);
    return category ? toCategory(category) : this.directory.channel(await this.directory.fetchChannel(id));
  }

  list(guildId: string): List<Channel> {
    const { servers, channels } = this.directory;
    const server = servers.get(guildId);
    if (!server) throw new Refused('not_found', 'the bot is in no such server');
    const inServer = [...channels.values()].filter((channel) => channel.server === guildId);
    return {
      data: [
        ...(server.categories ?? []).map(toCategory),
        ...inServer.map((channel) => this.directory.channel(channel)),
      ],
    };
  }

  async create({
    guild_id,
    data: { name, type = ChannelType.text, parent_id },
  }: Params<'channel.create'>): Promise<Channel> {
    if (!name) throw new Refused('bad_request', 'data.name: is required');
    if (type === ChannelType.direct)
      throw new Refused('bad_request', 'data.type: open a direct channel with user.channel.create');
    if (type === ChannelType.category) {
      const id = idAt(Date.now()).slice(0, 10) + randomBytes(8).toString('hex').toUpperCase();
      await this.changeCategories(guild_id, (categories) => [...categories, { id, title: name, channels: [] }]);
      return this.get(id);
    }
    this.requireCategory(guild_id, parent_id);
    const body = { name, type: type === ChannelType.voice ? 'Voice' : 'Text' };
    const channel = await this.rest.call('POST', route`/servers/${guild_id}/channels`, StoatChannel, body);
    this.directory.learn({ channels: [channel] });
    if (parent_id) await this.move(guild_id, channel._id, parent_id);
    return this.directory.channel(channel);
  }

  async update({ channel_id: id, data: { name, parent_id } }: Params<'channel.update'>): Promise<void> {
    const owner = this.serverOfCategory(id);
    if (owner) {
      const rename = (category: Categories[number]) =>
        category.id === id ? { ...category, title: name ?? category.title } : category;
      return this.changeCategories(owner._id, (categories) => categories.map(rename));
    }
    const server = parent_id && (await this.directory.locate(id)).guild?.id;
    this.requireCategory(server, parent_id);
    if (name !== undefined) await this.rest.act('PATCH', route`/channels/${id}`, { name });
    if (server && parent_id) await this.move(server, id, parent_id);
  }

  remove(id: string): Promise<void> {
    const owner = this.serverOfCategory(id);
    if (!owner) return this.rest.act('DELETE', route`/channels/${id}`);
    return this.changeCategories(owner._id, (categories) => categories.filter((category) => category.id !== id));
  }

  async openDirect(userId: string): Promise<Channel> {
    const channel = await this.rest.call('GET', route`/users/${userId}/dm`, StoatChannel);
    this.directory.learn({ channels: [channel] });
    return this.directory.channel(channel);
  }

  private serverOfCategory(id: string): StoatServer | undefined {
    return [...this.directory.servers.values()].find(({ categories }) =>
      categories?.some((category) => category.id === id),
    );
  }

  private requireCategory(server: string | undefined, id: string | undefined): void {
    if (id && (!server || this.serverOfCategory(id)?._id !== server)) {
      throw new Refused('not_found', "data.parent_id: the channel's server has no such category");
    }
  }

  private move(server: string, id: string, parent: string): Promise<void> {
    return this.changeCategories(server, (categories) =>
      categories.map((category) => ({
        ...category,
        channels: [...category.channels.filter((other) => other !== id), ...(category.id === parent ? [id] : [])],
      })),
    );
  }

  private async changeCategories(server: string, change: (categories: Categories) => Categories): Promise<void> {
    const before = this.directory.servers.get(server);
    if (!before) throw new Refused('not_found', 'the bot is in no such server');
    const body = { categories: change(before.categories ?? []) };
    this.directory.learn({ servers: [await this.rest.call('PATCH', route`/servers/${server}`, StoatServer, body)] });
  }
}
