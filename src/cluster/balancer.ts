import type { Accounts } from '../accounts/accounts.js';
import { WEBHOOKS } from '../events/webhooks.js';
import type { Sharing } from '../store/database.js';
import type { Handover } from './handover.js';
import { plan } from './plan.js';
import type { View } from './view.js';

const SETTLED_AFTER_MS = 5000;
/** After this any node takes a free account, since the one that should may be frozen. */
const OVERDUE_MS = 1500;
/** After an outage of the database, the other nodes get this long to come back to their accounts. */
const GRACE_MS = 3000;

/** Decides what this node takes and gives up, from the roster alone. */
export class Balancer {
  private readonly freeSince = new Map<string, number>();
  private readonly firstSession: number;

  constructor(
    private readonly id: string,
    private readonly sharing: Sharing,
    private readonly accounts: Accounts,
    private readonly handover: Handover,
    private readonly settledAfterMs = SETTLED_AFTER_MS,
  ) {
    this.firstSession = sharing.sessionSince;
  }

  /** `wanted` are the accounts that this node would take. */
  act(view: View, wanted: string[]): void {
    const { id, accounts, handover } = this;
    if (!view.nodes.some((node) => node.id === id)) return;
    const now = performance.now();
    const owners = new Map([...view.holdings].flatMap(([name, { node }]) => (node ? [[name, node.id]] : [])));
    // The roster may have been read before this node's latest claim.
    for (const [name, tenure] of accounts.tenures) if (tenure.isHeld) owners.set(name, id);
    const planFor = (isPlanned: (name: string) => boolean) => {
      const candidates = view.nodes.map((node) => ({
        id: node.id,
        accounts: (node.id === id ? wanted : node.accounts).filter(isPlanned),
        isSettled: now - node.seenSince > this.settledAfterMs,
      }));
      return plan(candidates, owners, (name) => accounts.get(name)?.missesMessages ?? false);
    };
    // The webhooks must not count as a node's share of the accounts.
    const planned = new Map([...planFor((name) => name !== WEBHOOKS), ...planFor((name) => name === WEBHOOKS)]);
    const { sessionSince } = this.sharing;
    const isInGrace = sessionSince !== this.firstSession && now - sessionSince < GRACE_MS;

    for (const name of new Set([...wanted, ...owners.keys()])) {
      const owner = owners.get(name);
      if (owner) this.freeSince.delete(name);
      else this.freeSince.set(name, this.freeSince.get(name) ?? now);
      if (handover.isBusy(name)) continue;
      if (owner === id) {
        if (planned.get(name) !== id || !accounts.tenureOf(name).isHeld) handover.give(name);
      } else if (!owner && !(isInGrace && view.holdings.has(name))) {
        if (planned.get(name) === id || now - (this.freeSince.get(name) ?? now) > OVERDUE_MS) handover.take(name);
      }
    }
  }
}
