import { EventEmitter } from 'node:events';

export const BOT_TOKEN = `${btoa('900000000000000003')}.bot.token-must-stay-secret`;
export const GUILD = '900000000000000001';
export const APPLICATION = '900000000000000002';
export const CHANNEL = '1122334455667788991';
export const OTHER_CHANNEL = '1122334455667788993';
export const ROLE = '900000000000000005';

export function user(id: string, username: string, more: object = {}) {
  const blank = { avatar: null, discriminator: '0', public_flags: 0, flags: 0, global_name: null, primary_guild: null };
  return { ...blank, id, username, ...more };
}

export const BOT = user('900000000000000003', 'Bridge Bot', { bot: true });
export const PERSON = user('900000000000000004', 'discord_user', { global_name: 'Discord User', avatar: 'abc123' });

export class DiscordError extends Error {
  constructor(
    readonly status: number,
    readonly code: number,
    message: string,
    readonly errors?: object,
  ) {
    super(message);
  }
}

/** One guild's state. Emits `dispatch` for each gateway event. */
export class World extends EventEmitter {
  readonly channels = [CHANNEL, OTHER_CHANNEL].map((id, position) => ({
    id,
    type: 0,
    flags: 0,
    guild_id: GUILD,
    name: position === 0 ? 'general' : 'other',
    position,
  }));
  readonly permissions = new Set(['MANAGE_WEBHOOKS', 'MANAGE_MESSAGES', 'SEND_MESSAGES', 'READ_MESSAGE_HISTORY']);
  /** Stands for the rules that Discord does not publish. */
  readonly bannedNames = new Set<string>();
  /** Everyone, roles and users that a message from the bot or a webhook has notified. */
  readonly pings: string[] = [];
  messages: any[] = [];
  webhooks: any[] = [];
  private lastId = 0n;

  nextId(): string {
    const fromClock = BigInt(Date.now() - 1_420_070_400_000) << 22n;
    this.lastId = fromClock > this.lastId ? fromClock : this.lastId + 1n;
    return String(this.lastId);
  }

  channel(id: string) {
    const channel = this.channels.find((candidate) => candidate.id === id);
    if (!channel) throw new DiscordError(404, 10003, 'Unknown Channel');
    return channel;
  }

  message(id: string, matches: (message: any) => boolean = () => true) {
    const message = this.messages.find((candidate) => candidate.id === id && matches(candidate));
    if (!message) throw new DiscordError(404, 10008, 'Unknown Message');
    return message;
  }

  require(permission: string): void {
    if (!this.permissions.has(permission)) throw new DiscordError(403, 50013, 'Missing Permissions');
  }

  post({ replyTo, ...fields }: any) {
    const { channel_id = CHANNEL } = fields;
    const parent = this.messages.find(({ id }) => id === replyTo);
    const { referenced_message: _, ...shallowParent } = parent ?? {};
    const message = {
      type: parent ? 19 : 0,
      content: '',
      mentions: [],
      mention_roles: [],
      attachments: [],
      embeds: [],
      timestamp: new Date().toISOString(),
      edited_timestamp: null,
      flags: 0,
      components: [],
      id: this.nextId(),
      channel_id,
      author: PERSON,
      pinned: false,
      mention_everyone: false,
      tts: false,
      ...(parent && {
        message_reference: { type: 0, channel_id, guild_id: GUILD, message_id: replyTo },
        referenced_message: shallowParent,
      }),
      ...fields,
    };
    this.messages.push(message);
    this.announce('MESSAGE_CREATE', message);
    return message;
  }

  edit(id: string, content: string) {
    const message = Object.assign(this.message(id), { content, edited_timestamp: new Date().toISOString() });
    this.announce('MESSAGE_UPDATE', message);
    return message;
  }

  remove(id: string): void {
    const { channel_id } = this.message(id);
    this.messages = this.messages.filter((message) => message.id !== id);
    this.emit('dispatch', 'MESSAGE_DELETE', { id, channel_id, guild_id: GUILD });
  }

  announce(type: string, message: any): void {
    const member = message.webhook_id ? undefined : { roles: [], joined_at: message.timestamp, flags: 0, nick: null };
    this.emit('dispatch', type, { member, ...structuredClone(message), guild_id: GUILD });
  }

  contents(channel = CHANNEL): string[] {
    return this.messages.filter(({ channel_id }) => channel_id === channel).map(({ content }) => content);
  }
}
