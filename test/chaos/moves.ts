import { WEBHOOKS } from '../../src/events/webhooks.js';
import { LoginStatus } from '../../src/protocol/resources.js';
import { type Query, until } from './rig.js';

const LOOK_EVERY_MS = 50;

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

/** Watches in the database how the accounts of a node that is struck come to others. */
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

  /** Call it as the outage begins. `owned` resolves once all have another owner, and `online` once they work there. */
  watch(outage: string, held: Holding[]) {
    const since = Date.now();
    this.times[outage] ??= { owned: [], online: [] };
    const time = async (stage: 'owned' | 'online', left: Holding[]) => {
      const hasMoved = async () => {
        const now = (await this.holdings()).filter(({ isOnline }) => isOnline || stage === 'owned');
        left = left.filter(({ account, node }) => {
          const isThere = now.some((other) => other.account === account && other.node !== node);
          if (isThere) this.times[outage][stage].push(Date.now() - since);
          return !isThere;
        });
        return left.length === 0;
      };
      await until(hasMoved, LOOK_EVERY_MS);
      this.faults.push(...left.map(({ account }) => `after a ${outage}, ${account} was never ${stage} elsewhere`));
    };
    return { owned: time('owned', held), online: time('online', held) };
  }
}
