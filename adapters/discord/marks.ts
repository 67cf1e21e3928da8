import { z } from 'zod';
import {
  badPageToken,
  emojiSegment,
  type List,
  type Params,
  PinEchoes,
  pageEndingAt,
  type User,
} from '../../src/kit/index.js';
import { pageQuery } from './guilds.js';
import { toUser } from './inbound.js';
import { DiscordMessage, DiscordUser, isDiscordId } from './objects.js';
import { type DiscordRest, route } from './rest.js';
import { messageRoute } from './sender.js';

const Pins = z.object({
  items: z.array(z.object({ pinned_at: z.string(), message: DiscordMessage })),
  has_more: z.boolean(),
});

function reactionsRoute({ channel_id, message_id, emoji_id }: Params<'reaction.clear'>): `/${string}` {
  const all = `${messageRoute(channel_id, message_id)}/reactions` as const;
  if (emoji_id === undefined) return all;
  // A guild's emoji is written name:id, and any name will do.
  const emoji = isDiscordId(emoji_id) ? `emoji:${emoji_id}` : emoji_id.replace(/^a:(?=\w+:)/, '');
  return `${all}/${emojiSegment(emoji)}`;
}

/** Reactions, pins and the typing sign. */
export class Marks {
  readonly pinEchoes = new PinEchoes();

  constructor(
    private readonly rest: DiscordRest,
    private readonly cdn: string,
  ) {}

  async react(params: Params<'reaction.create'>): Promise<void> {
    await this.rest.act('PUT', `${reactionsRoute(params)}/@me`);
  }

  async unreact(params: Params<'reaction.delete'>): Promise<void> {
    await this.rest.act('DELETE', `${reactionsRoute(params)}${params.user_id ? route`/${params.user_id}` : '/@me'}`);
  }

  async clear(params: Params<'reaction.clear'>): Promise<void> {
    await this.rest.act('DELETE', reactionsRoute(params));
  }

  async reactors(params: Params<'reaction.list'>): Promise<List<User>> {
    const users = await this.rest.call('GET', reactionsRoute(params), z.array(DiscordUser), {
      query: pageQuery(params.next),
    });
    return pageEndingAt(
      users.map((user) => toUser(user, this.cdn)),
      ({ id }) => id,
    );
  }

  async pin({ channel_id, message_id }: Params<'pin.create'>, isPinned: boolean): Promise<void> {
    const address = route`/channels/${channel_id}/messages/pins/${message_id}`;
    await this.pinEchoes.during(message_id, isPinned, () => this.rest.act(isPinned ? 'PUT' : 'DELETE', address));
  }

  async pins({ channel_id, next }: Params<'pin.list'>): Promise<List<DiscordMessage>> {
    if (next && Number.isNaN(Date.parse(next))) throw badPageToken();
    const query = { before: next || undefined };
    const { items, has_more } = await this.rest.call('GET', route`/channels/${channel_id}/messages/pins`, Pins, {
      query,
    });
    return { data: items.map(({ message }) => message), next: has_more ? items.at(-1)?.pinned_at : undefined };
  }

  async showTyping(channel: string): Promise<void> {
    await this.rest.act('POST', route`/channels/${channel}/typing`);
  }
}
