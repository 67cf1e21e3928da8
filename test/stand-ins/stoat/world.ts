import { EventEmitter } from 'node:events';
import { timeOfEdit } from '../clock.js';

const id = (word: string) => `01J${word}`.padEnd(26, '0');
export const STOAT_TOKEN = 'stoat-token-must-stay-secret';
export const [SERVER, CHANNEL, ROLE, EMOJI, CATEGORY] = ['SRVR', 'CHAN', 'RANK', 'EMJ', 'CAT'].map(id);
const SYSTEM = '0'.repeat(26);

const user = (word: string, username: string, more = {}) => ({
  _id: id(word),
  username,
  discriminator: '0001',
  relationship: 'None',
  online: true,
  ...more,
});
export const file = (_id: string, tag: string, filename: string, content_type: string, size: number) => ({
  _id,
  tag,
  filename,
  content_type,
  size,
  metadata: content_type.startsWith('image/') ? { type: 'Image', width: 1, height: 1 } : { type: 'File' },
});
export const BOT = user('B0T', 'Bridge Bot', { bot: { owner: id('PERS') } });
export const PERSON = user('PERS', 'stoat_user', {
  display_name: 'Stoat User',
  avatar: file('face', 'avatars', 'face.png', 'image/png', 70),
});
export const NEWCOMER = user('NEW', 'newcomer');
export const member = (of: { _id: string }, roles: string[] = []) => ({
  _id: { server: SERVER, user: of._id },
  joined_at: '2026-01-02T03:04:05.000Z',
  roles,
});

export class StoatError extends Error {
  constructor(
    readonly status: number,
    readonly type: string,
    readonly more: object = {},
  ) {
    super(type);
  }
}

export function found<T>(value: T | undefined): T {
  if (!value) throw new StoatError(404, 'NotFound');
  return value;
}

/** One server's state. Emits `event` for each of the gateway's. */
export class World extends EventEmitter {
  readonly users: any[] = [BOT, PERSON, NEWCOMER];
  members: any[] = [member(BOT), member(PERSON, [ROLE])];
  channels: any[] = [{ channel_type: 'TextChannel', _id: CHANNEL, server: SERVER, name: 'general' }];
  readonly server: any = {
    _id: SERVER,
    owner: PERSON._id,
    name: 'Burrow',
    channels: [CHANNEL],
    categories: [{ id: CATEGORY, title: 'Talk', channels: [CHANNEL] }],
    roles: { [ROLE]: { _id: ROLE, name: 'moderators', permissions: { a: 0, d: 0 } } },
    default_permissions: 0,
  };
  readonly emojis = [{ _id: EMOJI, parent: { type: 'Server', id: SERVER }, creator_id: PERSON._id, name: 'party' }];
  readonly bans: string[] = [];
  messages: any[] = [];
  /** By id, with their bytes. */
  readonly files = new Map<string, ReturnType<typeof file> & { bytes: Buffer; isUsed?: boolean }>();
  /** Everyone, roles and users that the bot has notified. */
  readonly pings: string[] = [];
  /** The frames by which the bot has begun and ended typing. */
  readonly typing: string[] = [];
  token = STOAT_TOKEN;
  readonly limits = {
    message_length: 2000,
    message_attachments: 5,
    file_upload_size_limits: { attachments: 20_000_000 },
  };
  readonly permissions = new Set(
    `SendMessage ReadMessageHistory Masquerade UploadFiles React ManageMessages MentionEveryone MentionRoles ManageChannel
    ManagePermissions ManageRole AssignRoles KickMembers BanMembers TimeoutMembers`.split(/\s+/),
  );
  private lastId = 0n;

  nextId(): string {
    const fromClock = BigInt(Date.now()) << 80n;
    this.lastId = fromClock > this.lastId ? fromClock : this.lastId + 1n;
    const digits = [...this.lastId.toString(32).padStart(26, '0')];
    return digits.map((digit) => '0123456789ABCDEFGHJKMNPQRSTVWXYZ'[Number.parseInt(digit, 32)]).join('');
  }

  raise(type: string, fields: object): void {
    this.emit('event', structuredClone({ type, ...fields }));
  }

  require(permission: string): void {
    if (!this.permissions.has(permission)) throw new StoatError(403, 'MissingPermission', { permission });
  }

  message(messageId: string) {
    return found(this.messages.find(({ _id }) => _id === messageId));
  }

  upload(filename: string, type: string, bytes: Buffer) {
    const stored = file(`file-${this.files.size}`, 'attachments', filename, type, bytes.length);
    this.files.set(stored._id, { ...stored, bytes });
    return stored;
  }

  post(fields: any) {
    const message = { _id: this.nextId(), channel: CHANNEL, author: PERSON._id, ...fields };
    this.messages.push(message);
    const author = this.users.find(({ _id }) => _id === message.author);
    this.raise('Message', {
      ...message,
      user: author,
      member: this.members.find(({ _id }) => _id.user === message.author),
    });
    return message;
  }

  update(messageId: string, data: object, clear: string[] = []) {
    const message = Object.assign(this.message(messageId), data);
    this.raise('MessageUpdate', { id: messageId, channel: message.channel, data, clear });
    return message;
  }

  edit(messageId: string, content: string) {
    const edited = timeOfEdit(this.messages.find(({ _id }) => _id === messageId)?.edited);
    return this.update(messageId, { content, edited, embeds: [] });
  }

  pin(messageId: string, isPinned: boolean, by = PERSON): void {
    const message = this.message(messageId);
    if (Boolean(message.pinned) === isPinned) throw new StoatError(400, isPinned ? 'AlreadyPinned' : 'NotPinned');
    message.pinned = isPinned || undefined;
    this.update(messageId, isPinned ? { pinned: true } : {}, isPinned ? [] : ['Pinned']);
    const system = { type: isPinned ? 'message_pinned' : 'message_unpinned', id: messageId, by: by._id };
    this.post({ channel: message.channel, author: SYSTEM, system });
  }

  remove(messageId: string): void {
    const { channel } = this.message(messageId);
    this.messages = this.messages.filter(({ _id }) => _id !== messageId);
    this.raise('MessageDelete', { id: messageId, channel });
  }

  react(messageId: string, emoji_id: string, active = true, user_id = PERSON._id): void {
    const message = this.message(messageId);
    const isKnown = this.emojis.some(({ _id }) => _id === emoji_id) || /^\p{RGI_Emoji}$/v.test(emoji_id);
    if (!isKnown) throw new StoatError(400, 'InvalidOperation');
    const users: string[] = message.reactions?.[emoji_id] ?? [];
    if (!active && !users.includes(user_id)) throw new StoatError(404, 'NotFound');
    const others = users.filter((other) => other !== user_id);
    message.reactions = { ...message.reactions, [emoji_id]: active ? [...others, user_id] : others };
    this.raise(active ? 'MessageReact' : 'MessageUnreact', {
      id: messageId,
      channel_id: message.channel,
      user_id,
      emoji_id,
    });
  }

  /** The messages that people and bots wrote. */
  written(): any[] {
    return this.messages.filter(({ system }) => !system);
  }

  contents(): string[] {
    return this.written().map(({ content }) => content);
  }
}
