import { EventEmitter } from 'node:events';
import { timeOfEdit } from '../clock.js';

export const BOT_TOKEN = `${btoa('900000000000000003')}.bot.token-must-stay-secret`;
export const GUILD = '900000000000000001';
export const APPLICATION = '900000000000000002';
export const CHANNEL = '1122334455667788991';
export const OTHER_CHANNEL = '1122334455667788993';
export const FORUM = '1122334455667788995';
export const ROLE = '900000000000000005';
export const EMOJI = '900000000000000006';

export function user(id: string, username: string, more: object = {}) {
  const blank = { avatar: null, discriminator: '0', public_flags: 0, flags: 0, global_name: null, primary_guild: null };
  return { ...blank, id, username, ...more };
}

export const BOT = user('900000000000000003', 'Bridge Bot', { bot: true });
export const PERSON = user('900000000000000004', 'discord_user', { global_name: 'Discord User', avatar: 'abc123' });

export function role(id: string, name: string, position = 1) {
  const colors = { primary_color: 0, secondary_color: null, tertiary_color: null };
  const blank = { color: 0, colors, hoist: false, managed: false, mentionable: false, icon: null, unicode_emoji: null };
  return { ...blank, id, name, position, permissions: '0', flags: 0 };
}

export function member(of: ReturnType<typeof user>, roles: string[] = []) {
  const unset = { avatar: null, banner: null, communication_disabled_until: null, nick: null, premium_since: null };
  return {
    ...unset,
    flags: 0,
    pending: false,
    mute: false,
    deaf: false,
    joined_at: '2026-01-02T03:04:05Z',
    roles,
    user: of,
  };
}

const NULLS = `description home_header splash discovery_splash banner application_id afk_channel_id system_channel_id
  widget_channel_id max_presences vanity_url_code rules_channel_id safety_alerts_channel_id public_updates_channel_id
  incidents_data`;
const ZEROS = `system_channel_flags verification_level default_message_notifications mfa_level explicit_content_filter
  max_members max_stage_video_channel_users max_video_channel_users premium_tier premium_subscription_count nsfw_level`;
export const filled = (keys: string, value: unknown) =>
  Object.fromEntries(keys.split(/\s+/).map((key) => [key, value]));

const BITS: Record<string, number> = {
  KICK_MEMBERS: 1,
  BAN_MEMBERS: 2,
  ADMINISTRATOR: 3,
  MANAGE_CHANNELS: 4,
  ADD_REACTIONS: 6,
  VIEW_CHANNEL: 10,
  SEND_MESSAGES: 11,
  MANAGE_MESSAGES: 13,
  ATTACH_FILES: 15,
  READ_MESSAGE_HISTORY: 16,
  MANAGE_ROLES: 28,
  MANAGE_WEBHOOKS: 29,
  CREATE_PUBLIC_THREADS: 35,
  SEND_MESSAGES_IN_THREADS: 38,
  MODERATE_MEMBERS: 40,
  PIN_MESSAGES: 51,
};
export const bitsOf = (...names: string[]) =>
  String(names.reduce((bits, name) => bits | (1n << BigInt(BITS[name])), 0n));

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
  channels: any[] = [CHANNEL, OTHER_CHANNEL].map((id, position) => ({
    id,
    type: 0,
    flags: 0,
    guild_id: GUILD,
    name: position === 0 ? 'general' : 'other',
    position,
  }));
  readonly threads: any[] = [];
  cdn = '';
  /** Attachments by id. Taking one out makes its address expire. */
  readonly files = new Map<string, { type: string; bytes: Buffer }>();
  readonly downloads: string[] = [];
  readonly directChannels: any[] = [];
  roles = [role(GUILD, '@everyone', 0), role(ROLE, 'moderators')];
  members: any[] = [member(BOT), member(PERSON, [ROLE])];
  readonly bans: string[] = [];
  readonly emojis = [
    { id: EMOJI, name: 'party', roles: [], require_colons: true, managed: false, animated: false, available: true },
  ];
  reactions: { message_id: string; emoji: { id: string | null; name: string }; user: any }[] = [];
  token = BOT_TOKEN;
  /** Whether the Server Members intent is on. */
  allowsMembers = true;
  allowsMessageContent = true;
  readonly permissions = new Set(
    `MANAGE_WEBHOOKS MANAGE_MESSAGES SEND_MESSAGES READ_MESSAGE_HISTORY ADD_REACTIONS PIN_MESSAGES MANAGE_CHANNELS ATTACH_FILES CREATE_PUBLIC_THREADS
    MANAGE_ROLES KICK_MEMBERS BAN_MEMBERS MODERATE_MEMBERS VIEW_CHANNEL SEND_MESSAGES_IN_THREADS`.split(/\s+/),
  );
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

  guild() {
    const { emojis } = this;
    const permissions = bitsOf(...this.permissions);
    const roles = this.roles.map((role) => (role.id === GUILD ? { ...role, permissions } : role));
    const flags = filled('widget_enabled premium_progress_bar_enabled nsfw', false);
    const named = {
      id: GUILD,
      name: 'Guild',
      icon: 'def456',
      owner_id: PERSON.id,
      region: 'deprecated',
      preferred_locale: 'en-US',
    };
    return {
      ...filled(NULLS, null),
      ...filled(ZEROS, 0),
      ...flags,
      ...named,
      afk_timeout: 300,
      features: [],
      stickers: [],
      roles,
      emojis,
    };
  }

  /** An event of the guild, or of a direct channel. */
  raise(type: string, data: any): void {
    const isDirect = this.directChannels.some(({ id }) => id === data.channel_id);
    this.emit('dispatch', type, {
      ...structuredClone(data),
      ...(isDirect ? { member: undefined } : { guild_id: GUILD }),
    });
  }

  addForum(): void {
    this.channels.push({ id: FORUM, type: 15, flags: 0, guild_id: GUILD, name: 'ideas', position: 2 });
  }

  /** One that starts from a message has that message's id. */
  openThread(name: string, { id = this.nextId(), parent_id = CHANNEL, type = 11 } = {}) {
    if (this.threads.some((thread) => thread.id === id))
      throw new DiscordError(400, 160004, 'A thread has already been created');
    const thread_metadata = { archived: false, archive_timestamp: null, auto_archive_duration: 1440, locked: false };
    const counts = { message_count: 0, member_count: 1, total_message_sent: 0, flags: 0 };
    this.threads.push({ ...counts, id, type, name, guild_id: GUILD, parent_id, owner_id: PERSON.id, thread_metadata });
    this.raise('THREAD_CREATE', this.threads.at(-1));
    return this.threads.at(-1);
  }

  attach(filename: string, content_type: string, bytes: Buffer, more: object = {}) {
    const id = this.nextId();
    const url = `${this.cdn}/attachments/${id}/${encodeURIComponent(filename)}?ex=1&is=2&hm=3`;
    this.files.set(id, { type: content_type, bytes });
    return { id, filename, content_type, size: bytes.length, url, proxy_url: url, ...more };
  }

  pin(id: string, pinned: boolean) {
    const message = Object.assign(this.message(id), { pinned });
    this.announce('MESSAGE_UPDATE', message);
    this.raise('CHANNEL_PINS_UPDATE', { channel_id: message.channel_id });
    return message;
  }

  openDirect(recipient: any) {
    const known = this.directChannels.find(({ recipients }) => recipients[0].id === recipient.id);
    if (!known) this.directChannels.push({ id: this.nextId(), type: 1, flags: 0, recipients: [recipient] });
    return known ?? this.directChannels.at(-1);
  }

  /** `name` is a Unicode emoji, or name:id for one of the guild's. */
  emoji(name: string) {
    const own = this.emojis.find(({ id }) => name.endsWith(`:${id}`));
    if (own) return { id: own.id, name: own.name };
    if (/^\p{RGI_Emoji}$/v.test(name)) return { id: null, name };
    throw new DiscordError(400, 10014, 'Unknown Emoji');
  }

  react(message_id: string, name: string, active = true, by = PERSON): void {
    const [{ channel_id }, emoji] = [this.message(message_id), this.emoji(name)];
    const others = this.reactions.filter(
      (reaction) =>
        reaction.message_id !== message_id || reaction.emoji.name !== emoji.name || reaction.user.id !== by.id,
    );
    if (others.length < this.reactions.length === active) return;
    this.reactions = active ? [...others, { message_id, emoji, user: by }] : others;
    const event = { user_id: by.id, channel_id, message_id, emoji, burst: false, type: 0 };
    this.raise(
      active ? 'MESSAGE_REACTION_ADD' : 'MESSAGE_REACTION_REMOVE',
      active ? { ...event, member: member(by) } : event,
    );
  }

  withReactions(message: any) {
    const all = this.reactions.filter(({ message_id }) => message_id === message.id);
    const reactions = [...new Map(all.map(({ emoji }) => [emoji.name, emoji])).values()].map((emoji) => {
      const users = all.filter((other) => other.emoji.name === emoji.name).map(({ user }) => user);
      const count = users.length;
      return {
        emoji,
        count,
        count_details: { burst: 0, normal: count },
        burst_colors: [],
        me_burst: false,
        me: users.includes(BOT),
      };
    });
    return reactions.length > 0 ? { ...message, reactions } : message;
  }

  clearReactions(message_id: string, name?: string): void {
    const [{ channel_id }, emoji] = [this.message(message_id), name && this.emoji(name)];
    this.reactions = this.reactions.filter(
      (other) => other.message_id !== message_id || (emoji && other.emoji.name !== emoji.name),
    );
    this.raise(emoji ? 'MESSAGE_REACTION_REMOVE_EMOJI' : 'MESSAGE_REACTION_REMOVE_ALL', {
      channel_id,
      message_id,
      emoji,
    });
  }

  channel(id: string) {
    const channel = [...this.channels, ...this.threads, ...this.directChannels].find(
      (candidate) => candidate.id === id,
    );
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
    const edited_timestamp = timeOfEdit(this.message(id).edited_timestamp);
    const message = Object.assign(this.message(id), { content, edited_timestamp });
    this.announce('MESSAGE_UPDATE', message);
    return message;
  }

  remove(id: string): void {
    const { channel_id } = this.message(id);
    this.messages = this.messages.filter((message) => message.id !== id);
    this.raise('MESSAGE_DELETE', { id, channel_id });
  }

  announce(type: string, message: any): void {
    const member = message.webhook_id ? undefined : { roles: [], joined_at: message.timestamp, flags: 0, nick: null };
    this.raise(type, { member, ...message });
  }

  contents(channel = CHANNEL): string[] {
    return this.messages.filter(({ channel_id }) => channel_id === channel).map(({ content }) => content);
  }
}
