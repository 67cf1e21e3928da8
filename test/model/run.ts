import type { Draft } from '../../src/adapter/contract.js';
import { OutcomeUnknown, RateLimited, Refused, Unavailable } from '../../src/base/failures.js';
import type { BridgeConfig } from '../../src/config/bridges.js';
import { combineRules } from '../../src/config/rules.js';
import { Interrupted } from '../../src/outbox/attempt.js';
import { Lane } from '../../src/outbox/lane.js';
import { Pacer } from '../../src/outbox/pacer.js';
import type { Room } from '../../src/protocol/ids.js';
import { roomContextOf } from '../../src/relay/room-context.js';
import { CommitInDoubt, StoreError } from '../../src/store/database.js';
import type { Store, Transaction } from '../../src/store/store.js';
import { Tenure } from '../../src/store/tenure.js';
import { type Random, randomFor } from '../chaos/random.js';
import { faultsOfCall, faultsOfRoom, RULES } from './model.js';
import { People } from './people.js';
import { messageIdOf, PLATFORMS, PlatformRoom, type Post, textOf } from './platforms.js';
import { accountOn, log, type Relay } from './relay.js';

const REFUSAL = 'the platform will not have it';
/** Far more than any script needs. */
const MOST_ATTEMPTS = 300;

export const MOMENTS = ['between attempts', 'before a mark', 'in flight', 'before a record', 'in a search'] as const;
type Moment = (typeof MOMENTS)[number];
type Call = Draft & { messageId: string; keepsFiles?: boolean };

/**
 * One script: people write in a room that is bridged to one other. The real lane works that room, and is held at each
 * call and each transaction while the seed decides what happens there. Nothing in a run goes on side by side, so
 * neither time nor the other runs can change it.
 */
export class Run {
  readonly script: string[] = [];
  readonly faults: string[] = [];
  readonly room: PlatformRoom;
  readonly bridge: BridgeConfig;
  private readonly random: Random;
  private readonly source: Room;
  private readonly target: Room;
  private readonly habits;
  private relay!: Relay;
  private people!: People;
  private actionsLeft: number;
  private attempts = 0;
  /** Nothing fails any more. */
  private isCalm = false;
  /** The call whose answer is only in memory. */
  private unrecorded: { post?: Post } | undefined;
  private onCrash = () => {};

  constructor(
    readonly seed: number,
    private readonly count: (kind: string) => void,
  ) {
    this.random = randomFor(seed, 'model');
    this.room = new PlatformRoom(PLATFORMS[Math.floor(this.random.upTo(PLATFORMS.length))]);
    this.habits = { hidesText: this.chance(0.06), sendsFiles: this.chance(0.4), refuses: this.chance(0.4) };
    this.actionsLeft = 2 + Math.floor(this.random.upTo(4));
    this.source = { account: 'source', channel: `${seed}` };
    this.target = { account: this.room.platform.name, channel: `${seed}` };
    const rules = combineRules({ max_lines: Infinity }, this.habits.hidesText ? RULES : {});
    const rooms = [this.source, this.target].map((room) => ({ ...room, direction: 'both' as const, rules }));
    this.bridge = { name: `${seed}`, rooms };
  }

  async play(relay: Relay): Promise<void> {
    const source = accountOn({ ...this.room.platform, name: this.source.account }, {});
    const where = await roomContextOf(source, this.source.channel);
    this.relay = relay;
    this.people = new People(relay, where, this.random, this.habits, (kind, detail) => this.note(kind, detail));
    while (this.actionsLeft > 0) {
      await this.act('between attempts');
      await this.drain();
    }
    await this.check();
    this.isCalm = true;
    if (!(await this.retryDeadLetters())) return;
    await this.drain();
    await this.check();
    if ((await this.deadLetters()).length > 0) this.fail('a dead letter is left, though nothing was refused');
  }

  private async check(): Promise<void> {
    const letters = await this.deadLetters();
    for (const { cause } of letters) if (cause !== REFUSAL) this.fail(`a dead letter without a refusal: ${cause}`);
    if (await this.relay.store.read.deliveries.head(this.target)) this.fail('a delivery is left waiting');
    const withDeadLetters = new Set(letters.map(({ messageId }) => String(messageId)));
    for (const fault of faultsOfRoom(this.room, this.people.messages, withDeadLetters)) this.fail(fault);
  }

  /** Starts the lane with nothing in memory, and again after each crash, until it has no work left. */
  private async drain(): Promise<void> {
    for (let hasEnded = false; !hasEnded && this.attempts <= MOST_ATTEMPTS; ) {
      hasEnded = await new Promise<boolean>((resolve, reject) => {
        this.onCrash = () => resolve(false);
        this.startLane().ended.then(() => resolve(true), reject);
      });
    }
  }

  private startLane(): Lane {
    const { store, outbox, dispatcher } = this.relay;
    const { platform } = this.room;
    const { signal } = new AbortController();
    const account = accountOn(platform, {
      client: { findPosted: platform.searchedBy && ((draft: Draft) => this.search(draft)) },
      call: (method: string, input: Call) => this.call(method, input),
    });
    const context = {
      ...{ log, signal, outcomes: outbox.outcomes, meter: outbox.meter, answers: new Map(), stalls: new Map() },
      store: { read: store.read, write: (work) => this.write(work) } as Store,
      tenure: Tenure.SOLE,
      pacer: new Pacer({}, signal),
      postedAt: -Infinity,
      isUsable: () => this.attempts <= MOST_ATTEMPTS,
      giveUpAfterMs: () => Infinity,
      deliver: async (attempt) => {
        this.attempts++;
        this.unrecorded = undefined;
        await this.interleave('between attempts');
        return dispatcher.deliver(attempt, account);
      },
    };
    return new Lane(this.target, context, () => {});
  }

  /** A transaction of the lane. It can be rolled back, or be committed without the lane hearing so. */
  private async write<T>(work: (transaction: Transaction) => Promise<T>): Promise<T> {
    const isRecord = this.unrecorded !== undefined;
    await this.interleave(isRecord ? 'before a record' : 'before a mark');
    const fate = this.trouble({ fails: 0.04, 'is in doubt': 0.02 });
    if (fate) this.note(`${isRecord ? 'a record' : 'a transaction'} ${fate}`);
    const result = await this.relay.store
      .write(async (transaction) => {
        const done = await work(fate ? { ...transaction, afterCommit() {} } : transaction);
        if (fate === 'fails') throw new StoreError('the disk is full');
        return done;
      })
      .catch((error: unknown) => {
        if (error instanceof Interrupted) this.note('an attempt is out of date');
        throw error;
      });
    this.unrecorded = undefined;
    if (fate) throw new CommitInDoubt('the connection broke');
    await this.mayCrash('after a commit');
    return result;
  }

  private async call(method: string, input: Call) {
    const { room } = this;
    const { messages } = this.people;
    const isRemoval = method === 'message.delete';
    const ending =
      this.trouble({
        'rate limited': 0.04,
        unavailable: 0.04,
        refused: this.habits.refuses && !room.postWithKey(input.key) ? 0.15 : 0,
        'unknown without effect': 0.08,
        'unknown with effect': 0.16,
      }) ?? 'done';
    const said = isRemoval ? [] : [JSON.stringify(textOf(input.content)), ...input.files.map(({ name }) => name)];
    this.note(`${method} ${ending}`, [input.messageId ?? '', ...said].join(' ').replace(/_x+/g, '_'));
    if (!isRemoval) for (const fault of faultsOfCall(room, messages, input)) this.fail(fault);
    await this.interleave('in flight');

    if (ending === 'rate limited') throw new RateLimited(0);
    if (ending === 'unavailable') throw new Unavailable('it is down');
    if (ending === 'unknown without effect') throw new OutcomeUnknown('no answer');
    if (ending === 'refused') {
      const id = isRemoval ? room.posts.find((post) => post.id === input.messageId)?.messageId : messageIdOf(input);
      for (const message of messages) message.wasRefused ||= message.id === id;
      throw new Refused('forbidden', REFUSAL);
    }
    const post = this.apply(method, input);
    if (post) post.isUnanswered = ending !== 'done';
    if (ending !== 'done') throw new OutcomeUnknown('no answer');
    this.unrecorded = { post };
    return post && { id: post.id, createdAt: Date.now() };
  }

  private apply(method: string, input: Call): Post | undefined {
    const { room } = this;
    if (method === 'message.delete') return void room.remove(input.messageId);
    if (method === 'message.update') return void room.edit(input);
    const earlier = room.postWithKey(input.key);
    if (earlier) {
      this.note(earlier.text === textOf(input.content) ? 'a key is repeated' : 'a key is repeated with new text');
      return earlier;
    }
    // A post can arrive after the first search for it. Where keys make a repeat safe, no search need ever see it.
    const post = room.post(input);
    const delay = this.trouble({ late: 0.2, never: room.platform.searchedBy === 'key' ? 0.4 : 0 });
    post.missedBy = delay ? { late: 1, never: Infinity }[delay] : 0;
    return post;
  }

  private async search(draft: Draft) {
    await this.interleave('in a search');
    if (this.trouble({ fails: 0.1 })) {
      this.note('a search fails');
      throw new Unavailable('it is down');
    }
    const found = this.room.search(draft);
    this.note(found.length > 0 ? 'a search finds' : 'a search finds nothing', found.map(({ id }) => id).join(' '));
    return found.map(({ id }) => ({ id, createdAt: Date.now() }));
  }

  private async interleave(moment: Moment): Promise<void> {
    if (this.isCalm) return;
    while (this.actionsLeft > 0 && this.chance(moment === 'in flight' ? 0.25 : 0.12)) await this.act(moment);
    if (this.habits.refuses && this.chance(0.05)) await this.retryDeadLetters();
    await this.mayCrash(moment);
  }

  private async act(moment: Moment): Promise<void> {
    this.actionsLeft--;
    this.script.push(`(${moment})`);
    this.count(`${await this.people.act()} ${moment}`);
  }

  /** The lane is never resumed, so all that it holds in memory is lost. */
  private mayCrash(moment: string): Promise<never> | undefined {
    if (!this.trouble({ crash: 0.02 })) return undefined;
    this.note(`crash ${moment}`);
    if (this.unrecorded?.post) this.unrecorded.post.isUnanswered = true;
    this.unrecorded = undefined;
    this.onCrash();
    return new Promise(() => {});
  }

  private async deadLetters() {
    const { deliveries } = this.relay.store.read;
    const all = await Promise.all(this.people.messages.map(({ id }) => deliveries.of(BigInt(id))));
    return all.flat().filter(({ deadAt }) => deadAt !== undefined);
  }

  private async retryDeadLetters(): Promise<boolean> {
    const ids = (await this.deadLetters()).map(({ id }) => String(id));
    if (ids.length === 0) return false;
    this.note('dead letters are retried', `${ids.length}`);
    await this.relay.deadLetters.retry({}, { ids });
    return true;
  }

  private chance(share: number): boolean {
    return this.random.next() < share;
  }

  private trouble<Name extends string>(weights: Record<Name, number>): Name | undefined {
    return this.isCalm ? undefined : this.random.weighted(weights);
  }

  private note(kind: string, detail = ''): void {
    this.count(kind);
    this.script.push(`${kind} ${detail}`);
  }

  private fail(fault: string): void {
    this.faults.push(fault);
    this.script.push(`FAULT: ${fault}`);
  }
}
