import { portableEmoji } from '../../markup/emoji.js';
import type { ReactionChanged, ReactionsCleared } from '../../protocol/events.js';
import type { Part } from '../../store/parts.js';
import type { Reaction } from '../../store/reactions.js';
import type { Transaction } from '../../store/store.js';
import type { Announcer } from '../announcer.js';
import { firstPartOf } from '../announcer.js';
import { authorOfUser } from '../authors.js';
import type { RoomContext } from '../room-context.js';
import type { Origins } from '../routing/origins.js';
import type { Router } from '../routing/router.js';

interface Dependencies {
  router: Router;
  origins: Origins;
  announcer: Announcer;
}

/** Stores the reactions that a room reports, with their deliveries and events. */
export class ReactionIntake {
  constructor(
    private readonly dependencies: Dependencies,
    private readonly where: RoomContext,
    private readonly transaction: Transaction,
  ) {}

  async changed(event: ReactionChanged): Promise<void> {
    const { transaction, where } = this;
    const { origins, announcer } = this.dependencies;
    const { origin, user } = event;
    if (origins.isEcho(origin) || (origin && origins.isOwnReactor(origin.id))) return;
    const part = await transaction.parts.find(where.room, event.messageId);
    if (!part) return announcer.reaction(transaction, where, event);
    const emoji = portableEmoji(event.emoji);
    const reactor = origin?.id ?? origins.reactor(where.room, user.id);
    const active = event.type === 'reaction-added';
    const known = await transaction.reactions.on(part.messageId, where.room, emoji);
    const earlier = known.find((reaction) => reaction.heard && reaction.reactor === reactor);
    if (earlier && (origin ? earlier.revision >= origin.revision : earlier.active === active)) return;
    const revision = origin?.revision ?? (earlier?.revision ?? 0) + 1;
    const reaction = { emoji, reactor, heard: true, userId: user.id, emojiId: event.emoji.id, revision, active };
    await this.apply(part, reaction, { ...event, origin: { id: reactor, revision, unseen: origin?.unseen } });
  }

  async cleared({ messageId, emojiId }: ReactionsCleared): Promise<void> {
    const { transaction, where } = this;
    const { origins } = this.dependencies;
    const part = await transaction.parts.find(where.room, messageId);
    if (!part) return;
    const standing = (await transaction.reactions.on(part.messageId, where.room)).filter(
      (reaction) =>
        reaction.active &&
        (emojiId === undefined || reaction.emojiId === emojiId || reaction.emoji === portableEmoji({ id: emojiId })),
    );
    for (const reaction of standing) {
      const removed = { ...reaction, active: false };
      // The reactions of people elsewhere lose only their stand-in here.
      if (reaction.reactor !== origins.reactor(where.room, reaction.userId)) {
        if (!reaction.heard) await transaction.reactions.set(part.messageId, where.room, removed);
        continue;
      }
      const origin = { id: reaction.reactor, revision: reaction.revision + 1 };
      const emoji = { id: reaction.emojiId, name: /^:(.+):$/.exec(reaction.emoji)?.[1] };
      const event = { type: 'reaction-removed', messageId, emoji, user: { id: reaction.userId }, origin } as const;
      await this.apply(part, { ...removed, revision: origin.revision }, event);
    }
  }

  private async apply(part: Part, reaction: Reaction, event: Omit<ReactionChanged, 'channel'>): Promise<void> {
    const { transaction, where } = this;
    const { emoji, reactor, active, revision } = reaction;
    await transaction.reactions.set(part.messageId, where.room, reaction);
    // Another Roomspan's login stands for people whose names it does not tell.
    const by = event.user.id === where.account.user?.id ? undefined : authorOfUser(where.account, event.user);
    const isNamed = by && (event.user.name ?? event.user.nick) !== undefined;
    const task = { action: 'react', emoji, reactor, active, revision, by: isNamed ? by.name : undefined } as const;
    await this.dependencies.router.queueChange(transaction, where.hub, part.messageId, task, by);
    const messageId = (await firstPartOf(transaction, where.room, part)).platformId;
    await this.dependencies.announcer.reaction(transaction, where, { ...event, messageId });
  }
}
