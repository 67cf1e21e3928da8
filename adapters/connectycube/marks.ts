import { z } from 'zod';
import {
  Id,
  type Input,
  type List,
  Refused,
  type Rest,
  type TreeMessage,
  type User,
  unlessRefused,
  xmlSafe,
} from '../../src/kit/index.js';
import type { Dialogs } from './dialogs.js';
import type { Members } from './members.js';
import type { Messages } from './messages.js';
import { objectId } from './objects.js';

const Reactors = z.record(z.string(), z.array(Id)).nullish();

const reactionsRoute = (message: string) => `/chat/Message/${objectId(message)}/reactions`;

/** Reactions and pins. */
export class Marks {
  constructor(
    private readonly parts: { rest: Rest; dialogs: Dialogs; messages: Messages; members: Members; selfId(): string },
  ) {}

  async react({ message_id, emoji_id, user_id }: Input<'reaction.delete'>, action: 'add' | 'remove'): Promise<void> {
    const { rest, selfId } = this.parts;
    if (user_id && user_id !== selfId()) throw new Refused('forbidden', "nobody can remove another's reaction");
    await rest.send('PUT', reactionsRoute(message_id), { json: { [action]: xmlSafe(emoji_id) } });
  }

  async reactors({ message_id, emoji_id, next }: Input<'reaction.list'>): Promise<List<User>> {
    const { rest, members } = this.parts;
    const all = new Map(Object.entries((await rest.call('GET', reactionsRoute(message_id), Reactors)) ?? {}));
    return members.page(all.get(emoji_id) ?? [], next);
  }

  /** Pins are a list in the dialog, which would take any id, and one twice. */
  async pin({ channel_id, message_id }: Input<'pin.create'>, isPinned: boolean): Promise<void> {
    const { dialogs, messages } = this.parts;
    if (isPinned) await messages.fetch(channel_id, message_id);
    if ((await dialogs.fetch(channel_id)).pinned_messages_ids.includes(message_id) === isPinned) return;
    await dialogs.update(channel_id, { [isPinned ? 'push_all' : 'pull_all']: { pinned_messages_ids: [message_id] } });
  }

  async pins(channel: string): Promise<List<TreeMessage>> {
    const { dialogs, messages } = this.parts;
    const data: TreeMessage[] = [];
    for (const id of (await dialogs.fetch(channel)).pinned_messages_ids) {
      const message = await unlessRefused(messages.history(channel).get(id), 'not_found');
      if (message) data.unshift(message);
    }
    return { data };
  }
}
