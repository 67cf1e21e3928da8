import { WEBHOOKS } from '../../src/events/webhooks.js';
import { LoginStatus } from '../../src/protocol/resources.js';
import { type Query, until } from './deployment.js';

const LOOK_EVERY_MS = 100;

interface Holding {
  account: string;
  /** Each start of a node has another. */
  node: string;
  url: string | undefined;
  isOnline: boolean;
}

function summary(times: number[]) {
  const sorted = times.toSorted((a, b) => a - b);
  return { median: sorted[Math.floor(sorted.length / 2)], longest: sorted.at(-1) };
}

/** Watches in the database how the accounts of a node in an outage come to others. */
export class Moves {
  readonly faults: string[] = [];
  private readonly times: Record<string, { owned: number[]; online: number[] }> = {};

  constructor(private readonly query: Query) {}

  get figures() {
    return Object.fromEntries(
      Object.entries(this.times).map(([outage, { owned, online }]) => [
        outage,
        { accounts: owned.length, newOwnerMs: summary(owned), onlineMs: summary(online) },
      ]),
    );
  }

  async holdings(): Promise<Holding[]> {
    const rows = await this.query('SELECT account, node, report, profile FROM owners LEFT JOIN nodes ON id = node');
    return rows
      .filter(({ account }) => account !== WEBHOOKS)
      .map(({ account, node, report, profile }) => ({
        account,
        node,
        url: JSON.parse(profile)?.url,
        isOnline: JSON.parse(report)?.presence?.status === LoginStatus.online,
      }));
  }

  /** Call it as the outage begins. `owned` resolves once all have another owner, and `online` once they work again. */
  watch(outage: string, held: Holding[]) {
    const since = Date.now();
    this.times[outage] ??= { owned: [], online: [] };
    const all = held.map(({ account, node }) => {
      const reach = async (stage: 'owned' | 'online', isThere: (now: Holding) => boolean) => {
        const isSo = async () => (await this.holdings()).some((now) => now.account === account && isThere(now));
        if (await until(isSo, LOOK_EVERY_MS)) this.times[outage][stage].push(Date.now() - since);
        else this.faults.push(`after a ${outage}, ${account} was never ${stage} anew`);
      };
      const owned = reach('owned', (now) => now.node !== node);
      // By then it can have been handed back, to spread the load.
      return { owned, online: owned.then(() => reach('online', ({ isOnline }) => isOnline)) };
    });
    return { owned: Promise.all(all.map(({ owned }) => owned)), online: Promise.all(all.map(({ online }) => online)) };
  }
}
