import type { Request, Response } from 'express';
import type { Account } from '../accounts/account.js';
import { pause } from '../base/time.js';
import type { Cluster } from '../cluster/cluster.js';
import { PASS, type Route, VERDICT } from '../cluster/peers.js';
import { ApiError } from '../protocol/errors.js';
import { NotOwner } from '../store/tenure.js';
import type { ServerDependencies } from './dependencies.js';
import { isRepeatable, type Passage, proxyRequest } from './proxying.js';

/** Longer than it takes for a frozen node's accounts to move. */
const LONGEST_WAIT_MS = 12_000;
const RETRY_MS = 100;

/** Gives a function that waits a moment for an account to get a node that answers, and throws once that is too long. */
function patience(cluster: Cluster) {
  const until = performance.now() + LONGEST_WAIT_MS;
  return async (account: string, passage?: Passage) => {
    const cause = cluster.hindrance ?? (performance.now() > until ? 'no node has it at the moment' : undefined);
    if (!cause) return pause(RETRY_MS);
    const detail = typeof passage === 'object' && !cluster.hindrance ? passage.unreached : cause;
    throw new ApiError('unavailable', `the account ${account} cannot be reached: ${detail}`);
  };
}

/** Has the node that owns the account answer the request. `answer` throws `NotOwner` if it has done nothing. */
export async function atOwner(
  { accounts, cluster }: ServerDependencies,
  named: Account,
  request: Request,
  response: Response,
  answer: (account: Account) => Promise<void>,
): Promise<void> {
  if (!cluster) return answer(named);
  const wait = patience(cluster);
  while (!response.destroyed) {
    const account = accounts.get(named.name) ?? named;
    try {
      if (account.isHere) return await answer(account);
    } catch (error) {
      if (!(error instanceof NotOwner) || !isRepeatable(request)) throw error;
    }
    // The node that passed it on looks for the new owner, so that no request goes in circles.
    if (request.get(PASS)) {
      response.set(VERDICT, 'moved');
      throw new NotOwner();
    }
    const route = cluster.routeTo(account.name, 'api');
    const passage = route && (await proxyRequest(route, request, response));
    if (passage === 'taken') return;
    await wait(account.name, passage);
  }
}

interface Offer {
  /** Whether an account of this node has taken it. */
  here(account: Account): Promise<boolean>;
  there(route: Route): Promise<Passage>;
}

/** Offers a request to each account until one takes it. Only an account's own routes know what is theirs. */
export async function findTaker(
  { accounts, cluster }: ServerDependencies,
  choose: () => Account[],
  offer: Offer,
): Promise<boolean> {
  const declined = new Set<string>();
  const wait = cluster && patience(cluster);
  for (;;) {
    // A stream that a stopped client opened would stay silent for ever.
    await accounts.inPlace;
    let missed: { name: string; passage?: Passage } | undefined;
    const open = choose().filter(({ name }) => !declined.has(name));
    for (const account of open.sort((a, b) => Number(b.isHere) - Number(a.isHere))) {
      const { name } = account;
      const route = cluster && !account.isHere ? cluster.routeTo(name, 'routes') : undefined;
      let passage = route && (await offer.there(route));
      if (!cluster || (!route && account.isHere)) passage = (await offer.here(account)) ? 'taken' : 'declined';
      if (passage === 'taken') return true;
      if (passage === 'declined') declined.add(name);
      else missed = { name, passage };
    }
    if (!missed || !wait) return false;
    await wait(missed.name, missed.passage);
  }
}
