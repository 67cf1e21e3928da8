import { randomBytes } from 'node:crypto';
import { PIXEL } from '../../support/basics.js';

export const TELEGRAM_TOKEN = '7000000001:AAH-stand_in-secret-0123456789abcdef';
export const BOT = { id: 7000000001n, is_bot: true, first_name: 'Bridge', username: 'bridge_bot' };
export const PERSON = {
  id: 5000000002n,
  is_bot: false,
  first_name: 'Telegram',
  last_name: 'User',
  username: 'tg_user',
};
export const ANONYMOUS = { id: 1087968824n, is_bot: true, first_name: 'Group', username: 'GroupAnonymousBot' };
export const [GROUP, FORUM, CHANNEL, BASIC] = ['-1001234567890', '-1001234567891', '-1001234567892', '-4012345678'];

export class BotApiError extends Error {
  constructor(
    readonly code: number,
    description: string,
    readonly parameters?: object,
  ) {
    super(description);
  }
}

export function refuse(description: string): never {
  throw new BotApiError(400, `Bad Request: ${description}`);
}

export const now = () => Math.floor(Date.now() / 1000);
const UNASKED = ['chat_member', 'message_reaction', 'message_reaction_count'];

export class Chat {
  readonly messages: any[] = [];
  readonly topics = new Map<number, { root: any; name: string; isClosed?: boolean }>();
  readonly members = new Map<bigint, any>([
    [BOT.id, { status: 'administrator' }],
    [PERSON.id, { status: 'member' }],
  ]);
  readonly pins = new Set<number>();
  readonly requests = new Set<bigint>();
  /** The emoji of each user, by message. */
  readonly reactions = new Map<string, object[]>();
  permissions: Record<string, boolean> = { can_send_messages: true, can_send_polls: false, can_invite_users: true };
  successor: bigint | undefined;
  lastId = 1;

  constructor(readonly info: any) {}

  get bot(): string {
    return this.members.get(BOT.id).status;
  }

  message(id: unknown) {
    return this.messages.find(({ message_id }) => message_id === Number(id));
  }
}

/** Chats and what people do in them, with the queue of updates that this makes for the bot. */
export class World {
  token = TELEGRAM_TOKEN;
  webhook = '';
  isPrivate = false;
  allowed: string[] | undefined;
  queue: any[] = [];
  nextUpdate = 800_000_000;
  onUpdate = () => {};
  readonly chats = new Map<string, Chat>();
  readonly users = new Map<bigint, any>([BOT, PERSON].map((user) => [user.id, user]));
  readonly files = new Map<string, { bytes: Buffer; size: number }>();
  readonly avatars = new Map<bigint, string>();

  constructor() {
    this.addChat(GROUP, { type: 'supergroup', title: 'Group' });
    this.addChat(FORUM, { type: 'supergroup', title: 'Forum', is_forum: true });
    this.addChat(CHANNEL, { type: 'channel', title: 'News' });
    this.addChat(BASIC, { type: 'group', title: 'Small' });
    this.addChat(String(PERSON.id), { ...PERSON, is_bot: undefined, type: 'private' });
    this.avatars.set(PERSON.id, this.store(PIXEL).file_unique_id);
  }

  addChat(id: string, info: object): Chat {
    this.chats.set(id, new Chat({ ...info, id: BigInt(id) }));
    return this.chat(id);
  }

  chat(id: string): Chat {
    return this.chats.get(id) ?? refuse('chat not found');
  }

  store(bytes: Buffer, size = bytes.length) {
    const unique = randomBytes(8).toString('hex');
    this.files.set(unique, { bytes, size });
    return this.describe(unique);
  }

  /** A file has many ids, and one unique id. */
  describe(unique: string) {
    const file_id = `${unique}-${randomBytes(6).toString('base64url')}`;
    return { file_id, file_unique_id: unique, file_size: this.files.get(unique)?.size };
  }

  photo(bytes = PIXEL) {
    return [
      { ...this.store(Buffer.from('thumbnail')), width: 90, height: 90 },
      { ...this.store(bytes), width: 800, height: 800 },
    ];
  }

  push(kind: string, body: any): void {
    if (this.allowed ? !this.allowed.includes(kind) : UNASKED.includes(kind)) return;
    this.queue.push({ update_id: this.nextUpdate++, [kind]: structuredClone(body) });
    this.onUpdate();
  }

  /** Adds a message without telling the bot. */
  add(chat: Chat, { topic, replyTo, from, ...fields }: any) {
    const isChannel = chat.info.type === 'channel';
    const parent = chat.message(replyTo) ?? chat.topics.get(topic)?.root;
    const chain = parent && chat.info.type === 'supergroup' && !chat.info.is_forum;
    const message = {
      message_id: ++chat.lastId,
      ...(isChannel ? { sender_chat: chat.info } : { from }),
      chat: chat.info,
      date: now(),
      ...(topic && { message_thread_id: topic, is_topic_message: true }),
      ...(chain && { message_thread_id: parent.message_thread_id ?? parent.message_id }),
      reply_to_message: parent && { ...parent, reply_to_message: undefined },
      ...fields,
    };
    chat.messages.push(message);
    return message;
  }

  /** Someone writes. Gives the message's id. */
  post(fields: any, chatId = GROUP): string {
    const chat = this.chat(chatId);
    const message = this.add(chat, { from: PERSON, ...fields });
    if (this.hears(chat, message)) this.push(chat.info.type === 'channel' ? 'channel_post' : 'message', message);
    return String(message.message_id);
  }

  edit(id: string, fields: object, chatId = GROUP): void {
    const chat = this.chat(chatId);
    const message = Object.assign(chat.message(id), fields, { edit_date: now() });
    message.photo &&= message.photo.map((size: any) => ({ ...size, ...this.describe(size.file_unique_id) }));
    if (this.hears(chat, message))
      this.push(`edited_${chat.info.type === 'channel' ? 'channel_post' : 'message'}`, message);
  }

  /** No update tells of it. */
  remove(id: unknown, chatId = GROUP): void {
    const chat = this.chat(chatId);
    if (chat.message(id)) chat.messages.splice(chat.messages.indexOf(chat.message(id)), 1);
  }

  /** Sets all of the person's reactions to a message. */
  react(id: string, all: (string | object)[], chatId = GROUP): void {
    const chat = this.chat(chatId);
    const new_reaction = all.map((emoji) => (typeof emoji === 'string' ? { type: 'emoji', emoji } : emoji));
    const old_reaction = chat.reactions.get(`${id} ${PERSON.id}`) ?? [];
    chat.reactions.set(`${id} ${PERSON.id}`, new_reaction);
    const change = { chat: chat.info, message_id: Number(id), user: PERSON, date: now(), old_reaction, new_reaction };
    if (chat.bot === 'administrator') this.push('message_reaction', change);
  }

  botReactions(id: string, chatId = GROUP): string[] {
    return (this.chat(chatId).reactions.get(`${id} ${BOT.id}`) ?? []).map(({ emoji }: any) => emoji);
  }

  pin(id: string, chatId = GROUP, from = PERSON): void {
    const chat = this.chat(chatId);
    const pinned = chat.message(id);
    chat.pins.add(Number(id));
    this.post({ from, topic: pinned.is_topic_message && pinned.message_thread_id, pinned_message: pinned }, chatId);
  }

  openTopic(name: string, chatId = FORUM, from = PERSON): number {
    const chat = this.chat(chatId);
    const topic = chat.lastId + 1;
    this.post({ from, topic, forum_topic_created: { name, icon_color: 7322096 } }, chatId);
    chat.topics.set(topic, { root: chat.message(topic), name });
    return topic;
  }

  setStatus(user: any, member: object, chatId = GROUP): void {
    const chat = this.chat(chatId);
    const old_chat_member = { user, ...(chat.members.get(user.id) ?? { status: 'left' }) };
    this.users.set(user.id, user);
    chat.members.set(user.id, member);
    const change = {
      chat: chat.info,
      from: PERSON,
      date: now(),
      old_chat_member,
      new_chat_member: { user, ...member },
    };
    if (user === BOT) this.push('my_chat_member', change);
    else if (chat.bot === 'administrator') this.push('chat_member', change);
  }

  /** The basic group becomes a supergroup, whose messages are numbered anew. */
  upgrade(successor: string, { isTold = true } = {}): void {
    const old = this.chat(BASIC);
    this.addChat(successor, { type: 'supergroup', title: old.info.title });
    old.successor = BigInt(successor);
    if (!isTold) return;
    this.post({ migrate_from_chat_id: old.info.id }, successor);
    this.post({ migrate_to_chat_id: old.successor }, BASIC);
  }

  private hears(chat: Chat, message: any): boolean {
    if (chat.bot === 'left' || chat.bot === 'kicked') return false;
    if (!this.isPrivate || chat.bot === 'administrator' || message.text === undefined) return true;
    return message.text.startsWith('/') || message.reply_to_message?.from?.id === BOT.id;
  }
}
