import { z } from 'zod';
import {
  type Context,
  mayPass,
  messageOf,
  type PlatformEvent,
  readable,
  Unavailable,
  within,
} from '../../src/kit/index.js';
import { asksForRoomPing, looseText, type MediaAddress } from './content.js';
import type { Directory } from './directory.js';
import { type Homeserver, path } from './homeserver.js';
import {
  annotationOf,
  editTarget,
  isMessageEvent,
  MatrixEvent,
  Member,
  redactedId,
  threadRoot,
  toTreeMessage,
  toUser,
} from './inbound.js';
import { PINNED, Pins } from './marks.js';
import type { Members } from './members.js';
import { type Notices, nativeNotice } from './notices.js';
import type { Power } from './power.js';
import { isGhost, type Settings } from './settings.js';
import type { Standing } from './standing.js';

const LOOKUP_MS = 3000;
/** A redaction names only the event that it removes, and that event is empty by then. */
const Reaction = z.object({ messageId: z.string(), key: z.string(), name: z.string().optional(), sender: z.string() });
const Typing = z.object({
  type: z.literal('m.typing'),
  room_id: z.string(),
  content: z.object({ user_ids: z.array(z.string()) }),
});
const KEEP_REACTION_MS = 365 * 24 * 3_600_000;

interface Dependencies {
  settings: Settings;
  context: Context;
  homeserver: Homeserver;
  directory: Directory;
  members: Members;
  notices: Notices;
  power: Power;
  standing: Standing;
  mediaAddress: MediaAddress;
}

/** Passes the homeserver's events to the core. */
export class Receiver {
  constructor(private readonly deps: Dependencies) {}

  /** Throws if the event cannot be stored now. */
  async receive(room: string, native: MatrixEvent): Promise<void> {
    const { context } = this.deps;
    try {
      const converted = await this.convert(room, native);
      // These store no key of their own, so they go first, under that of the event that follows.
      const changes = native.state_key === undefined ? [] : await this.changesIn(room, native);
      for (const change of changes) await context.emit({ ...change, key: `${native.event_id} 0` });
      for (const [index, event] of converted.entries())
        await context.emit({ ...event, key: `${native.event_id} ${index}` });
    } catch (error) {
      if (mayPass(error)) throw new Unavailable(error.message);
      // Failing the transaction would have it repeated for ever, with every later one behind it.
      context.log.error(`${room}: ${native.event_id} was not bridged: ${messageOf(error)}`);
    }
  }

  notice(ephemeral: unknown[]): void {
    const { context, members } = this.deps;
    for (const { room_id: channel, content } of readable(Typing, ephemeral)) {
      for (const id of context.isBridged(channel) ? content.user_ids.filter((id) => !this.isOwn(id)) : []) {
        members
          .user(channel, id)
          .then((user) => context.emit({ type: 'typing', channel, user }))
          .catch(() => {});
      }
    }
  }

  isOwn(userId: string): boolean {
    return userId === this.deps.homeserver.botId || isGhost(this.deps.settings, userId);
  }

  private async convert(channel: string, event: MatrixEvent): Promise<PlatformEvent[]> {
    const { context, members, power, standing, mediaAddress } = this.deps;
    await standing.observe(channel, event);
    if (event.state_key !== undefined) return this.ofState(channel, event, event.state_key);
    const redacted = event.type === 'm.room.redaction' ? redactedId(event) : undefined;
    if (redacted) return this.ofRedaction(channel, event, redacted);
    if (this.isOwn(event.sender)) return [];
    const annotation = annotationOf(event);
    if (!annotation && !isMessageEvent(event)) return [nativeNotice(event)];
    const user = await members.user(channel, event.sender);
    if (annotation) {
      const { messageId, key } = annotation;
      // A custom emoji's key is its image.
      const shortcode = looseText.parse(event.content.shortcode ?? event.content['com.beeper.reaction.shortcode']);
      const name = key.startsWith('mxc://') ? shortcode?.replaceAll(':', '') || 'emoji' : undefined;
      await context.state.set(`reaction/${event.event_id}`, { ...annotation, name, sender: user.id }, KEEP_REACTION_MS);
      return [{ type: 'reaction-added', channel, messageId, emoji: { id: key, name }, user }];
    }
    const pingsRoom =
      asksForRoomPing(event.content) && (await power.may(channel, user.id, 'notify').catch(() => false));
    const message = toTreeMessage(event, user, mediaAddress, pingsRoom);
    if (!message) return [];
    if (editTarget(event)) return [{ type: 'message-updated', channel, message }];
    return [{ type: 'message-created', channel, message, thread: threadRoot(event) }];
  }

  /** What a state event changes of the things that are bridged. */
  private async changesIn(channel: string, event: MatrixEvent): Promise<PlatformEvent[]> {
    const { members, mediaAddress } = this.deps;
    const { type, state_key: key = '', sender, content, unsigned } = event;
    if (type === 'm.room.member' && !this.isOwn(key)) {
      const [before, now] = [Member.safeParse(unsigned?.prev_content).data, Member.parse(content)];
      const hasJoined = now.membership === 'join';
      if (hasJoined === (before?.membership === 'join')) return [];
      return [{ type: 'member-moved', channel, user: toUser(key, hasJoined ? now : before, mediaAddress), hasJoined }];
    }
    if (type !== PINNED || key !== '') return [];
    const [before, now] = [Pins.safeParse(unsigned?.prev_content).data?.pinned ?? [], Pins.parse(content).pinned];
    const changed = [...before.filter((id) => !now.includes(id)), ...now.filter((id) => !before.includes(id))];
    // The bot changes one pin at a time, but writes the whole list. More changes mean that it overwrote someone's.
    if (this.isOwn(sender) && changed.length < 2) return [];
    const user = this.isOwn(sender) ? undefined : await members.user(channel, sender);
    return changed.map((messageId) => ({
      type: 'pin-changed',
      channel,
      messageId,
      isPinned: now.includes(messageId),
      user,
    }));
  }

  private async ofState(room: string, event: MatrixEvent, stateKey: string): Promise<PlatformEvent[]> {
    const { context, homeserver, directory, members, notices } = this.deps;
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
    const { context, homeserver, members } = this.deps;
    const reaction = await context.state.get(`reaction/${redacted}`, Reaction);
    if (reaction) {
      const { messageId, key, name, sender } = reaction;
      if (sender !== event.sender && !(await this.isModerator(channel, event.sender))) return [];
      const user = await members.user(channel, sender);
      return [{ type: 'reaction-removed', channel, messageId, emoji: { id: key, name }, user }];
    }
    if (this.isOwn(event.sender)) return [];
    const lookup = homeserver.call('GET', path`/v3/rooms/${channel}/event/${redacted}`, MatrixEvent);
    const target = await within(LOOKUP_MS, lookup).catch(() => undefined);
    if (target && !isMessageEvent(target)) return [nativeNotice(event)];
    const user = target && (await members.user(channel, target.sender));
    const operator = await members.user(channel, event.sender);
    const onlyIfOwn = target?.sender !== event.sender && !(await this.isModerator(channel, event.sender));
    return [{ type: 'message-deleted', channel, messageId: redacted, user, operator, onlyIfOwn }];
  }

  /** Anyone can send a redaction, and a homeserver passes on some that it does not apply. */
  private async isModerator(room: string, userId: string): Promise<boolean> {
    const answer = await this.deps.power.may(room, userId, 'redact').catch((error: unknown) => {
      throw new Unavailable(messageOf(error));
    });
    return answer ?? true;
  }
}
