import { bareEmoji, emojiSegment, type List, type Params, PinEchoes, pageOf, type User } from '../../src/kit/index.js';
import type { Directory } from './directory.js';
import { type Messages, messageRoute } from './messages.js';
import { isAbout, route, type StoatRest } from './rest.js';

function reactionsRoute({ channel_id, message_id, emoji_id }: Params<'reaction.clear'>): string {
  const all = `${messageRoute(channel_id, message_id)}/reactions`;
  if (emoji_id === undefined) return all;
  return `${all}/${emojiSegment(emoji_id)}`;
}

/** Reactions and pins. */
export class Marks {
  readonly pinEchoes = new PinEchoes();

  constructor(
    private readonly rest: StoatRest,
    private readonly directory: Directory,
    private readonly messages: Messages,
  ) {}

  async react(params: Params<'reaction.create'>): Promise<void> {
    await this.rest.act('PUT', reactionsRoute(params));
  }

  async unreact(params: Params<'reaction.delete'>): Promise<void> {
    await this.rest.act('DELETE', reactionsRoute(params) + (params.user_id ? route`?user_id=${params.user_id}` : ''));
  }

  async clear(params: Params<'reaction.clear'>): Promise<void> {
    await this.rest.act('DELETE', reactionsRoute(params) + (params.emoji_id === undefined ? '' : '?remove_all=true'));
  }

  async reactors({ channel_id, message_id, emoji_id, next }: Params<'reaction.list'>): Promise<List<User>> {
    const { reactions } = await this.messages.fetch(channel_id, message_id);
    const ids = Object.entries(reactions ?? {}).flatMap(([emoji, users]) =>
      // Stoat takes an emoji with or without its variation selector.
      bareEmoji(emoji) === bareEmoji(emoji_id) ? users : [],
    );
    return pageOf(
      ids.map((id) => this.directory.user(id)),
      ({ id }) => id,
      next,
    );
  }

  async pin({ channel_id, message_id }: Params<'pin.create'>, isPinned: boolean): Promise<void> {
    const change = () => this.rest.act(isPinned ? 'POST' : 'DELETE', `${messageRoute(channel_id, message_id)}/pin`);
    await this.pinEchoes.during(message_id, isPinned, change).catch((error: unknown) => {
      if (!isAbout(error, 'AlreadyPinned', 'NotPinned')) throw error;
    });
  }
}
