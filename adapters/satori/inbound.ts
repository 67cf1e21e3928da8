import { z } from 'zod';
import {
  ApiError,
  type Content,
  type Context,
  EventBody,
  fromSatori,
  Id,
  isBlank,
  type Message,
  openEnvelope,
  PIN_CHANGED,
  type PlatformEvent,
  parseContent,
  replaceAddresses,
  type TreeMessage,
  UNSEEN,
  User,
} from '../../src/kit/index.js';
import type { Files } from './files.js';

export const RemoteLogin = z.object({
  platform: z.string().optional(),
  user: User.optional(),
  self_id: Id.optional(),
  status: z.number().optional(),
  features: z.array(z.string()).optional(),
});
export type RemoteLogin = z.infer<typeof RemoteLogin>;

/** `id`, `platform` and `self_id` are what earlier versions of the protocol have. */
export const RemoteEvent = EventBody.extend({
  sn: z.number().optional(),
  id: z.number().optional(),
  login: RemoteLogin.optional(),
  platform: z.string().optional(),
  self_id: Id.optional(),
});
export type RemoteEvent = z.infer<typeof RemoteEvent>;

const Pin = z.object({ pinned: z.boolean() });
const OTHER_NAMES: Record<string, string> = { message: 'message-created', 'reaction-deleted': 'reaction-removed' };
const MOST_REPAIRS = 4;

function dropField(value: unknown, [key, ...rest]: PropertyKey[]): boolean {
  if (typeof value !== 'object' || value === null || key === undefined || Reflect.get(value, key) === undefined)
    return false;
  return dropField(Reflect.get(value, key), rest) || Reflect.set(value, key, undefined);
}

/** Turns what the server says into what the core takes. */
export class Reader {
  constructor(
    private readonly files: Files,
    private readonly context: Context,
    private readonly selfId: string,
  ) {}

  /** Servers differ in small ways, so a faulty field counts as absent wherever the rest can do without it. */
  read<T>(schema: z.ZodType<T>, json: unknown): T | undefined {
    const value = this.withOwnAvatars(fromSatori(json));
    for (let round = 0; round <= MOST_REPAIRS; round++) {
      const parsed = schema.safeParse(value);
      if (parsed.success) return parsed.data;
      for (const { path } of parsed.error.issues) dropField(value, path);
    }
    return undefined;
  }

  async message(message: Message, { user = message.user, member = message.member } = {}): Promise<TreeMessage> {
    const { id, content = '', created_at, updated_at } = message;
    const sender = user ?? member?.user ?? { id: '' };
    return {
      id,
      user: { ...sender, nick: member?.nick ?? sender.nick, avatar: member?.avatar ?? sender.avatar },
      member,
      content: await this.content(content),
      createdAt: created_at ?? Date.now(),
      updatedAt: updated_at,
    };
  }

  async page<Page extends { data: Message[] }>(page: Page): Promise<Omit<Page, 'data'> & { data: TreeMessage[] }> {
    return { ...page, data: await Promise.all(page.data.map((message) => this.message(message))) };
  }

  /** What the login itself did is an echo, unless a Roomspan tells where it came from. */
  async event(remote: RemoteEvent, key: string | undefined): Promise<PlatformEvent | undefined> {
    const { message, member, operator, referrer, _roomspan: origin } = remote;
    const written = origin?.unseen ? (remote._type?.slice(UNSEEN.length) ?? '') : remote.type;
    const type = OTHER_NAMES[written] ?? written;
    const channel = (remote.channel ?? message?.channel)?.id;
    const user = remote.user ?? message?.user ?? member?.user;
    if (type === 'send') return undefined;
    if (!channel || !message) return { type: 'notice', body: EventBody.parse(remote), key };
    const shared = { channel, key, origin, referrer };
    const isEcho = user?.id === this.selfId && !origin;
    const pin = origin && remote._type === PIN_CHANGED ? Pin.safeParse(remote._data).data : undefined;
    if (pin) return { ...shared, type: 'pin-changed', messageId: message.id, isPinned: pin.pinned };
    switch (type) {
      case 'message-created':
      case 'message-updated':
        return isEcho ? undefined : { ...shared, type, message: await this.message(message, { user, member }) };
      case 'message-deleted':
        return { ...shared, type, messageId: message.id, user, operator };
      case 'reaction-added':
      case 'reaction-removed': {
        // Before there was `emoji`, it stood in the content.
        const emoji = remote.emoji ?? (message.content ? { id: message.content } : undefined);
        return isEcho || !emoji || !user ? undefined : { ...shared, type, messageId: message.id, emoji, user, member };
      }
      default:
        return { type: 'notice', body: EventBody.parse(remote), key };
    }
  }

  private async content(source: string): Promise<Content> {
    try {
      const translated = await replaceAddresses(parseContent(source), async (url) =>
        url.startsWith('data:') ? url : this.files.inbound(url),
      );
      const content = await this.context.media.storeInline(translated);
      const isUnreadable = source.trim() !== '' && isBlank(openEnvelope(content).body);
      return isUnreadable ? [...content, `[a message that only ${this.context.platform} can show]`] : content;
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      return [`[a message that cannot be read: ${error.message}]`];
    }
  }

  private withOwnAvatars(value: unknown, key?: string): unknown {
    if (typeof value === 'string') return key === 'avatar' ? this.files.inbound(value) : value;
    if (Array.isArray(value)) return value.map((entry) => this.withOwnAvatars(entry));
    if (typeof value !== 'object' || value === null || key === 'referrer' || key === '_data') return value;
    return Object.fromEntries(Object.entries(value).map(([name, entry]) => [name, this.withOwnAvatars(entry, name)]));
  }
}
