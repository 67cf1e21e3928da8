import { z } from 'zod';
import {
  badPageToken,
  type Context,
  type List,
  OutcomeUnknown,
  type Params,
  PinEchoes,
  REACTIONS_KEPT_MS,
  Refused,
  type TreeMessage,
  unlessRefused,
} from '../../src/kit/index.js';
import { CALLS } from './calls.js';
import type { Emotes } from './emotes.js';
import type { Hrpc } from './hrpc.js';
import { roomOf } from './ids.js';
import type { Messages } from './messages.js';
import { imageIn } from './outbound.js';

/** Each may take a call, of which Scherzo answers five in 5 s. */
const PINS_PER_PAGE = 10;

/** The account's own reaction, which no count tells apart from the others. */
const Own = z.enum(['asked', 'shown']);

const keyOf = (channel: string, messageId: string, imageId: string) => `own/${channel}/${messageId}/${imageId}`;

/** Reactions and pins. */
export class Marks {
  readonly pinEchoes = new PinEchoes();

  constructor(
    private readonly hrpc: Hrpc,
    private readonly emotes: Emotes,
    private readonly messages: Messages,
    private readonly context: Context,
  ) {}

  async hasReacted(channel: string, messageId: string, imageId: string): Promise<boolean> {
    return (await this.context.state.get(keyOf(channel, messageId, imageId), Own)) !== undefined;
  }

  async react({ channel_id, message_id, emoji_id, user_id }: Params<'reaction.delete'>, isOn: boolean): Promise<void> {
    const { state } = this.context;
    if (user_id && user_id !== this.messages.self().id)
      throw new Refused('forbidden', "on Harmony nobody can remove another's reaction");
    const emote = await this.emotes.find({ id: imageIn(emoji_id)?.image_hmc ?? emoji_id, name: emoji_id });
    if (!emote) throw new Refused('bad_request', 'emoji_id: the account has equipped no pack with that emote');
    const key = keyOf(channel_id, message_id, emote.image_id);
    const note = (own?: z.infer<typeof Own>) => (own ? state.set(key, own, REACTIONS_KEPT_MS) : state.delete(key));
    const before = await state.get(key, Own);
    // Scherzo would count it again, unless it was the first of its kind.
    if (isOn && before === 'shown') return;
    // The new count can arrive ahead of the answer.
    await note(isOn ? 'asked' : undefined);
    try {
      await this.hrpc.call(isOn ? CALLS.react : CALLS.unreact, { ...roomOf(channel_id), message_id, emote });
    } catch (error) {
      if (!(error instanceof OutcomeUnknown)) await note(before);
      throw error;
    }
    if (isOn) await note('shown');
  }

  /** Scherzo would pin a message twice, or one that does not exist. */
  async pin({ channel_id, message_id }: Params<'pin.create'>, isPinned: boolean): Promise<void> {
    const room = roomOf(channel_id);
    if (isPinned) await this.messages.known(channel_id, message_id);
    if ((await this.hrpc.call(CALLS.pins, room)).ids.includes(message_id) === isPinned) return;
    const change = () => this.hrpc.call(isPinned ? CALLS.pin : CALLS.unpin, { ...room, message_id });
    await this.pinEchoes.during(`${channel_id} ${message_id}`, isPinned, change);
  }

  async pinned({ channel_id, next }: Params<'pin.list'>): Promise<List<TreeMessage>> {
    const all = [...new Set((await this.hrpc.call(CALLS.pins, roomOf(channel_id))).ids.toReversed())];
    const start = next ? all.indexOf(next) : 0;
    if (start < 0) throw badPageToken();
    const data: TreeMessage[] = [];
    for (const id of all.slice(start, start + PINS_PER_PAGE)) {
      // A pin outlasts its message.
      const message = await unlessRefused(this.messages.known(channel_id, id), 'not_found');
      if (message) data.push(await this.messages.present(channel_id, message));
    }
    return { data, next: all[start + PINS_PER_PAGE] };
  }
}
