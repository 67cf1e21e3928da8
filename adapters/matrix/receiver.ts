import { z } from 'zod';
import { type Context, messageOf, type PlatformEvent, Unavailable, within } from '../../src/adapter/index.js';
import type { Directory } from './directory.js';
import { type Homeserver, path } from './homeserver.js';
import {
  annotationOf,
  editTarget,
  isMessageEvent,
  MatrixEvent,
  type MediaAddress,
  Member,
  redactedId,
  toTreeMessage,
} from './inbound.js';
import type { Members } from './members.js';
import { type Notices, nativeNotice } from './notices.js';
import { isGhost, type Settings } from './settings.js';

const LOOKUP_MS = 3000;
/** A redaction names only the event that it removes, and that event is empty by then. */
const Reaction = z.object({ messageId: z.string(), key: z.string(), sender: z.string() });
const KEEP_REACTION_MS = 365 * 24 * 3_600_000;

interface Parts {
  settings: Settings;
  context: Context;
  homeserver: Homeserver;
  directory: Directory;
  members: Members;
  notices: Notices;
  mediaAddress: MediaAddress;
}

/** Passes a transaction's events to the core. */
export class Receiver {
  private readonly encryptedRooms = new Set<string>();

  constructor(private readonly parts: Parts) {}

  /** Stops at the first event that cannot be stored now, so that the homeserver's repeat keeps the order. */
  async receive(events: MatrixEvent[]): Promise<void> {
    const { context } = this.parts;
    for (const native of events) {
      try {
        const converted = native.room_id ? await this.convert(native.room_id, native) : [];
        for (const [index, event] of converted.entries())
          await context.emit({ ...event, key: `${native.event_id} ${index}` });
      } catch (error) {
        if (error instanceof Unavailable) throw error;
        // Failing the transaction would have it repeated for ever, with every later one behind it.
        context.log.error(`${native.room_id}: ${native.event_id} was not bridged: ${messageOf(error)}`);
      }
    }
  }

  private isOwn(userId: string): boolean {
    return userId === this.parts.homeserver.botId || isGhost(this.parts.settings, userId);
  }

  private async convert(channel: string, event: MatrixEvent): Promise<PlatformEvent[]> {
    const { context, members, mediaAddress } = this.parts;
    if (event.state_key !== undefined) return this.ofState(channel, event, event.state_key);
    if (event.type === 'm.room.encrypted' && !this.encryptedRooms.has(channel)) {
      this.encryptedRooms.add(channel);
      context.log.warn(`${channel} is encrypted, so what is written there cannot be bridged`);
    }
    const redacted = event.type === 'm.room.redaction' ? redactedId(event) : undefined;
    if (redacted) return this.ofRedaction(channel, event, redacted);
    if (this.isOwn(event.sender)) return [];
    const annotation = annotationOf(event);
    if (!annotation && !isMessageEvent(event)) return [nativeNotice(event)];
    const user = await members.user(channel, event.sender);
    if (annotation) {
      await context.state.set(`reaction/${event.event_id}`, { ...annotation, sender: user.id }, KEEP_REACTION_MS);
      return [
        { type: 'reaction-added', channel, messageId: annotation.messageId, emoji: { id: annotation.key }, user },
      ];
    }
    const message = toTreeMessage(event, user, mediaAddress);
    return message ? [{ type: editTarget(event) ? 'message-updated' : 'message-created', channel, message }] : [];
  }

  private async ofState(room: string, event: MatrixEvent, stateKey: string): Promise<PlatformEvent[]> {
    const { context, homeserver, directory, members, notices } = this.parts;
    const member = event.type === 'm.room.member' ? Member.parse(event.content) : undefined;
    const isAboutBot = member && stateKey === homeserver.botId;
    if (member) members.remember(room, stateKey, member);
    if (isAboutBot && member.membership === 'invite') context.retryRooms();
    if (isAboutBot && (member.membership === 'leave' || member.membership === 'ban')) context.roomLost(room);
    if (member && !isAboutBot && this.isOwn(stateKey)) return [];
    // Without the room's names the event is still worth telling of.
    const isLeaving = isAboutBot && member.membership !== 'join';
    await within<unknown>(LOOKUP_MS, isLeaving ? directory.loaded() : directory.locate(room)).catch(() => {});
    directory.learn(room, event);
    if (isAboutBot) return notices.ofOwnMembership(room, event);
    const standard = await notices.ofState(room, event);
    return standard.length > 0 ? standard : [nativeNotice(event)];
  }

  private async ofRedaction(channel: string, event: MatrixEvent, redacted: string): Promise<PlatformEvent[]> {
    const { context, homeserver, members } = this.parts;
    const reaction = await context.state.get(`reaction/${redacted}`, Reaction);
    if (reaction) {
      const { messageId, key, sender } = reaction;
      return [
        { type: 'reaction-removed', channel, messageId, emoji: { id: key }, user: await members.user(channel, sender) },
      ];
    }
    if (this.isOwn(event.sender)) return [];
    const lookup = homeserver.call('GET', path`/v3/rooms/${channel}/event/${redacted}`, MatrixEvent);
    const target = await within(LOOKUP_MS, lookup).catch(() => undefined);
    if (target && !isMessageEvent(target)) return [nativeNotice(event)];
    const user = target && (await members.user(channel, target.sender));
    return [
      {
        type: 'message-deleted',
        channel,
        messageId: redacted,
        user,
        operator: await members.user(channel, event.sender),
      },
    ];
  }
}
