import { type Context, Recent } from '../../src/kit/index.js';
import type { Post } from './inbound.js';
import { entryOf, type Ledger, MADE_UP } from './ledger.js';
import { type Item, toMessage } from './room.js';

/** Hands the core what others do in a room. Each step can be repeated. */
export class Receiver {
  /** What is written while a gap is read comes both from the archive and live. */
  private readonly taken = new Recent<true>(5000);

  constructor(
    private readonly context: Context,
    private readonly ledger: Ledger,
  ) {}

  /** The same on each attempt at a live item. */
  idOf(item: Item): string {
    return item.id ?? MADE_UP + this.context.nextId();
  }

  async take(channel: string, id: string, item: Item): Promise<undefined> {
    const { act } = item;
    if (!act || item.isOwn || this.taken.has(`${channel} ${id}`)) return;
    if (act.type === 'post') await this.post(channel, id, item, act);
    else if (act.type === 'retract') await this.retract(channel, item, act.target, act.isModerated);
    else await this.react(channel, item, act.target, act.emojis);
    this.taken.set(`${channel} ${id}`, true);
  }

  /** A correction of what its sender is not known to have written is a message of its own, as clients show it. */
  private async post(channel: string, id: string, item: Item, post: Post): Promise<void> {
    const { context, ledger } = this;
    const corrected = await ledger.writtenBy(channel, item, post.replaces);
    if (corrected && corrected.id !== id) {
      if (await ledger.get(channel, id)) return;
      await context.emit({ type: 'message-updated', channel, message: toMessage(item, corrected.id, post) });
      return ledger.add(channel, id, item, corrected);
    }
    const replyTo = post.replyTo && (await this.messageAt(channel, post.replyTo));
    await ledger.add(channel, id, item, entryOf(item, id));
    await context.emit({ type: 'message-created', channel, message: toMessage(item, id, { ...post, replyTo }) });
  }

  private async retract(channel: string, item: Item, target: string, isModerated: boolean): Promise<void> {
    const { context, ledger } = this;
    // Older clients name the id that they gave the message themselves.
    const entry = (await ledger.get(channel, target)) ?? (await ledger.writtenBy(channel, item, target));
    const deletion = { type: 'message-deleted', channel, messageId: entry?.id ?? target } as const;
    if (isModerated) return context.emit(deletion);
    // An occupant id is proof in itself, also once the ledger has forgotten the message.
    const isProven = item.writer !== undefined && item.writer === (entry ? entry.writer : item.user.id);
    if (isProven) await context.emit({ ...deletion, operator: item.user, onlyIfOwn: true });
  }

  private async react(channel: string, { user }: Item, target: string, emojis: string[]): Promise<void> {
    const { context, ledger } = this;
    const messageId = await this.messageAt(channel, target);
    const before = await ledger.reactions(channel, messageId, user.id);
    for (const id of new Set([...before, ...emojis])) {
      if (before.includes(id) && emojis.includes(id)) continue;
      const type = emojis.includes(id) ? 'reaction-added' : 'reaction-removed';
      await context.emit({ type, channel, messageId, emoji: { id }, user });
    }
    await ledger.setReactions(channel, messageId, user.id, emojis);
  }

  /** Some clients name a message by its latest correction. */
  private async messageAt(channel: string, id: string): Promise<string> {
    return (await this.ledger.get(channel, id))?.id ?? id;
  }
}
