import { defineConfig } from 'vitest/config';

const shared = {
  setupFiles: ['test/support/setup.ts'],
  expect: { requireAssertions: true, poll: { timeout: 20_000, interval: 25 } },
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
    // Most tests wait on timers and sockets, not on the processor.
    maxWorkers: 3,
    projects: [
      {
        test: {
          ...shared,
          name: 'quick',
          include: ['test/**/*.test.ts'],
          exclude: ['test/live/**', 'test/nodes/**', 'test/chaos/**', 'test/package/**'],
          testTimeout: 60_000,
        },
      },
      {
        test: {
          ...shared,
          name: 'live',
          include: ['test/live/**/*.test.ts'],
          globalSetup: ['test/live/global-setup.ts'],
          // The homeserver's registration names one port for Roomspan.
          fileParallelism: false,
          sequence: { groupOrder: 1 },
          testTimeout: 180_000,
        },
      },
      {
        test: {
          ...shared,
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
