import type { Account } from '../../accounts/account.js';
import type { Caller } from '../../config/server.js';
import { portableEmoji } from '../../markup/emoji.js';
import type { Envelope } from '../../markup/envelope.js';
import type { Media } from '../../media/media.js';
import type { Outbox } from '../../outbox/outbox.js';
import { element } from '../../protocol/elements.js';
import { ApiError } from '../../protocol/errors.js';
import { type Room, roomName } from '../../protocol/ids.js';
import type { Params } from '../../protocol/methods.js';
import type { Origin } from '../../protocol/origin.js';
import { serializeContent } from '../../protocol/serialize.js';
import type { StoredMessage } from '../../store/messages.js';
import type { Store, Transaction } from '../../store/store.js';
import { authorOfElement, authorOfUser, beganIn, isOriginalIn } from '../authors.js';
import { roomContextOf } from '../room-context.js';
import type { Links } from '../routing/links.js';
import type { Origins } from '../routing/origins.js';
import type { Router } from '../routing/router.js';
import { threadOfNew } from '../routing/threads.js';
import { type Task, writeTask } from '../tasks.js';
import { readContent } from './content.js';
import type { Preferences, Submissions, Submitted } from './submissions.js';

/** Who asks, of which login, and how they want to be answered. */
export interface Request {
  account: Account;
  caller: Caller;
  preferences: Preferences;
}

interface WriteDependencies {
  store: Store;
  links: Links;
  router: Router;
  origins: Origins;
  media: Media;
}

/** The room that a request addresses, inside the transaction that accepts it. */
interface AddressedRoom {
  transaction: Transaction;
  room: Room;
  enqueue(messageId: bigint | undefined, task: Task): Promise<bigint>;
  messageAt(platformId: string): Promise<StoredMessage | undefined>;
}

function joined(messages: Envelope[]): string {
  return serializeContent(messages.flatMap(({ body }, index) => (index > 0 ? [element('br'), ...body] : body)));
}

/** The API's writes. Each becomes deliveries in the addressed room's lane, behind what already waits there. */
export class Writes {
  constructor(
    private readonly dependencies: WriteDependencies,
    private readonly outbox: Outbox,
    private readonly submissions: Submissions,
  ) {}

  async create(request: Request, params: Params<'message.create'>): Promise<Submitted> {
    const { account, caller } = request;
    const { store, origins, media } = this.dependencies;
    const { referrer, _roomspan: origin } = params;
    const { messages, keepFiles } = await readContent(params.content, account, caller, media);
    if (origin && messages.length > 1) throw new ApiError('bad_request', '_roomspan: names one message, not several');
    const located =
      account.capabilities.threads === 'channels' ? await roomContextOf(account, params.channel_id) : undefined;
    return this.submit(request, params.channel_id, async (addressed) => {
      const where = located ?? { account, room: addressed.room, hub: addressed.room };
      await keepFiles(addressed.transaction);
      const known = await origins.find(addressed.transaction, origin);
      if (known && origin) return [await this.createAgain(addressed, known, origin, joined(messages))];
      const ids: bigint[] = [];
      for (const { author, quote, body } of messages) {
        const [id, content] = [store.ids.next(), serializeContent(body)];
        const speaker = author
          ? authorOfElement(account, author)
          : authorOfUser(account, account.user ?? { id: account.name });
        const revision = origin?.revision;
        const written = { author: origins.authorOf(speaker, origin), quote };
        await addressed.transaction.messages.add({
          id,
          ...addressed.room,
          source: author ? 'api-author' : 'api',
          ...written,
          thread: await threadOfNew(this.dependencies, where, addressed.transaction, {
            inherits: !located,
            ...written,
          }),
          content,
          origin: origin?.id,
          revision,
        });
        ids.push(await addressed.enqueue(id, { action: 'create', referrer, lead: true, via: origin?.via }));
      }
      return ids;
    });
  }

  async update(request: Request, params: Params<'message.update'>): Promise<Submitted> {
    const { messages, keepFiles } = await readContent(
      params.content,
      request.account,
      request.caller,
      this.dependencies.media,
    );
    const task = { action: 'update', content: joined(messages), lead: true } as const;
    const origin = params._roomspan;
    return this.submit(request, params.channel_id, async ({ transaction, room, enqueue, messageAt }) => {
      await keepFiles(transaction);
      const message = await messageAt(params.message_id);
      if (message && origin?.id === this.dependencies.origins.idOf(message)) {
        // What began here is changed only here.
        return message.origin
          ? [await enqueue(message.id, { ...task, revision: origin.revision, via: origin.via })]
          : [];
      }
      if (!message || message.deleted) {
        throw new ApiError('not_found', 'this room has no message with that id that was posted through the API');
      }
      if (!beganIn(room, message)) {
        const home = message.origin ? 'on another Roomspan' : `in ${roomName(message)}`;
        throw new ApiError('forbidden', `this is a copy; only its original ${home} can be edited`);
      }
      if (message.source === 'platform') throw new ApiError('forbidden', 'only its author can edit this message');
      return [await enqueue(message.id, task)];
    });
  }

  delete(
    request: Request,
    { channel_id, message_id, _roomspan: origin }: Params<'message.delete'>,
  ): Promise<Submitted> {
    return this.submit(request, channel_id, async ({ enqueue, messageAt }) => {
      const message = await messageAt(message_id);
      const isRetraction = message && origin?.retracted && origin.id === this.dependencies.origins.idOf(message);
      if (isRetraction && !message.origin) return [];
      const via = isRetraction ? (origin.via ?? '') : undefined;
      return [
        await enqueue(message?.id, { action: 'delete', platformId: message ? undefined : message_id, lead: true, via }),
      ];
    });
  }

  react(request: Request, params: Params<'reaction.create'>, active: boolean): Promise<Submitted> {
    const { channel_id, message_id: platformId, emoji_id: emojiId, _roomspan: origin } = params;
    return this.submit(request, channel_id, async ({ room, enqueue, messageAt }) => [
      await enqueue((await messageAt(platformId))?.id, {
        action: 'react',
        emoji: portableEmoji({ id: emojiId }),
        reactor: origin?.id ?? this.dependencies.origins.reactor(room, request.account.user?.id ?? ''),
        active,
        by: origin ? undefined : request.account.user?.name,
        addressed: { platformId, emojiId },
        revision: origin?.revision,
        via: origin?.via,
      }),
    ]);
  }

  /** Another Roomspan brings a message that is here already. The room gets it only if it has no copy yet. */
  private async createAgain(
    { transaction, room, enqueue }: AddressedRoom,
    known: StoredMessage,
    origin: Origin,
    content: string,
  ) {
    const { revision, via } = origin;
    if (known.origin) await this.dependencies.router.revise(transaction, undefined, known.id, { content, revision });
    if (!isOriginalIn(room, known)) {
      await transaction.entrances.add(known.id, room, true);
      await transaction.messages.markBridged(known.id);
    }
    return enqueue(known.id, { action: 'create', lead: true, via });
  }

  private submit(
    { account, preferences }: Request,
    channel: string,
    accept: (addressed: AddressedRoom) => Promise<bigint[]>,
  ) {
    // Asked each time: until an alias is resolved, its lane goes by the alias.
    const roomNow = () => ({ account: account.name, channel: account.rooms.channelOf(channel) });
    return this.submissions.submit(account.tenure, roomNow, preferences, (transaction) => {
      const room = roomNow();
      return accept({
        transaction,
        room,
        enqueue: (messageId, task) => this.outbox.add(transaction, room, messageId, writeTask(task)),
        messageAt: async (platformId) => {
          const part = await transaction.parts.find(room, platformId);
          return part && transaction.messages.get(part.messageId);
        },
      });
    });
  }
}
