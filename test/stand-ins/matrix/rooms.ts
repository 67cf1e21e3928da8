import { randomBytes } from 'node:crypto';

export class MatrixError extends Error {
  constructor(
    readonly status: number,
    readonly errcode: string,
    message: string,
  ) {
    super(message);
  }
}

export const forbidden = (message: string) => new MatrixError(403, 'M_FORBIDDEN', message);
export const notFound = (message: string) => new MatrixError(404, 'M_NOT_FOUND', message);
export const randomId = () => randomBytes(24).toString('base64url');

/** What a homeserver adds to an event: hashes, signatures and references to earlier events. */
const ENVELOPE_BYTES = 700;

/** One room's timeline, and the authorization rules that a bridge runs into. */
export class Room {
  /** By sender and event. Only the sender is shown one. */
  readonly transactionIds = new Map<string, string>();
  readonly id: string;
  readonly events: any[] = [];

  constructor(
    domain: string,
    private readonly creator: string,
    private readonly onEvent: (room: Room, event: any) => void,
    /** Whether a user is in the room that a restricted join rule names. */
    private readonly isIn: (userId: string, roomId: string) => boolean,
  ) {
    this.id = `!${randomId()}:${domain}`;
  }

  create(options: any, profile?: object): void {
    const { creator } = this;
    const { preset, invite = [], name, creation_content, initial_state = [], is_direct } = options;
    const put = (type: string, content: object, state_key = '') =>
      this.append({ type, sender: creator, state_key, content });
    put('m.room.create', { room_version: '11', ...creation_content });
    put('m.room.member', { membership: 'join', ...profile }, creator);
    const trusted = preset === 'trusted_private_chat' ? invite : [];
    const users = Object.fromEntries([creator, ...trusted].map((id) => [id, 100]));
    const defaults = {
      users_default: 0,
      events_default: 0,
      state_default: 50,
      invite: 0,
      kick: 50,
      ban: 50,
      redact: 50,
    };
    put('m.room.power_levels', {
      ...defaults,
      users,
      events: { 'm.room.power_levels': 100 },
      ...options.power_level_content_override,
    });
    put('m.room.join_rules', { join_rule: preset === 'public_chat' ? 'public' : 'invite' });
    for (const { type, content, state_key } of initial_state) put(type, content, state_key);
    if (name) put('m.room.name', { name });
    for (const guest of invite) this.setMembership(creator, guest, 'invite', { is_direct });
  }

  stateEvent(type: string, key = '') {
    return this.events.findLast((event) => event.type === type && event.state_key === key);
  }

  state(): any[] {
    return this.events.filter(
      (event) => event.state_key !== undefined && this.stateEvent(event.type, event.state_key) === event,
    );
  }

  setState(sender: string, type: string, state_key: string, content: any): string {
    this.requireLevel(sender, this.levels.events?.[type] ?? this.levels.state_default);
    for (const userId of type === 'm.room.power_levels'
      ? Object.keys({ ...this.levels.users, ...content.users })
      : []) {
      const [before, after] = [this.levels.users[userId], content.users?.[userId]];
      if (before !== after) this.requireLevel(sender, Math.max(after ?? 0, userId === sender ? 0 : (before ?? -1) + 1));
    }
    return this.append({ type, sender, state_key, content });
  }

  member(userId: string) {
    return this.stateEvent('m.room.member', userId)?.content;
  }

  members(): string[] {
    return this.events.filter((event) => event.type === 'm.room.member').map((event) => event.state_key);
  }

  requireJoined(userId: string): void {
    if (this.member(userId)?.membership !== 'join') throw forbidden(`${userId} is not in the room`);
  }

  setMembership(sender: string, target: string, membership: string, profile: object = {}): void {
    const current = this.member(target)?.membership;
    if (current === 'ban' && membership !== 'leave') throw forbidden('the user is banned');
    const { join_rule, allow = [] } = this.stateEvent('m.room.join_rules').content;
    if (membership === 'join') {
      const isAllowed = join_rule === 'public' || allow.some(({ room_id }: any) => this.isIn(target, room_id));
      if (!isAllowed && current !== 'invite' && current !== 'join') throw forbidden('not invited');
      if (JSON.stringify(this.member(target)) === JSON.stringify({ membership, ...profile })) return;
    } else if (membership === 'knock') {
      if (join_rule !== 'knock') throw forbidden('the room takes no knocks');
    } else if (membership === 'invite') {
      this.requireLevel(sender, this.levels.invite);
      if (current === 'join') throw forbidden('already in the room');
    } else {
      if (sender !== target) this.requireLevel(sender, Math.max(this.levels.kick, this.level(target) + 1));
      if (membership === 'leave' && (current ?? 'leave') === 'leave') throw forbidden('not in the room');
    }
    this.append({ type: 'm.room.member', sender, state_key: target, content: { membership, ...profile } });
  }

  send(sender: string, type: string, content: any): string {
    this.requireLevel(sender, this.levels.events?.[type] ?? this.levels.events_default);
    const { rel_type, event_id, key } = content['m.relates_to'] ?? {};
    const isSame = (other: any) => other.sender === sender && other.content['m.relates_to'].key === key;
    if (rel_type === 'm.annotation' && this.annotations(event_id).some(isSame)) {
      throw new MatrixError(400, 'M_DUPLICATE_ANNOTATION', 'the same reaction twice');
    }
    if (rel_type === 'm.thread' && this.events[this.indexOf(event_id)].content['m.relates_to']?.rel_type) {
      throw new MatrixError(400, 'M_UNKNOWN', 'a thread cannot start from an event with a relation');
    }
    if (type === 'm.room.message' && (typeof content.body !== 'string' || typeof content.msgtype !== 'string')) {
      throw new MatrixError(400, 'M_UNKNOWN', 'body and msgtype must be strings');
    }
    return this.append({ type, sender, content });
  }

  annotations(eventId: string): any[] {
    this.indexOf(eventId);
    return this.events.filter(
      ({ type, content }) => type === 'm.reaction' && content['m.relates_to']?.event_id === eventId,
    );
  }

  redact(sender: string, eventId: string): string {
    this.requireJoined(sender);
    const target = this.events.find((event) => event.event_id === eventId);
    if (target?.sender !== sender && this.level(sender) < 50) throw forbidden('no permission to redact');
    if (target) target.content = {};
    return this.append({ type: 'm.room.redaction', sender, redacts: eventId, content: { redacts: eventId } });
  }

  indexOf(eventId: string): number {
    const index = this.events.findIndex((event) => event.event_id === eventId);
    if (index < 0) throw notFound('no such event');
    return index;
  }

  /** An event as clients get it, with its latest valid edit attached. */
  served(stored: any, reader?: string) {
    const transaction_id = this.transactionIds.get(`${reader} ${stored.event_id}`);
    const event = { ...stored, unsigned: { ...stored.unsigned, transaction_id } };
    const edit = this.events.findLast(({ sender, content }) => {
      const relation = content['m.relates_to'];
      return sender === event.sender && relation?.rel_type === 'm.replace' && relation.event_id === event.event_id;
    });
    return edit && event.content.body !== undefined
      ? { ...event, unsigned: { ...event.unsigned, 'm.relations': { 'm.replace': edit } } }
      : event;
  }

  private get levels() {
    return this.stateEvent('m.room.power_levels').content;
  }

  private level(userId: string): number {
    return this.levels.users?.[userId] ?? this.levels.users_default ?? 0;
  }

  private requireLevel(userId: string, level: number): void {
    this.requireJoined(userId);
    if (this.level(userId) < level) throw forbidden('no permission');
  }

  private append(fields: any): string {
    const prev_content =
      fields.state_key === undefined ? undefined : this.stateEvent(fields.type, fields.state_key)?.content;
    const invite_room_state =
      fields.content.membership === 'invite' ? this.state().filter(({ type }) => type === 'm.room.name') : undefined;
    const event = {
      ...fields,
      unsigned: { prev_content, invite_room_state },
      event_id: `$${randomId()}`,
      room_id: this.id,
      origin_server_ts: Date.now(),
    };
    if (Buffer.byteLength(JSON.stringify(event)) + ENVELOPE_BYTES > 65_536) {
      throw new MatrixError(413, 'M_TOO_LARGE', 'event too large');
    }
    this.events.push(event);
    this.onEvent(this, structuredClone(event));
    return event.event_id;
  }
}
