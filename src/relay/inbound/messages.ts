import type { Author } from '../../adapter/contract.js';
import type { Envelope, Quote } from '../../markup/envelope.js';
import type { MessageCreated, MessageDeleted, MessageUpdated } from '../../protocol/events.js';
import type { Origin } from '../../protocol/origin.js';
import { serializeContent } from '../../protocol/serialize.js';
import type { StoredMessage } from '../../store/messages.js';
import type { Store, Transaction } from '../../store/store.js';
import type { Announcer } from '../announcer.js';
import { firstPartOf } from '../announcer.js';
import { authorOfElement, authorOfUser, beganIn, isOriginalIn } from '../authors.js';
import type { RoomContext } from '../room-context.js';
import type { Origins } from '../routing/origins.js';
import type { Router } from '../routing/router.js';
import { threadOfNew } from '../routing/threads.js';
import { type FileDependencies, keepFiles, withEarlierLinks } from './files.js';
import type { MessageWithdrawn } from './parked-event.js';

export interface MessageDependencies extends FileDependencies {
  store: Store;
  router: Router;
  origins: Origins;
  announcer: Announcer;
}

/** Stores the messages, edits and deletions that a room reports, with their deliveries and events. */
export class MessageIntake {
  constructor(
    private readonly dependencies: MessageDependencies,
    private readonly where: RoomContext,
    private readonly transaction: Transaction,
  ) {}

  async created(event: MessageCreated, envelope: Envelope, root?: Quote): Promise<void> {
    const { transaction } = this;
    const { account, room, hub } = this.where;
    const { store, links, router, origins } = this.dependencies;
    const { message, origin } = event;
    const known = await origins.find(transaction, origin);
    if (known) return this.arrivedAgain(known, event, envelope);
    if (await transaction.parts.find(room, message.id)) return;

    const author = this.authorOf(event, envelope);
    const thread = await threadOfNew(this.dependencies, this.where, transaction, {
      author,
      quote: envelope.quote,
      root,
      inherits: !account.capabilities.threads,
    });
    const original = {
      id: store.ids.next(),
      ...room,
      source: 'platform' as const,
      author,
      thread,
      quote: envelope.quote,
      content: serializeContent(envelope.body),
      writtenAt: account.capabilities.uncertainTimes ? undefined : message.createdAt,
      revisedAt: message.updatedAt ?? 0,
      origin: origin?.id,
      revision: origin?.revision ?? 0,
    };
    await transaction.messages.add(original, links.from(hub).length > 0);
    await transaction.parts.add(room, {
      platformId: message.id,
      messageId: original.id,
      position: 0,
      voice: undefined,
    });
    await keepFiles(this.dependencies, this.where, transaction, envelope.body);
    await router.queueCopies(transaction, hub, original.id);
    await this.announce(event, envelope, origins.of(original));
  }

  /** A message that was deleted while it was parked is stored as deleted, so that a repeat of it is still known. */
  async withdrawn(event: MessageWithdrawn, envelope: Envelope): Promise<void> {
    const { messages, parts } = this.transaction;
    const { room, hub } = this.where;
    const { store, links, origins } = this.dependencies;
    const { message, origin } = event;
    const part = { platformId: message.id, voice: undefined };
    const known = await origins.find(this.transaction, origin);
    if (known) return parts.addCompanion(room, { ...part, messageId: known.id });
    if (await parts.find(room, message.id)) return;
    const [id, author] = [store.ids.next(), this.authorOf(event, envelope)];
    const original = { id, ...room, source: 'platform' as const, author, content: '', origin: origin?.id };
    await messages.add(original, links.from(hub).length > 0);
    await messages.markDeleted(id);
    await parts.add(room, { ...part, messageId: id, position: 0 });
    // A reply that was parked behind it can have quoted its text.
    this.transaction.scrub();
  }

  async updated(event: MessageUpdated, envelope: Envelope): Promise<void> {
    const { transaction } = this;
    const { account, room, hub } = this.where;
    const { router, origins } = this.dependencies;
    const { message, origin } = event;
    const { part, stored } = await this.find(message.id, origin);
    if (origins.isEcho(origin) || stored?.deleted) return;
    if (!part || !stored) return this.announce(event, envelope, origin);
    if (origin?.id === origins.idOf(stored)) {
      await this.follow(stored, origin, envelope);
      return this.announce(event, envelope, origin);
    }
    // Matrix lets anyone send an edit of anything, and leaves it to readers to ignore a stranger's.
    if (part.voice !== undefined || !isOriginalIn(room, stored) || stored.author.id !== message.user.id) return;
    const body = account.capabilities.expiringFiles ? withEarlierLinks(envelope.body, stored.content) : envelope.body;
    const [content, at] = [serializeContent(body), message.updatedAt ?? Date.now()];
    if (at < stored.revisedAt) return;
    if (content === stored.content)
      return void (await transaction.messages.revise(stored.id, content, stored.revision, at));
    const revision = stored.revision + 1;
    await keepFiles(this.dependencies, this.where, transaction, body);
    await router.revise(transaction, hub, stored.id, { content, revision, at });
    await this.announce(event, { ...envelope, quote: stored.quote }, { ...origins.of(stored), revision });
  }

  async deleted(event: MessageDeleted): Promise<void> {
    const { transaction, where } = this;
    const { router, origins, announcer } = this.dependencies;
    const { part, stored } = await this.find(event.messageId, event.origin);
    if (!part || !stored) return event.onlyIfOwn ? undefined : announcer.deleted(transaction, where, event);
    if (event.onlyIfOwn && (part.voice !== undefined || stored.author.id !== event.operator?.id)) return;
    await transaction.parts.markRemoved(where.room, event.messageId);
    // A part that an edit made spare goes alone, and so does a copy unless the room's rules say otherwise.
    const counts = part.position !== undefined;
    const isModerated =
      counts && !part.removed && part.voice !== undefined && router.deletesOriginal(where.hub, stored);
    const retracts =
      stored.origin !== undefined && event.origin?.id === origins.idOf(stored)
        ? event.origin.retracted
        : (counts && beganIn(where.room, stored)) || isModerated;
    if (retracts) await router.retract(transaction, where, stored, isModerated);
    const first = await firstPartOf(transaction, where.room, part);
    if (!retracts && (part.removed || first.platformId !== part.platformId)) return;
    await announcer.removal(transaction, where, first, { ...stored, deleted: retracts || stored.deleted }, event);
  }

  private authorOf({ message, origin, persona }: MessageCreated | MessageWithdrawn, { author }: Envelope): Author {
    const { account } = this.where;
    const speaker = author ? authorOfElement(account, author) : authorOfUser(account, message.user, persona);
    return this.dependencies.origins.authorOf(speaker, origin);
  }

  /** A message that another Roomspan had to post anew has a new id there, but the same origin. */
  private async find(platformId: string, origin: Origin | undefined) {
    const { parts, messages } = this.transaction;
    const { room } = this.where;
    const known = (await parts.find(room, platformId))
      ? undefined
      : await this.dependencies.origins.find(this.transaction, origin);
    if (known && (await parts.of(known.id, room)).length > 0) {
      await parts.addCompanion(room, { platformId, messageId: known.id, voice: undefined });
    }
    const part = await parts.find(room, platformId);
    return { part, stored: part && (await messages.get(part.messageId)) };
  }

  /** Another Roomspan shows a message that is here already: the echo of a send, or one that came by two ways. */
  private async arrivedAgain(known: StoredMessage, event: MessageCreated, envelope: Envelope): Promise<void> {
    const { transaction } = this;
    const { room } = this.where;
    const { links, router, origins } = this.dependencies;
    await transaction.parts.addCompanion(room, { platformId: event.message.id, messageId: known.id, voice: undefined });
    // The message was deleted while its send was in doubt, and only this echo shows that it had arrived.
    if (known.deleted && origins.isEcho(event.origin))
      await router.queueIn(transaction, [room], known.id, { action: 'delete', original: true });
    if (!event.origin || origins.isEcho(event.origin) || known.deleted) return;
    await this.follow(known, event.origin, envelope);
    const isBridgedEntrance = !isOriginalIn(room, known) && links.from(room).length > 0;
    if (isBridgedEntrance && (await transaction.entrances.add(known.id, room, false))) {
      await transaction.messages.markBridged(known.id);
      await router.queueCopies(transaction, room, known.id);
    }
    await this.announce(event, envelope, event.origin);
  }

  /** What began here is changed only here. */
  private async follow(stored: StoredMessage, { revision }: Origin, { body }: Envelope): Promise<void> {
    if (stored.origin === undefined) return;
    await this.dependencies.router.revise(this.transaction, this.where.room, stored.id, {
      content: serializeContent(body),
      revision,
    });
  }

  private announce({ type, message, referrer }: MessageCreated | MessageUpdated, envelope: Envelope, origin?: Origin) {
    const { id, user, member, createdAt, updatedAt } = message;
    return this.dependencies.announcer.message(this.transaction, this.where, type, {
      id,
      user,
      member,
      createdAt,
      updatedAt,
      ...envelope,
      origin,
      referrer,
    });
  }
}
