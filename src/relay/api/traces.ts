import { setImmediate } from 'node:timers/promises';
import { covers, type Scope } from '../../config/server.js';
import { lower } from '../../markup/lower.js';
import { toPlainText } from '../../markup/plain.js';
import { shorten, singleLine } from '../../markup/text.js';
import type { Outbox } from '../../outbox/outbox.js';
import type { Copy, Leg, Page, Trace } from '../../protocol/console.js';
import { ApiError } from '../../protocol/errors.js';
import { parseSnowflake, type Room, roomName, timeOfSnowflake } from '../../protocol/ids.js';
import { parseStored } from '../../protocol/parse.js';
import type { StoredMessage } from '../../store/messages.js';
import { isCompanion } from '../../store/parts.js';
import type { Store } from '../../store/store.js';
import { isOriginalIn } from '../authors.js';
import { readTask } from '../tasks.js';
import type { BridgeDirectory } from './bridges.js';
import type { Health } from './health.js';

const PAGE = 30;
/** A search reads so many batches, and lets messages move in between. Then the caller has to ask for more. */
const BATCH = 50;
const BATCHES = { search: 100, list: 10 };
const NEWEST = 2n ** 63n - 1n;
const EXCERPT = 300;
const MARKUP_READ = 4000;

/** The beginning of stored content, as one line of plain text. */
export function excerptOf(content: string): string {
  const whole = content.length <= MARKUP_READ ? content : content.slice(0, MARKUP_READ).replace(/<[^>]*$/, '');
  return shorten(singleLine(toPlainText(lower(parseStored(whole), []))), EXCERPT);
}

const isPosting = ({ action, startedAt }: Leg) => action === 'create' && startedAt !== undefined;

interface TraceDependencies {
  store: Store;
  bridgeDirectory: BridgeDirectory;
  outbox: Outbox;
}

/** Follows messages to their copies, as far as a token reaches. */
export class Traces {
  constructor(
    private readonly dependencies: TraceDependencies,
    private readonly health: Health,
  ) {}

  /** By the id of the message, or of one of its waiting deliveries or dead letters. */
  async get(scope: Scope, id: string): Promise<Trace> {
    const message = await this.withOwnId(id);
    const trace = message && (await this.of(scope, message));
    if (!trace) throw new ApiError('not_found', 'Roomspan knows no such message, or no longer');
    return trace;
  }

  /** The newest first. `query` is an id, or else a piece of the text, the author's name or the room. */
  async search(scope: Scope, query: string, next: string | undefined): Promise<Page<Trace>> {
    let upTo = next === undefined ? NEWEST : parseSnowflake(next);
    if (upTo === undefined) throw new ApiError('bad_request', 'next: not a token of this list');
    const data = query && next === undefined ? await this.withAnyId(scope, query) : [];
    if (data.length > 0) return { data };
    const wanted = query.toLowerCase();
    const matches = (message: StoredMessage) =>
      covers(scope, message.account) &&
      [message.author.name, roomName(message), excerptOf(message.content)].join('\n').toLowerCase().includes(wanted);
    for (let batch = 0; batch < BATCHES[query ? 'search' : 'list']; batch++) {
      const messages = await this.dependencies.store.read.messages.upTo(upTo, BATCH);
      for (const message of messages) {
        if (data.length === PAGE) return { data, next: String(message.id) };
        const trace = !query || matches(message) ? await this.of(scope, message) : undefined;
        if (trace?.copies.length) data.push(trace);
        upTo = message.id - 1n;
      }
      if (messages.length < BATCH) return { data };
      await setImmediate();
    }
    return { data, next: String(upTo) };
  }

  private async withOwnId(text: string): Promise<StoredMessage | undefined> {
    const { messages, deliveries } = this.dependencies.store.read;
    const id = parseSnowflake(text);
    return id === undefined ? undefined : messages.get((await deliveries.messageOf(id)) ?? id);
  }

  /** A platform's id is unique only in its room, so several messages can have it. */
  private async withAnyId(scope: Scope, id: string): Promise<Trace[]> {
    const { store, bridgeDirectory } = this.dependencies;
    const messages = [await this.withOwnId(id)];
    for (const { account, channel_id: channel } of bridgeDirectory
      .listBridges(scope)
      .data.flatMap(({ rooms }) => rooms)) {
      const part = await store.read.parts.find({ account, channel }, id);
      if (part) messages.push(await store.read.messages.get(part.messageId));
    }
    const traces = new Map<string, Trace>();
    for (const message of messages) {
      const trace = message && (await this.of(scope, message));
      if (trace) traces.set(trace.id, trace);
    }
    return [...traces.values()];
  }

  private async of(scope: Scope, message: StoredMessage): Promise<Trace | undefined> {
    const copies = new Map<string, Copy>();
    const copyIn = ({ account, channel }: Room) => {
      const copy = copies.get(roomName({ account, channel })) ?? { account, channel, messageIds: [], legs: [] };
      copies.set(roomName(copy), copy);
      return copy;
    };
    for (const { room, leg } of await this.legsOf(message.id)) copyIn(room).legs.push(leg);
    const parts = await this.dependencies.store.read.parts.everywhere(message.id);
    const posted = parts.filter((part) => part.voice !== undefined && !isCompanion(part));
    // A copy in a thread went through the lane of the room that the thread is in, and left no part there.
    const hubs = [...copies.values()].filter(
      (copy) => copy.legs.some(isPosting) && !posted.some((part) => roomName(part) === roomName(copy)),
    );
    for (const part of posted) {
      const [hub, another] = hubs.filter(({ account }) => account === part.account);
      const copy = copies.get(roomName(part)) ?? (hub && !another ? hub : copyIn(part));
      copy.messageIds.push(part.platformId);
      const isUntimed = !copy.legs.some(({ action }) => action === 'create');
      if (isUntimed) copy.legs.unshift({ action: 'create', state: 'delivered', failures: 0 });
    }
    const shown = [...copies.values()].filter(({ account }) => covers(scope, account));
    const trace = { id: String(message.id), acceptedAt: timeOfSnowflake(message.id), copies: shown };
    if (!covers(scope, message.account)) return shown.length > 0 ? trace : undefined;
    const { account, channel, author, content, deleted } = message;
    const messageId = parts.find((part) => isOriginalIn(part, message))?.platformId;
    return {
      ...trace,
      original: { account, channel, author: author.name, text: excerptOf(content), deleted, messageId },
    };
  }

  /** In the order in which they were queued. */
  private async legsOf(messageId: bigint): Promise<{ room: Room; leg: Leg }[]> {
    const { store, outbox } = this.dependencies;
    const pending = (await store.read.deliveries.of(messageId)).map((delivery) => {
      const isWaiting = delivery.deadAt === undefined;
      return {
        ...delivery,
        ...(isWaiting && outbox.triesOf(delivery)),
        action: readTask(delivery.task).action,
        state: isWaiting ? ('waiting' as const) : ('refused' as const),
        endedAt: delivery.deadAt,
      };
    });
    return [...(await store.read.receipts.of(messageId)), ...pending]
      .sort((a, b) => Number(a.id - b.id))
      .map(({ id, account, channel, action, state, startedAt, endedAt, failures, cause }) => {
        const room = { account, channel };
        const obstacle = state === 'waiting' ? this.health.obstacleTo(room) : undefined;
        const queuedAt = timeOfSnowflake(id);
        return { room, leg: { action, state, queuedAt, startedAt, endedAt, failures, cause, obstacle } };
      });
  }
}
