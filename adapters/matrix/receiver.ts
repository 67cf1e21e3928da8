import { type Context, messageOf, type PlatformEvent, Unavailable } from '../../src/adapter/index.js';
import {
  editTarget,
  isMessageEvent,
  type MatrixEvent,
  type MediaAddress,
  Member,
  redactedId,
  toTreeMessage,
} from './inbound.js';
import type { Members } from './members.js';
import { botId, isGhost, type Settings } from './settings.js';

/** Passes a transaction's events to the core. */
export class Receiver {
  private readonly encryptedRooms = new Set<string>();

  constructor(
    private readonly settings: Settings,
    private readonly context: Context,
    private readonly members: Members,
    private readonly mediaAddress: MediaAddress,
  ) {}

  /** Stops at the first event that cannot be stored now, so that the homeserver's repeat keeps the order. */
  async receive(events: MatrixEvent[]): Promise<void> {
    for (const native of events) {
      try {
        const event = native.room_id ? await this.convert(native.room_id, native) : undefined;
        if (event) await this.context.emit(event);
      } catch (error) {
        if (error instanceof Unavailable) throw error;
        // Failing the transaction would have it repeated for ever, with every later one behind it.
        this.context.log.error(`${native.room_id}: ${native.event_id} was not bridged: ${messageOf(error)}`);
      }
    }
  }

  private async convert(channel: string, event: MatrixEvent): Promise<PlatformEvent | undefined> {
    const bot = botId(this.settings);
    if (event.type === 'm.room.member' && event.state_key) {
      const member = Member.parse(event.content);
      this.members.remember(channel, event.state_key, member);
      const own = event.state_key === bot ? member.membership : undefined;
      if (own === 'invite') this.context.retryRooms();
      if (own === 'leave' || own === 'ban') this.context.roomLost(channel);
    }
    if (event.type === 'm.room.encrypted' && !this.encryptedRooms.has(channel)) {
      this.encryptedRooms.add(channel);
      this.context.log.warn(`${channel} is encrypted, so what is written there cannot be bridged`);
    }
    if (event.sender === bot || isGhost(this.settings, event.sender)) return undefined;
    const messageId = event.type === 'm.room.redaction' ? redactedId(event) : undefined;
    if (messageId) return { type: 'message-deleted', channel, messageId };
    if (!isMessageEvent(event)) return undefined;
    const message = toTreeMessage(event, await this.members.user(channel, event.sender), this.mediaAddress);
    return message && { type: editTarget(event) ? 'message-updated' : 'message-created', channel, message };
  }
}
