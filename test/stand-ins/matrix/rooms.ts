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
  readonly id: string;
  readonly events: any[] = [];

  constructor(
    domain: string,
    private readonly creator: string,
    private readonly rules: { isPublic: boolean; inviteLevel: number; levels: Record<string, number> },
    private readonly onEvent: (room: Room, event: any) => void,
  ) {
    this.id = `!${randomId()}:${domain}`;
  }

  member(userId: string) {
    return this.events.findLast((event) => event.type === 'm.room.member' && event.state_key === userId)?.content;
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
    if (membership === 'join') {
      const mayJoin = this.rules.isPublic || target === this.creator || current === 'invite' || current === 'join';
      if (!mayJoin) throw forbidden('not invited');
      if (JSON.stringify(this.member(target)) === JSON.stringify({ membership, ...profile })) return;
    } else {
      this.requireJoined(sender);
      if (this.level(sender) < (membership === 'invite' ? this.rules.inviteLevel : 50))
        throw forbidden('no permission');
      if (membership === 'invite' && current === 'join') throw forbidden('already in the room');
    }
    this.append({ type: 'm.room.member', sender, state_key: target, content: { membership, ...profile } });
  }

  send(sender: string, type: string, content: any): string {
    this.requireJoined(sender);
    if (type === 'm.room.message' && (typeof content.body !== 'string' || typeof content.msgtype !== 'string')) {
      throw new MatrixError(400, 'M_UNKNOWN', 'body and msgtype must be strings');
    }
    return this.append({ type, sender, content });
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
  served(event: any) {
    const edit = this.events.findLast(({ sender, content }) => {
      const relation = content['m.relates_to'];
      return sender === event.sender && relation?.rel_type === 'm.replace' && relation.event_id === event.event_id;
    });
    return edit && event.content.body !== undefined
      ? { ...event, unsigned: { 'm.relations': { 'm.replace': edit } } }
      : event;
  }

  private level(userId: string): number {
    return userId === this.creator ? 100 : (this.rules.levels[userId] ?? 0);
  }

  private append(fields: object): string {
    const event = { ...fields, event_id: `$${randomId()}`, room_id: this.id, origin_server_ts: Date.now() };
    if (Buffer.byteLength(JSON.stringify(event)) + ENVELOPE_BYTES > 65_536) {
      throw new MatrixError(413, 'M_TOO_LARGE', 'event too large');
    }
    this.events.push(event);
    this.onEvent(this, structuredClone(event));
    return event.event_id;
  }
}
