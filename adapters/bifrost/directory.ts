import { z } from 'zod';
import {
  type Channel,
  ChannelType,
  type Guild,
  type GuildMember,
  type List,
  type Notice,
  notice,
  type Params,
  People,
  pageOf,
  Refused,
  type Rest,
  Serial,
} from '../../src/kit/index.js';
import { BifrostChannel, BifrostGuild, BifrostUser, toChannel, toGuild, toUser } from './inbound.js';
import { checked } from './rest.js';

/** By id: the guilds, and their channels. */
type Snapshot = Map<string, { guild: Guild; channel?: Channel }>;

function changes(before: Snapshot, after: Snapshot): Notice[] {
  return [...new Map([...before, ...after])].flatMap(([id, place]) => {
    const [was, is] = [before.get(id), after.get(id)].map((it) => it && JSON.stringify(it.channel ?? it.guild));
    const change = was ? (is ? 'updated' : 'removed') : 'added';
    return was === is ? [] : [notice(`${place.channel ? 'channel' : 'guild'}-${change}`, place)];
  });
}

/** Guilds, channels and users. No route leads from a channel to its guild, so all of them are kept. */
export class Directory {
  readonly people = new People(async (id) => toUser(await this.user(id), this.base));
  private known: Snapshot | undefined;
  private readonly reads = new Serial();

  constructor(
    private readonly rest: Rest,
    private readonly base: string,
    private readonly tell: (change: Notice) => void,
  ) {}

  /** Reads them anew, and tells what has changed: most of the server's own events do not. */
  refresh(): Promise<void> {
    return this.reads.run('', async () => {
      const now: Snapshot = new Map();
      for (const guild of await this.allGuilds()) {
        now.set(guild.id, { guild });
        for (const channel of await this.channelsOf(guild.id)) now.set(channel.id, { guild, channel });
      }
      changes(this.known ?? now, now).forEach(this.tell);
      this.known = now;
    });
  }

  async locate(id: string): Promise<{ guild: Guild; channel: Channel }> {
    if (!this.known?.has(id)) await this.refresh();
    const { guild, channel } = this.known?.get(id) ?? {};
    if (guild && channel) return { guild, channel };
    throw new Refused('not_found', 'no guild has such a channel; check the id');
  }

  async guild(id: string): Promise<Guild> {
    return toGuild(await this.rest.call('GET', `/guilds/${checked(id)}`, BifrostGuild), this.base);
  }

  async guilds(next: string | undefined): Promise<List<Guild>> {
    return pageOf(await this.allGuilds(), ({ id }) => id, next);
  }

  async channels(guild: string): Promise<List<Channel>> {
    await this.guild(guild);
    return { data: await this.channelsOf(guild) };
  }

  async createChannel({ guild_id, data: { name, type = ChannelType.text } }: Params<'channel.create'>) {
    if (type !== ChannelType.text) throw new Refused('bad_request', 'data.type: Bifrost has only text channels');
    // The server would make one for a guild that does not exist.
    await this.guild(guild_id);
    const path = `/guilds/${guild_id}/text-channels`;
    return toChannel(await this.rest.call('POST', path, BifrostChannel, { json: { name } }));
  }

  async renameChannel({ channel_id, data: { name } }: Params<'channel.update'>): Promise<void> {
    await this.rest.send('PUT', await this.pathOf(channel_id), { json: { name } });
    await this.refresh();
  }

  async removeChannel(id: string): Promise<void> {
    await this.rest.send('DELETE', await this.pathOf(id));
    await this.refresh();
  }

  /** Every user is in every guild. */
  async member({ guild_id, user_id }: Params<'guild.member.get'>): Promise<GuildMember> {
    await this.guild(guild_id);
    return { user: await this.people.fetch(user_id) };
  }

  async members({ guild_id, next }: Params<'guild.member.list'>): Promise<List<GuildMember>> {
    await this.guild(guild_id);
    const all = (await this.users()).map((user) => ({ user: toUser(user, this.base) }));
    return pageOf(all, ({ user }) => user.id, next);
  }

  async user(id: string): Promise<BifrostUser> {
    return this.rest.call('GET', `/users/${checked(id)}`, BifrostUser);
  }

  users(): Promise<BifrostUser[]> {
    return this.rest.call('GET', '/users', z.array(BifrostUser));
  }

  private async pathOf(channel: string): Promise<string> {
    return `/guilds/${(await this.locate(channel)).guild.id}/text-channels/${channel}`;
  }

  private async allGuilds(): Promise<Guild[]> {
    return (await this.rest.call('GET', '/guilds', z.array(BifrostGuild))).map((guild) => toGuild(guild, this.base));
  }

  private async channelsOf(guild: string): Promise<Channel[]> {
    const all = await this.rest.call('GET', `/guilds/${guild}/text-channels`, z.array(BifrostChannel));
    return all.sort((a, b) => a.position - b.position).map(toChannel);
  }
}
