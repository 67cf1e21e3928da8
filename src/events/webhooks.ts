import { z } from 'zod';
import { failureOfStatus } from '../base/failures.js';
import { sha256 } from '../base/hash.js';
import { httpRequest, retryAfterMs } from '../base/http.js';
import type { Logger } from '../base/logger.js';
import { type Caller, covers, OPERATOR, type ServerConfig, type WebhookConfig } from '../config/server.js';
import type { Attempt } from '../outbox/attempt.js';
import type { Outbox } from '../outbox/outbox.js';
import { ApiError } from '../protocol/errors.js';
import { Opcode } from '../protocol/signals.js';
import type { Store, Tables, Transaction } from '../store/store.js';
import type { StoredWebhook } from '../store/webhooks.js';
import type { Audience, Journal } from './journal.js';

/** Stands where a lane has its account. No account can have this name. */
export const WEBHOOKS = '@webhooks';

const MOST_PER_TOKEN = 100;
const Task = z.object({ action: z.literal('notify'), sn: z.number() });

/** Without an owner it is from the config. */
type Webhook = WebhookConfig & { owner?: string };

/** Names the lane, in the log too. The rest of an address can be a secret. */
const laneOf = (url: string) => `${new URL(url).host}-${sha256(url).toString('hex', 0, 6)}`;

type Settings = Pick<ServerConfig, 'tokens' | 'webhooks'>;

function ownerOf({ tokens }: Settings, owner: string): Caller | undefined {
  const writers = tokens.length > 0 ? tokens.filter(({ readOnly }) => !readOnly) : [OPERATOR];
  return writers.find(({ name }) => name === owner);
}

/** By lane: those of the config, and the stored ones whose token is still there. */
function inForce(stored: StoredWebhook[], settings: Settings): Map<string, Webhook> {
  const owned = stored.flatMap((webhook) => {
    const owner = ownerOf(settings, webhook.owner);
    return owner ? { ...webhook, accounts: owner.accounts } : [];
  });
  return new Map([...owned, ...settings.webhooks].map((webhook) => [laneOf(webhook.url), webhook]));
}

/** Posts events to programs' addresses. Each address is a lane of the outbox, so it gets them all, and in order. */
export class Webhooks implements Audience {
  private byLane = new Map<string, Webhook>();
  private server: Settings = { tokens: [], webhooks: [] };
  private readonly behind = new Set<string>();

  constructor(
    private readonly store: Store,
    private readonly outbox: Outbox,
    private readonly journal: Journal,
    private readonly log: Logger,
  ) {}

  /** A webhook ends with the token that made it, and with its line in the config. */
  async load(server: ServerConfig): Promise<void> {
    await this.store.write(async (transaction) => {
      const stored = await transaction.webhooks.all();
      const byLane = inForce(stored, server);
      for (const { url, owner } of stored) if (!ownerOf(server, owner)) await transaction.webhooks.remove(url);
      for (const lane of await transaction.deliveries.lanes()) {
        if (lane.account !== WEBHOOKS || byLane.has(lane.channel)) continue;
        await transaction.deliveries.removeLane(lane);
        this.log.info(`the webhook ${lane.channel} is gone, and the events that waited for it are dropped`);
      }
      transaction.afterCommit(() => {
        [this.byLane, this.server] = [byLane, server];
      });
    });
    this.journal.admit(this);
  }

  /** Takes in what has been made or removed through another node. */
  async refresh({ webhooks }: Tables): Promise<void> {
    this.byLane = inForce(await webhooks.all(), this.server);
  }

  create(caller: Caller, url: string, token: string | undefined): Promise<void> {
    const webhook = { url, token: token || undefined, owner: caller.name };
    return this.store.write(async (transaction) => {
      const existing = this.changeable(caller, url);
      const own = [...this.byLane.values()].filter(({ owner }) => owner === caller.name);
      if (!existing && own.length >= MOST_PER_TOKEN)
        throw new ApiError('too_large', `a token can have ${MOST_PER_TOKEN} webhooks`);
      // A program may register at each start what the config has already.
      if (existing && existing.owner === undefined) return;
      await transaction.webhooks.set(webhook);
      transaction.tell({ of: 'revised' });
      transaction.afterCommit(() => this.byLane.set(laneOf(url), { ...webhook, accounts: caller.accounts }));
    });
  }

  remove(caller: Caller, url: string): Promise<void> {
    return this.store.write(async (transaction) => {
      const existing = this.changeable(caller, url);
      if (existing && existing.owner === undefined) {
        throw new ApiError('forbidden', 'this webhook is in the config file; remove it there');
      }
      await transaction.webhooks.remove(url);
      transaction.tell({ of: 'revised' });
      await transaction.deliveries.removeLane({ account: WEBHOOKS, channel: laneOf(url) });
      transaction.afterCommit(() => this.byLane.delete(laneOf(url)));
    });
  }

  hears(account: string): boolean {
    return [...this.byLane.values()].some((webhook) => covers(webhook, account));
  }

  async enlist(transaction: Transaction, account: string): Promise<void> {
    let sn: number | undefined;
    for (const [channel, webhook] of this.byLane) {
      if (!covers(webhook, account)) continue;
      sn ??= await transaction.events.newest();
      const task: z.infer<typeof Task> = { action: 'notify', sn };
      await this.outbox.add(transaction, { account: WEBHOOKS, channel }, undefined, JSON.stringify(task));
    }
  }

  async deliver(attempt: Attempt): Promise<void> {
    const { channel, task } = attempt.delivery;
    const webhook = this.byLane.get(channel);
    const stored = await this.journal.get(Task.parse(JSON.parse(task)).sn);
    const event = stored && !this.journal.hasExpired(stored) ? stored : undefined;
    if (!event && !this.behind.has(channel))
      this.log.warn(`the webhook ${channel} misses events that expired while it was away`);
    this.behind[event ? 'delete' : 'add'](channel);
    const body = webhook && event && this.journal.render(event, webhook);
    const record = async () => ({ done: [] });
    return webhook && body ? attempt.step({ send: () => post(webhook, body), record }) : attempt.record(record);
  }

  private changeable(caller: Caller, url: string): Webhook | undefined {
    const existing = this.byLane.get(laneOf(url));
    if (!existing || !caller.accounts || existing.owner === caller.name) return existing;
    throw new ApiError('forbidden', 'this webhook belongs to another token');
  }
}

async function post({ url, token }: Webhook, body: string): Promise<void> {
  const headers = {
    'content-type': 'application/json',
    'satori-opcode': String(Opcode.event),
    ...(token && { authorization: `Bearer ${token}` }),
  };
  const response = await httpRequest({ peer: 'the webhook', url, method: 'POST', headers, body });
  response.discard();
  const { status } = response;
  if (status < 300) return;
  // These speak of the receiver's set-up and not of the event, which waits until that is mended.
  const isSetUp = status === 403 || status === 404 || status === 405;
  throw failureOfStatus(isSetUp ? 503 : status, `the webhook answered ${status}`, retryAfterMs(response));
}
