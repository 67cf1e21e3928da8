export const TEAM = 'T0WORKSPACE';
export const CHANNEL = 'C0GENERAL';
export const OTHER_CHANNEL = 'C0RANDOM';
const PRIVATE_CHANNEL = 'C0SECRET';
export const BOT = 'U0ROOMSPAN';
export const BOT_ID = 'B0ROOMSPAN';
export const PERSON = 'U0PERSON';
export const SECOND_PERSON = 'U0SECOND';
export const GROUP = 'S0STAFF';

/** The answer `ok: false`. */
export class SlackError extends Error {
  constructor(
    code: string,
    readonly more = {},
  ) {
    super(code);
  }
}

export function refuse(code: string, more?: object): never {
  throw new SlackError(code, more);
}

export const richText = (...elements: object[]) => [{ type: 'rich_text', elements }];
export const section = (...elements: object[]) => ({ type: 'rich_text_section', elements });

/** What Slack's own client sends for plain text. */
const typed = (text: string) => ({
  text: text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;'),
  blocks: text ? richText(section({ type: 'text', text })) : undefined,
});

/** One workspace, and what people do in it. */
export class World {
  url = '';
  /** Those of all channels and threads, oldest first. */
  messages: any[] = [];
  readonly files = new Map<string, any>();
  /** The group notifications that the app has caused. */
  readonly pings: unknown[] = [];
  readonly channels: any[] = [
    { id: OTHER_CHANNEL, name: 'random', is_private: false, is_member: false },
    { id: PRIVATE_CHANNEL, name: 'secret', is_private: true, is_member: false },
    { id: CHANNEL, name: 'general', is_private: false, is_member: true },
  ];
  readonly users: any[] = [
    { id: BOT, name: 'roomspan', is_bot: true, profile: { display_name: '', real_name: 'Roomspan' } },
    { id: PERSON, name: 'person', is_bot: false, profile: { display_name: 'Slack User', real_name: 'Real Name' } },
    { id: SECOND_PERSON, name: 'second', is_bot: false, profile: { display_name: '', real_name: 'Second User' } },
  ];
  readonly groups: any[] = [{ id: GROUP, name: 'Staff', handle: 'staff', users: [PERSON] }];
  readonly emoji: Record<string, string> = {};
  private clock = 0n;

  constructor(readonly raise: (event: object) => void) {}

  nextTs(): string {
    const now = BigInt(Date.now()) * 1000n;
    this.clock = (now > this.clock ? now : this.clock) + 1n;
    return `${this.clock / 1_000_000n}.${String(this.clock % 1_000_000n).padStart(6, '0')}`;
  }

  find(ts: string, channel = CHANNEL) {
    return this.messages.find((message) => message.ts === ts && message.channel === channel);
  }

  repliesTo({ ts }: any) {
    return this.messages.filter((other) => other.thread_ts === ts && other.ts !== ts);
  }

  /** As the API shows it. A reaction lists only its first users, unless `full` is asked for. */
  shown({ channel: _, pinnedAt: __, metadata, ...message }: any, { withMetadata = false, full = false } = {}) {
    const replies = this.repliesTo(message);
    return structuredClone({
      ...message,
      ...(replies.length > 0 && {
        thread_ts: message.ts,
        reply_count: replies.length,
        latest_reply: replies.at(-1).ts,
      }),
      metadata: metadata && (withMetadata ? metadata : { event_type: metadata.event_type }),
      reactions: message.reactions?.map(({ name, users }: any) => ({
        name,
        count: users.length,
        users: full ? users : users.slice(0, 1),
      })),
    });
  }

  add(fields: any, isAnnounced = true) {
    const message = { type: 'message', channel: CHANNEL, ts: this.nextTs(), ...fields };
    this.messages.push(message);
    const event = { ...this.shown(message, { withMetadata: true }), channel: message.channel, event_ts: message.ts };
    if (isAnnounced) this.raise(event);
    return message;
  }

  say(text: string, more: object = {}): string {
    return this.add({ user: PERSON, ...typed(text), ...more }).ts;
  }

  /** "Forward message", with a comment. */
  forward(text: string, ts: string): string {
    const { text: quoted, username = 'Slack User' } = this.find(ts);
    const from_url = `${this.url}/archives/${CHANNEL}/p${ts.replace('.', '')}`;
    const share = { is_share: true, is_msg_unfurl: true, channel_id: CHANNEL, ts, from_url };
    return this.say(text, { attachments: [{ ...share, text: quoted, author_name: username }] });
  }

  change(message: any, fields: object): void {
    const previous_message = this.shown(message);
    Object.assign(message, fields);
    this.hidden(message, { subtype: 'message_changed', message: this.shown(message), previous_message });
  }

  /** The time of an edit has whole seconds. */
  edit(ts: string, text: string): void {
    this.change(this.find(ts), { ...typed(text), edited: { user: PERSON, ts: `${this.nextTs().slice(0, 11)}000000` } });
  }

  remove(ts: string, channel = CHANNEL): void {
    const message = this.find(ts, channel);
    if (this.repliesTo(message).length > 0) {
      const left = { subtype: 'tombstone', user: 'USLACKBOT', text: 'This message was deleted.', blocks: undefined };
      this.change(message, left);
      return;
    }
    this.messages = this.messages.filter((other) => other !== message);
    this.hidden(message, { subtype: 'message_deleted', deleted_ts: ts, previous_message: this.shown(message) });
  }

  react(ts: string, name: string, active = true, user = PERSON): void {
    const message = this.find(ts);
    const all = message.reactions ?? [];
    const others = all.find((other: any) => other.name === name)?.users.filter((id: string) => id !== user) ?? [];
    const users = active ? [...others, user] : others;
    message.reactions = [
      ...all.filter((other: any) => other.name !== name),
      ...(users.length ? [{ name, users }] : []),
    ];
    const item = { type: 'message', channel: CHANNEL, ts };
    this.raise({ type: active ? 'reaction_added' : 'reaction_removed', user, reaction: name, item });
  }

  pin(ts: string, isPinned = true, user = PERSON): void {
    const message = Object.assign(this.find(ts), {
      pinned_to: isPinned ? [CHANNEL] : undefined,
      pinnedAt: Math.max(0, ...this.messages.map(({ pinnedAt = 0 }) => pinnedAt)) + 1,
    });
    const item = { type: 'message', channel: CHANNEL, message: this.shown(message) };
    this.raise({ type: isPinned ? 'pin_added' : 'pin_removed', user, channel_id: CHANNEL, item });
  }

  /** Gives the file as a message holds it. */
  store(name: string, mimetype: string, bytes?: Buffer, size = bytes?.length) {
    const id = `F0FILE${this.files.size}`;
    const file = { id, name, title: name, mimetype, size, mode: 'hosted' };
    const shown = { ...file, url_private: `${this.url}/files-pri/${TEAM}-${id}/${encodeURIComponent(name)}` };
    this.files.set(id, { shown, bytes, shares: {} });
    return shown;
  }

  private hidden({ channel }: any, event: object): void {
    const ts = this.nextTs();
    this.raise({ type: 'message', hidden: true, channel, ts, event_ts: ts, ...event });
  }
}
