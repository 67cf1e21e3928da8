export interface Candidate {
  id: string;
  /** The accounts in its config. None if it is leaving. */
  accounts: readonly string[];
  /** Whether it has run long enough to be given what works elsewhere. One that keeps crashing never has. */
  isSettled: boolean;
}

/**
 * Which node should have each account: as few move as it takes for no node to have two more than another that could
 * take one. Every node works it out for itself, and the store decides between two that disagree. Where there is a
 * choice, an account stays if it `missesMessages` while it reconnects.
 */
export function plan(
  nodes: readonly Candidate[],
  owners: ReadonlyMap<string, string>,
  missesMessages = (_account: string) => false,
): Map<string, string> {
  const planned = new Map<string, Candidate>();
  const loads = new Map(nodes.map((node) => [node, 0]));
  const loadOf = (node: Candidate) => loads.get(node) ?? 0;
  const give = (account: string, node: Candidate) => {
    const before = planned.get(account);
    if (before) loads.set(before, loadOf(before) - 1);
    loads.set(node, loadOf(node) + 1);
    planned.set(account, node);
  };
  const able = new Map<string, Candidate[]>();
  for (const node of nodes)
    for (const account of node.accounts) able.set(account, [...(able.get(account) ?? []), node]);
  const accounts = [...able.keys()].sort();
  const idlest = (account: string, mayTake = (_: Candidate) => true) =>
    able
      .get(account)
      ?.filter(mayTake)
      .sort((a, b) => loadOf(a) - loadOf(b))[0];

  for (const account of accounts) {
    const owner = idlest(account, ({ id }) => id === owners.get(account));
    if (owner) give(account, owner);
  }
  for (const account of accounts) {
    const taker = planned.has(account) ? undefined : idlest(account);
    if (taker) give(account, taker);
  }
  for (;;) {
    const moves = [...planned].flatMap(([account, from]) => {
      const to = idlest(account, ({ isSettled }) => isSettled);
      return to && loadOf(from) - loadOf(to) > 1 ? { account, to, gain: loadOf(from) - loadOf(to) } : [];
    });
    const [best] = moves.sort(
      (a, b) => b.gain - a.gain || Number(missesMessages(a.account)) - Number(missesMessages(b.account)),
    );
    if (!best) return new Map([...planned].map(([account, { id }]) => [account, id]));
    give(best.account, best.to);
  }
}
