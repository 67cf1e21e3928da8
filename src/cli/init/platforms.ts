import { ADAPTERS } from '../../../adapters/index.js';
import type { Adapter } from '../../adapter/define.js';
import type { Guide } from '../../adapter/guide.js';
import { SetupError } from '../../base/errors.js';
import { suggest } from '../../base/suggest.js';
import { packageFile } from '../files.js';

export const OTHER_PLATFORMS = `Other platforms are set up in the config file: see ${packageFile('docs/platforms/README.md')}`;

export interface Platform {
  adapter: Adapter;
  guide: Guide;
}

export async function guidedPlatforms(): Promise<Platform[]> {
  const adapters = await Promise.all([...ADAPTERS.values()].map((load) => load()));
  return adapters
    .flatMap((adapter) => (adapter.guides ?? []).map((guide) => ({ adapter, guide })))
    .sort((a, b) => a.guide.name.localeCompare(b.guide.name));
}

export function platformNamed(name: string, platforms: Platform[]): Platform {
  const found = platforms.find(({ guide }) => guide.name === name);
  if (found) return found;
  const names = platforms.map(({ guide }) => guide.name);
  throw new SetupError(`init cannot set up "${name}"${suggest(name, names)}\n${OTHER_PLATFORMS}`);
}
