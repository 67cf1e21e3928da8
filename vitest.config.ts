import { existsSync, statfsSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { resolve } from 'node:path';
import { defineConfig } from 'vitest/config';

const shared = {
  setupFiles: ['test/support/setup.ts'],
  expect: { requireAssertions: true, poll: { timeout: 20_000, interval: 40 } },
};

/** Linux's folder in memory, where a commit waits for no disk. A container's is often too small. */
function folderInMemory(): string | undefined {
  if (!existsSync('/dev/shm')) return undefined;
  const { bavail, bsize } = statfsSync('/dev/shm');
  return bavail * bsize > 2 ** 31 ? '/dev/shm' : undefined;
}

const fast = {
  ...shared,
  // A worker loads the source and the platforms' libraries once, and not again for each file.
  isolate: false,
  hookTimeout: 60_000,
  restoreMocks: true,
  unstubEnvs: true,
  env: {
    // See src/base/time.ts.
    ROOMSPAN_TEST_SPEED: process.env.ROOMSPAN_TEST_SPEED ?? '10',
    TMPDIR: folderInMemory() ?? tmpdir(),
    // These two shorten the start of each process that a test spawns. The cache needs Node 22.
    NODE_COMPILE_CACHE: resolve('node_modules/.cache/node'),
    NODE_EXTRA_CA_CERTS: '',
  },
};

/** Quick tests that run again on PostgreSQL, through a node that has none of the accounts. */
const ALSO_ON_POSTGRES = [
  'test/cli/queue.test.ts',
  'test/formats/*.test.ts',
  'test/faults/*.test.ts',
  'test/unit/{store,backlog}.test.ts',
  'test/api/{events,files,internal,requests,tokens,waiting,webhooks}.test.ts',
  'test/relay/{outbox,routing}.test.ts',
  'test/cases/{changes,media}.test.ts',
  'test/contract/{local,matrix,webhook}.test.ts',
  'test/federation/relays.test.ts',
];

export default defineConfig({
  test: {
    // Tests also wait on timers and sockets, so there are more workers than a small machine has cores.
    maxWorkers: 3,
    experimental: { fsModuleCache: true },
    projects: [
      {
        test: {
          ...fast,
          name: 'quick',
          include: ['test/**/*.test.ts'],
          exclude: ['test/live/**', 'test/nodes/**', 'test/chaos/**', 'test/package/**'],
          globalSetup: ['test/support/bundle.ts'],
          maxWorkers: 5,
          testTimeout: 60_000,
        },
      },
      {
        test: {
          ...fast,
          name: 'live',
          // CI runs these on a newer Node than the quick ones, and that has another SQLite driver.
          include: ['test/live/**/*.test.ts', 'test/unit/driver.test.ts'],
          globalSetup: ['test/live/global-setup.ts'],
          sequence: { groupOrder: 1 },
          testTimeout: 180_000,
          hookTimeout: 180_000,
        },
      },
      {
        test: {
          ...fast,
          name: 'nodes',
          include: ['test/nodes/**/*.test.ts', ...ALSO_ON_POSTGRES],
          globalSetup: ['test/nodes/global-setup.ts'],
          sequence: { groupOrder: 4 },
          testTimeout: 120_000,
        },
      },
      {
        test: {
          ...shared,
          name: 'chaos',
          include: ['test/chaos/**/*.test.ts'],
          globalSetup: ['test/chaos/global-setup.ts'],
          sequence: { groupOrder: 2 },
          testTimeout: 3_600_000,
        },
      },
      {
        test: {
          ...shared,
          name: 'package',
          include: ['test/package/**/*.test.ts'],
          sequence: { groupOrder: 3 },
          testTimeout: 1_200_000,
        },
      },
    ],
  },
});
