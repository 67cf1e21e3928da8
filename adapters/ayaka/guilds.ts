import { z } from 'zod';
import {
  type Channel,
  ChannelType,
  escapedPath,
  type Guild,
  type Input,
  OutcomeUnknown,
  type Place,
  Recent,
  Refused,
  type Rest,
  unlessRefused,
} from '../../src/kit/index.js';
import { AYAKA_TYPES, AyakaMember, Preview } from './objects.js';

/** Guilds, channels and members. No route gives a channel or a user by its id, so they are found through their guild. */
export class Guilds {
  /** Those that the gateway has named. */
  readonly joined = new Map<string, Guild>();
  /** Of users and channels, for mentions. */
  readonly names = new Recent<string | undefined>(50_000);
  private readonly previews = new Map<string, Preview>();

  constructor(private readonly rest: Rest) {}

  /** Has the guild, or each guild, read again when it is next needed. */
  forget(id?: string): void {
    if (id === undefined) this.previews.clear();
    else this.previews.delete(id);
  }

  /** `GET /guilds/{id}` fails on the server, and the preview has all that it would give. */
  async preview(id: string): Promise<Preview> {
    const preview = await this.rest.call('GET', escapedPath`/guilds/${id}/preview`, Preview, { bucket: 'preview' });
    if (this.joined.has(id)) this.previews.set(id, preview);
    for (const channel of preview.channels) this.names.set(channel.id, channel.name);
    return preview;
  }

  /** Undefined if it has been deleted. */
  async current(id: string): Promise<Preview | undefined> {
    const preview = this.previews.get(id) ?? (await unlessRefused(this.preview(id), 'not_found'));
    if (preview) this.joined.set(id, preview.guild);
    return preview;
  }

  async locate(channelId: string): Promise<Place | undefined> {
    const unread = (id: string) => Number(!this.previews.has(id));
    for (const id of [...this.joined.keys()].sort((a, b) => unread(a) - unread(b))) {
      const preview = await this.current(id);
      const channel = preview?.channels.find((other) => other.id === channelId);
      if (channel) return { channel, guild: preview?.guild };
    }
    return undefined;
  }

  async channel(id: string): Promise<Channel> {
    const place = await this.locate(id);
    if (!place) throw new Refused('not_found', "none of the user's guilds has such a channel");
    return place.channel;
  }

  /** The server makes the channel, and then fails for want of an answer. So it is looked for afterwards. */
  async createChannel({ guild_id, data: { name, type = ChannelType.text, parent_id } }: Input<'channel.create'>) {
    if (!name) throw new Refused('bad_request', 'data.name: a channel needs one');
    if (type !== ChannelType.text && type !== ChannelType.category)
      throw new Refused('bad_request', 'data.type: Ayaka has only text channels and categories');
    const before = new Set((await this.preview(guild_id)).channels.map(({ id }) => id));
    const json = { name, type: AYAKA_TYPES[type === ChannelType.text ? 'text' : 'category'], inside_of: parent_id };
    const path = escapedPath`/guilds/${guild_id}/channels/create`;
    await this.rest.send('POST', path, { json, bucket: 'create channel' }).catch((error: unknown) => {
      if (!(error instanceof OutcomeUnknown)) throw error;
    });
    // From here on no failure may say that nothing has happened.
    const after = await this.preview(guild_id).catch(() => undefined);
    const made = after?.channels.find((channel) => !before.has(channel.id) && channel.name === name.toLowerCase());
    if (!made) throw new OutcomeUnknown('Ayaka does not show the new channel');
    return made;
  }

  async members(guild: string): Promise<AyakaMember[]> {
    const path = escapedPath`/guilds/${guild}/members`;
    const members = await this.rest.call('GET', path, z.array(AyakaMember), { bucket: 'members' });
    for (const member of members) this.remember(member);
    return members;
  }

  async member({ guild_id, user_id }: Input<'guild.member.get'>): Promise<AyakaMember> {
    const member = (await this.members(guild_id)).find(({ user }) => user.id === user_id);
    if (!member) throw new Refused('not_found', 'the guild has no such member');
    return member;
  }

  remember({ user, nick }: AyakaMember): void {
    this.names.set(user.id, nick ?? user.name);
  }
}
