import { z } from 'zod';
import type { Account } from '../accounts/account.js';
import type { Accounts } from '../accounts/accounts.js';
import type { LoginChange } from '../accounts/logins.js';
import { messageOf } from '../base/errors.js';
import type { Logger } from '../base/logger.js';
import { covers, type Scope } from '../config/server.js';
import type { Login } from '../protocol/resources.js';
import type { EventBody } from '../protocol/signals.js';
import type { EventTags, StoredEvent } from '../store/events.js';
import type { Store, Transaction } from '../store/store.js';

/** Someone who takes the events of some accounts. */
export interface Audience {
  hears(account: string): boolean;
  /** Runs in the transaction that stores the event, while that is the newest. */
  enlist?(transaction: Transaction, account: string): Promise<void>;
  /** Runs once the event is on disk. */
  wake?(): void;
}

interface OtherNodes {
  hear(account: string): boolean;
  audienceChanged(): void;
  /** Brings the logins of their accounts up to date. */
  readLogins(): Promise<void>;
}

const OfLogin = z.looseObject({ login: z.looseObject({}) });

/** Nodes that have seen different reloads number the logins differently, and a client goes by its own node's READY. */
function renumbered(body: string, sn: number): string {
  const event = OfLogin.parse(JSON.parse(body));
  return JSON.stringify({ ...event, login: { ...event.login, sn } });
}

/** The stored event stream. An event is written in the transaction that does what it tells of. */
export class Journal {
  private readonly audiences = new Set<Audience>();

  private others: OtherNodes | undefined;

  constructor(
    private readonly store: Store,
    private readonly accounts: Accounts,
    public keepMs: number,
    log: Logger,
  ) {
    accounts.logins.onChange((changes) =>
      this.publishLogins(changes).catch((error: unknown) => log.warn(`a login event is lost: ${messageOf(error)}`)),
    );
  }

  shareWith(others: OtherNodes): void {
    this.others = others;
  }

  /** Gives a function that ends it. */
  admit(audience: Audience): () => void {
    this.audiences.add(audience);
    this.others?.audienceChanged();
    return () => this.audiences.delete(audience);
  }

  isHeard(account: Account): boolean {
    return (
      this.accounts.logins.isServed(account) && (this.isHeardHere(account.name) || !!this.others?.hear(account.name))
    );
  }

  isHeardHere(account: string): boolean {
    return [...this.audiences].some((audience) => audience.hears(account));
  }

  /** An event whose key has been published before is dropped. */
  async publish(transaction: Transaction, account: Account, body: EventBody & { login?: Login }, tags: EventTags = {}) {
    const { key } = tags;
    if (key !== undefined && (await transaction.events.has(account.name, key))) return;
    const at = Date.now();
    const event = {
      account: account.name,
      at,
      isLogin: 'login' in body,
      body: JSON.stringify(Object.assign({}, body, { timestamp: body.timestamp ?? at })),
    };
    await transaction.events.add(event, tags);
    for (const audience of this.audiences) await audience.enlist?.(transaction, account.name);
    transaction.afterCommit(() => this.wakeAudiences());
    transaction.tell({ of: 'events' });
  }

  wakeAudiences(): void {
    for (const audience of this.audiences) audience.wake?.();
  }

  /** The number of the newest event. The logins are then at least as new. */
  async newest(): Promise<number> {
    const sn = await this.store.read.events.newest();
    await this.others?.readLogins();
    return sn;
  }

  async get(sn: number): Promise<StoredEvent | undefined> {
    const event = await this.store.read.events.get(sn);
    if (event?.isLogin) await this.others?.readLogins();
    return event;
  }

  /** The next events after `sn`. */
  async after(sn: number): Promise<StoredEvent[]> {
    const events = await this.store.read.events.after(sn);
    // Without its login, what follows could not be rendered.
    if (events.some(({ isLogin }) => isLogin)) await this.others?.readLogins();
    return events;
  }

  /** Whether the event after `sn`, which has been written, can no longer be had. */
  async hasLostAfter(sn: number): Promise<boolean> {
    const next = await this.store.read.events.get(sn + 1);
    return !next || this.hasExpired(next);
  }

  hasExpired({ at }: StoredEvent): boolean {
    return at < Date.now() - this.keepMs;
  }

  /** The event as JSON, or nothing if it is not for this scope. The login is today's, as in READY. */
  render(event: StoredEvent, scope: Scope): string | undefined {
    if (!covers(scope, event.account)) return undefined;
    const known = this.accounts.logins.of(event.account);
    if (!known && !event.isLogin) return undefined;
    const { sn, adapter, platform, user } = known ?? {};
    // `id`, `platform` and `self_id` serve older clients, and satori-python finds its account by `adapter` too.
    const login = !event.isLogin && { platform, self_id: user?.id, login: { sn, adapter, platform, user } };
    const body = event.isLogin && known ? renumbered(event.body, known.sn) : event.body;
    return `${JSON.stringify({ sn: event.sn, id: event.sn, ...login }).slice(0, -1)},${body.slice(1)}`;
  }

  private publishLogins(changes: LoginChange[]): Promise<void> {
    return this.store.write(async (transaction) => {
      for (const { account, ...body } of changes) await this.publish(transaction, account, body);
    });
  }
}
