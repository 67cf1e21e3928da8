import type { Envelope } from '../markup/envelope.js';
import { addressesIn } from '../protocol/elements.js';
import type { MessageCreated, MessageDeleted, MessageUpdated } from '../protocol/events.js';
import type { Origin } from '../protocol/origin.js';
import { serializeContent } from '../protocol/serialize.js';
import type { StoredMessage } from '../store/messages.js';
import type { Transaction } from '../store/store.js';
import { firstPartOf, type Scene } from './announcer.js';
import { authorOfElement, authorOfUser, beganIn, isOriginalIn } from './authors.js';
import type { Services } from './job.js';

/** Stores the messages, edits and deletions that a room reports, with their deliveries and events. */
export class MessageIntake {
  constructor(
    private readonly services: Services,
    private readonly scene: Scene,
    private readonly transaction: Transaction,
  ) {}

  async created(event: MessageCreated, envelope: Envelope): Promise<void> {
    const { transaction } = this;
    const { account, room } = this.scene;
    const { store, routes, origins } = this.services;
    const { message, origin, persona } = event;
    const known = await origins.find(transaction, origin);
    if (known) return this.arrivedAgain(known, event, envelope);
    if (await transaction.parts.find(room, message.id)) return;

    const speaker = envelope.author
      ? authorOfElement(account, envelope.author)
      : authorOfUser(account, message.user, persona);
    const original = {
      ...room,
      id: store.ids.next(),
      source: 'platform' as const,
      author: origins.authorOf(speaker, origin),
      quote: envelope.quote,
      content: serializeContent(envelope.body),
      revisedAt: message.updatedAt ?? 0,
      origin: origin?.id,
      revision: origin?.revision ?? 0,
    };
    const isBridged = routes.targetsOf(room).length > 0;
    await transaction.messages.add(original, isBridged);
    await transaction.parts.add(room, {
      platformId: message.id,
      messageId: original.id,
      position: 0,
      voice: undefined,
    });
    await this.keepFiles(envelope);
    await routes.spread(transaction, room, original.id);
    await this.announce(event, envelope, origins.of(original));
  }

  async updated(event: MessageUpdated, envelope: Envelope): Promise<void> {
    const { transaction } = this;
    const { room } = this.scene;
    const { routes, origins } = this.services;
    const { message, origin } = event;
    const part = await transaction.parts.find(room, message.id);
    const stored = part && (await transaction.messages.get(part.messageId));
    if (origins.isEcho(origin) || stored?.deleted) return;
    if (!stored) return this.announce(event, envelope, origin);
    if (origin?.id === origins.idOf(stored)) {
      await this.follow(stored, origin, envelope);
      return this.announce(event, envelope, origin);
    }
    // Matrix lets anyone send an edit of anything, and leaves it to readers to ignore a stranger's.
    if (part.voice !== undefined || !isOriginalIn(room, stored) || stored.author.id !== message.user.id) return;
    const [content, at] = [serializeContent(envelope.body), message.updatedAt ?? Date.now()];
    if (at < stored.revisedAt) return;
    if (content === stored.content)
      return void (await transaction.messages.revise(stored.id, content, stored.revision, at));
    const revision = stored.revision + 1;
    await this.keepFiles(envelope);
    await routes.revise(transaction, room, stored.id, { content, revision, at });
    await this.announce(event, { ...envelope, quote: stored.quote }, { ...origins.of(stored), revision });
  }

  async deleted(event: MessageDeleted): Promise<void> {
    const { transaction, scene } = this;
    const { routes, origins, announcer } = this.services;
    const part = await transaction.parts.find(scene.room, event.messageId);
    const stored = part && (await transaction.messages.get(part.messageId));
    if (!part || !stored) return announcer.deleted(transaction, scene, event);
    await transaction.parts.markRemoved(scene.room, event.messageId);
    // A copy goes alone, and so does a part that an edit made spare.
    const retracts =
      stored.origin !== undefined && event.origin?.id === origins.idOf(stored)
        ? event.origin.retracted
        : beganIn(scene.room, stored) && part.position !== undefined;
    if (retracts) await routes.retract(transaction, scene.room, stored);
    const first = await firstPartOf(transaction, scene.room, part);
    if (!retracts && (part.removed || first.platformId !== part.platformId)) return;
    await announcer.removal(transaction, scene, first, { ...stored, deleted: retracts || stored.deleted }, event);
  }

  /** Another Roomspan shows a message that is here already: the echo of a send, or one that came by two ways. */
  private async arrivedAgain(known: StoredMessage, event: MessageCreated, envelope: Envelope): Promise<void> {
    const { transaction } = this;
    const { room } = this.scene;
    const { routes, origins } = this.services;
    await transaction.parts.addCompanion(room, { platformId: event.message.id, messageId: known.id, voice: undefined });
    if (!event.origin || origins.isEcho(event.origin) || known.deleted) return;
    await this.follow(known, event.origin, envelope);
    const isBridgedEntrance = !isOriginalIn(room, known) && routes.targetsOf(room).length > 0;
    if (isBridgedEntrance && (await transaction.entrances.add(known.id, room, false))) {
      await transaction.messages.markBridged(known.id);
      await routes.spread(transaction, room, known.id);
    }
    await this.announce(event, envelope, event.origin);
  }

  /** What began here is changed only here. */
  private async follow(stored: StoredMessage, { revision }: Origin, { body }: Envelope): Promise<void> {
    if (stored.origin === undefined) return;
    await this.services.routes.revise(this.transaction, this.scene.room, stored.id, {
      content: serializeContent(body),
      revision,
    });
  }

  private async keepFiles({ body }: Envelope): Promise<void> {
    if (this.services.routes.targetsOf(this.scene.room).length === 0) return;
    for (const url of addressesIn(body)) {
      const key = this.services.media.find(url)?.uploadKey;
      if (key) await this.transaction.files.keep(key);
    }
  }

  private announce({ type, message, referrer }: MessageCreated | MessageUpdated, envelope: Envelope, origin?: Origin) {
    return this.services.announcer.message(this.transaction, this.scene, type, {
      ...message,
      ...envelope,
      origin,
      referrer,
    });
  }
}
