import { z } from 'zod';
import { nameOfEmoji, toEmoji } from '../../src/kit/formats/slack/index.js';
import {
  type List,
  type Params,
  type People,
  pageOf,
  Refused,
  someOf,
  type User,
  unlessRefused,
} from '../../src/kit/index.js';
import type { SlackApi } from './api.js';
import { requireTs } from './ids.js';
import { SlackMessage } from './inbound.js';
import type { Login } from './login.js';

const Reacted = z.object({ message: SlackMessage.pick({ reactions: true }) });
const Pins = z.object({ items: someOf(z.object({ created: z.number(), message: SlackMessage })) });

const itemOf = ({ channel_id, message_id }: Params<'pin.create'>) => ({
  channel: channel_id,
  timestamp: requireTs(message_id),
});

/** Reactions and pins. */
export class Marks {
  constructor(
    private readonly api: SlackApi,
    private readonly login: () => Login,
    private readonly people: People,
  ) {}

  async react(params: Params<'reaction.create'>): Promise<void> {
    await this.api.act('reactions.add', { ...itemOf(params), name: nameOfEmoji(params.emoji_id) }, 'already_reacted');
  }

  async unreact(params: Params<'reaction.delete'>): Promise<void> {
    if (params.user_id && params.user_id !== this.login().user.id) {
      throw new Refused('forbidden', 'Slack lets a bot remove only its own reactions');
    }
    await this.api.act('reactions.remove', { ...itemOf(params), name: nameOfEmoji(params.emoji_id) }, 'no_reaction');
  }

  async reactors(params: Params<'reaction.list'>): Promise<List<User>> {
    const { data, next } = pageOf(await this.reactorIds(params), (id) => id, params.next);
    return { data: await Promise.all(data.map((id) => this.people.get(id))), next };
  }

  /** History lists only some of the people behind a popular reaction. */
  async usersOf(channel_id: string, message_id: string, { name, count, users }: SlackMessage['reactions'][number]) {
    const all =
      users.length < count && (await unlessRefused(this.reactorIds({ channel_id, message_id, emoji_id: name })));
    return Promise.all((all || users).map((id) => this.people.get(id)));
  }

  async pin(params: Params<'pin.create'>): Promise<void> {
    await this.api.act('pins.add', itemOf(params), 'already_pinned');
  }

  async unpin(params: Params<'pin.delete'>): Promise<void> {
    await this.api.act('pins.remove', itemOf(params), 'no_pin', 'not_pinned');
  }

  async pins(channel: string): Promise<SlackMessage[]> {
    const { items } = await this.api.call('pins.list', { channel }, Pins);
    return items.sort((a, b) => b.created - a.created).map(({ message }) => message);
  }

  private async reactorIds(params: Params<'reaction.create'>): Promise<string[]> {
    const { id } = toEmoji(nameOfEmoji(params.emoji_id));
    const { message } = await this.api.call('reactions.get', { ...itemOf(params), full: true }, Reacted);
    return message.reactions.flatMap(({ name, users }) => (toEmoji(name).id === id ? users : []));
  }
}
