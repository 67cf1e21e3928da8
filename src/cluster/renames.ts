import type { Account } from '../accounts/account.js';
import type { Profile } from './view.js';

/** Whether another node still writes under a former name of the account. */
export function isFormerNameInUse({ config }: Account, others: Profile[]): boolean {
  return others.some(({ configured }) => config.formerly.some((former) => configured?.includes(former)));
}

/**
 * Why this node must leave an account alone while the nodes' configs disagree about a rename, if it must. Under its two
 * names the account would be connected twice, and post everything twice.
 */
export function renameObstacle({ name, config, lineage }: Account, others: Profile[]): string | undefined {
  const { formerNames, takenBy } = lineage;
  for (const { configured = [], url } of others) {
    const awaited = config.formerly.find((former) => !formerNames.includes(former) && configured.includes(former));
    if (awaited) return `it waits until the node ${url} no longer has ${awaited} in its config`;
    if (takenBy !== undefined && configured.includes(takenBy) && !configured.includes(name))
      return `it has been renamed to ${takenBy}; give this node the new config`;
  }
  return undefined;
}
