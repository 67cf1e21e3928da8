import { setMaxListeners } from 'node:events';
import { z } from 'zod';
import { Presence } from '../accounts/elsewhere.js';
import type { Roster } from '../store/roster.js';
import type { Peer } from './peers.js';

/** What a node tells the others of itself. Nodes of different versions read it, so it only ever gains optional keys. */
export const Profile = z.object({
  url: z.string(),
  version: z.string(),
  startedAt: z.number(),
  /** Those that it would take. */
  accounts: z.array(z.string()),
  /** All of its config's accounts, also those that it would not take now. */
  configured: z.array(z.string()).optional(),
  /** Those whose events a program receives there. */
  hears: z.array(z.string()),
  /** The same on all nodes with the same accounts and bridges. */
  fingerprint: z.string(),
});
export type Profile = z.infer<typeof Profile>;

/** What a node tells the others of an account that it has. */
export const Report = z.object({
  presence: Presence.optional(),
  /** The base addresses that its server has named for files. */
  trusted: z.array(z.string()),
  /** What holds up each channel that is held up. */
  troubles: z.array(z.tuple([z.string(), z.string()])),
});
export type Report = z.infer<typeof Report>;

export interface Node extends Peer, Profile {
  /** When this node first saw it, by `performance.now()`. */
  seenSince: number;
}

interface Holding {
  /** Absent if the node has lost its session. */
  node?: Node;
  report?: Report;
}

/** The roster as this node last read it. */
export class View {
  nodes: Node[] = [];
  holdings = new Map<string, Holding>();
  private readonly sightings = new Map<string, { since: number; end: AbortController }>();

  async read(roster: Roster): Promise<void> {
    // In this order, so that no owner is missing from the nodes only because it is new.
    const [owners, living] = await Promise.all([roster.owners(), roster.living()]);
    this.nodes = living.map(({ id, profile }) => {
      const { since, end } = this.sighting(id);
      return { ...Profile.parse(JSON.parse(profile)), id, seenSince: since, gone: end.signal };
    });
    for (const [id, { end }] of this.sightings) {
      if (living.some((node) => node.id === id)) continue;
      this.sightings.delete(id);
      end.abort();
    }
    this.holdings = new Map(
      owners.map(({ account, node, report }) => [
        account,
        {
          node: this.nodes.find(({ id }) => id === node),
          report: report === undefined ? undefined : Report.parse(JSON.parse(report)),
        },
      ]),
    );
  }

  private sighting(id: string) {
    const known = this.sightings.get(id);
    if (known) return known;
    const first = { since: performance.now(), end: new AbortController() };
    setMaxListeners(0, first.end.signal);
    this.sightings.set(id, first);
    return first;
  }
}
