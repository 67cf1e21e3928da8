import { ADAPTERS } from '../../adapters/index.js';

export async function listAdapters({ json }: { json?: boolean }): Promise<void> {
  const adapters = await Promise.all([...ADAPTERS.values()].map((load) => load()));
  const rows = adapters.map(({ name, features, verified }) => ({ name, features, verified }));
  if (json) return console.log(JSON.stringify(rows, null, 2));
  for (const { name, verified, features } of [
    { name: 'NAME', verified: 'VERIFIED', features: ['FEATURES'] },
    ...rows,
  ]) {
    console.log(`${name.padEnd(18)}${verified.padEnd(10)}${features.join(' ')}`);
  }
}
