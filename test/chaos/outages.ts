import { setTimeout } from 'node:timers/promises';
import { SESSION_TIMEOUT_MS } from '../../src/store/roster.js';
import type { startPostgres } from '../live/postgres.js';
import type { layCable } from './cable.js';
import type { Moves } from './moves.js';
import type { Random } from './random.js';
import type { Runner } from './runner.js';

export interface Node {
  url: string;
  runner: Runner;
  cable: Awaited<ReturnType<typeof layCable>>;
}

/** The share of outages that hit any node, and not one that has accounts. */
const AT_ANY_NODE = 0.15;
/** The writers' rush is under way by then. */
const LONGEST_LEAD_MS = 600;
const LONGEST_DOWNTIME_MS = 3000;

/** Each keeps its node away until `moved` resolves, if it is one that makes accounts move. */
const OF_A_NODE = {
  kill: (node: Node, random: Random, moved: Promise<unknown>) => restart(node, 'SIGKILL', random, moved),
  SIGTERM: (node: Node, random: Random, moved: Promise<unknown>) => restart(node, 'SIGTERM', random, moved),
  'short freeze': ({ runner }: Node, random: Random) => freeze(runner, setTimeout(random.upTo(SESSION_TIMEOUT_MS))),
  'long freeze': ({ runner }: Node, random: Random, moved: Promise<unknown>) =>
    freeze(runner, longAfter(moved, random, 4000)),
  // Some last until the node has given its connections up.
  'cut-off': async ({ runner, cable }: Node, random: Random, moved: Promise<unknown>) => {
    runner.note('cut off');
    await cable.cutUntil(longAfter(moved, random, 12_000));
    runner.note('joined again');
  },
};
type OfNode = keyof typeof OF_A_NODE;
const NODE_KINDS = Object.keys(OF_A_NODE) as OfNode[];

/** Every round has each kind once. */
export const KINDS = [...NODE_KINDS, 'two at once', 'database restart', 'database crash'] as const;

async function longAfter(moved: Promise<unknown>, random: Random, longestMs: number): Promise<void> {
  const ms = random.upTo(longestMs);
  await Promise.all([moved, setTimeout(SESSION_TIMEOUT_MS)]);
  await setTimeout(ms);
}

async function freeze(runner: Runner, thaw: Promise<unknown>): Promise<void> {
  runner.signal('SIGSTOP');
  await thaw;
  runner.signal('SIGCONT');
}

async function restart({ runner }: Node, signal: 'SIGKILL' | 'SIGTERM', random: Random, moved: Promise<unknown>) {
  await Promise.all([runner.end(signal), moved, setTimeout(random.upTo(LONGEST_DOWNTIME_MS))]);
  await runner.start();
}

/** What is done to the nodes and their database, in rounds of shuffled kinds. */
export class Outages {
  readonly counts: Record<string, number> = {};
  private round: (typeof KINDS)[number][] = [];

  constructor(
    private readonly nodes: Node[],
    private readonly postgres: Awaited<ReturnType<typeof startPostgres>>,
    private readonly moves: Moves,
    private readonly random: Random,
  ) {}

  async next(rush: () => void): Promise<void> {
    const { random } = this;
    if (this.round.length === 0) this.round = random.shuffled([...KINDS]);
    const [kind] = this.round.splice(0, 1);
    rush();
    await setTimeout(random.upTo(LONGEST_LEAD_MS));
    if (kind === 'two at once') await this.atTwoNodes();
    else if (kind === 'database restart') await this.atDatabase('fast');
    else if (kind === 'database crash') await this.atDatabase('crash');
    else await this.atNode(kind);
    this.counts[kind] = (this.counts[kind] ?? 0) + 1;
  }

  private async atNode(kind: OfNode): Promise<void> {
    const { nodes, moves, random } = this;
    const holdings = await moves.holdings();
    // The first of each kind must have something to move.
    const isAny = random.next() < AT_ANY_NODE && kind in this.counts;
    const owners = nodes.filter(({ url }) => holdings.some((holding) => holding.url === url));
    const node = random.pick(isAny ? nodes : owners) ?? nodes[0];
    if (kind === 'short freeze') return OF_A_NODE[kind](node, random);
    const held = holdings.filter(({ url }) => url === node.url);
    const { owned, online } = moves.watch(kind, held);
    await Promise.all([OF_A_NODE[kind](node, random, owned), online]);
  }

  /** The second often hits a node that is taking the first one's accounts. Neither waits for a move. */
  private async atTwoNodes(): Promise<void> {
    const { random } = this;
    const hit = async (node: Node, n: number) => {
      const kind = random.pick(NODE_KINDS) ?? 'kill';
      await setTimeout(n * random.upTo(SESSION_TIMEOUT_MS + 2000));
      await OF_A_NODE[kind](node, random, Promise.resolve());
    };
    await Promise.all(random.shuffled(this.nodes).slice(0, 2).map(hit));
  }

  private async atDatabase(how: 'fast' | 'crash'): Promise<void> {
    const note = (what: string) => {
      for (const { runner } of this.nodes) runner.note(what);
    };
    note(`PostgreSQL halts (${how})`);
    await this.postgres.halt(how);
    await setTimeout(this.random.upTo(SESSION_TIMEOUT_MS + 2000));
    await this.postgres.start();
    note('PostgreSQL is back');
  }
}
