import { type IdOrderedHistory, type MessageSnapshot, Recent, type User, unlessRefused } from '../../src/kit/index.js';
import { DiscordRefusal } from './failures.js';
import { idAt, readPage } from './history.js';
import { toTreeMessage } from './inbound.js';
import type { Marks } from './marks.js';
import { DiscordMember, DiscordMessage, isDiscordId, isWritten } from './objects.js';
import type { Own } from './own.js';
import type { Places } from './places.js';
import { isForum, isOpenThread, toEmoji } from './resources.js';
import { type DiscordRest, route } from './rest.js';
import { messageRoute } from './sender.js';

const UNKNOWN_MESSAGE = 10008;
const KEEP_MEMBER_MS = 60_000;

/** Discord's history, for catching up. */
export class DiscordHistory implements IdOrderedHistory {
  readonly isId = isDiscordId;
  readonly idAt = idAt;
  private readonly members = new Recent<{ member: DiscordMessage['member']; at: number }>(1000);

  constructor(
    private readonly rest: DiscordRest,
    private readonly places: Places,
    private readonly marks: Marks,
    private readonly own: Own,
  ) {}

  isLater(id: string, than: string): boolean {
    return BigInt(id) > BigInt(than);
  }

  next(id: string): string {
    return String(BigInt(id) + 1n);
  }

  self(): User {
    return this.own.user();
  }

  threadsOf(channel: string): string[] {
    return this.places.gateway?.threadsIn(channel).filter((id) => isOpenThread(this.places.known(id)?.type)) ?? [];
  }

  async page(channel: string, direction: 'before' | 'after', anchor: string | undefined): Promise<MessageSnapshot[]> {
    if (isForum(this.places.known(channel)?.type)) return [];
    return Promise.all(
      (await readPage(this.rest, channel, direction, anchor)).map(({ id, message }) => this.toPast(id, message)),
    );
  }

  /** What a forum has in the id map are its threads. */
  async isGone(channel: string, id: string): Promise<boolean> {
    if (isForum(this.places.known(channel)?.type)) return false;
    return this.rest.call('GET', messageRoute(channel, id), DiscordMessage).then(
      () => false,
      (error: unknown) => (error instanceof DiscordRefusal ? error.code === UNKNOWN_MESSAGE : Promise.reject(error)),
    );
  }

  private async toPast(id: string, message: DiscordMessage | undefined): Promise<MessageSnapshot> {
    const reactions = (message?.reactions ?? []).map(({ count, me, emoji: native }) => {
      const emoji = toEmoji(native);
      const users = () => this.reactors(message?.channel_id ?? '', id, emoji.id);
      return { emoji, count: count - Number(me ?? false), isCountOnly: true, users };
    });
    return {
      id,
      isSilent: !message || !isWritten(message) || (await this.own.wrote(message)),
      editedAt: message?.edited_timestamp ?? undefined,
      isPinned: message?.pinned ?? false,
      reactions,
      toEvent: async () => {
        if (!message) throw new Error('the message cannot be read');
        const persona = message.webhook_id ? message.author.username : undefined;
        return { message: toTreeMessage(await this.withMember(message), this.places), persona };
      },
    };
  }

  private async reactors(channel_id: string, message_id: string, emoji_id: string): Promise<User[]> {
    const users: User[] = [];
    let next: string | undefined;
    do {
      const page = await unlessRefused(this.marks.reactors({ channel_id, message_id, emoji_id, next }), 'not_found');
      users.push(...(page?.data ?? []));
      next = page?.next;
    } while (next);
    return users.filter(({ id }) => id !== this.self().id);
  }

  /** History lacks the nickname and avatar that the author has in the guild. */
  private async withMember(message: DiscordMessage): Promise<DiscordMessage> {
    const guild_id = this.places.known(message.channel_id)?.guild_id;
    if (!guild_id || message.webhook_id) return message;
    const address = route`/guilds/${guild_id}/members/${message.author.id}`;
    if (Date.now() - (this.members.get(address)?.at ?? 0) > KEEP_MEMBER_MS) {
      this.members.set(address, {
        member: await unlessRefused(this.rest.call('GET', address, DiscordMember)),
        at: Date.now(),
      });
    }
    return { ...message, guild_id, member: this.members.get(address)?.member };
  }
}
