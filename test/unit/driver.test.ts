import { createRequire } from 'node:module';
import { expect, test } from 'vitest';
import { Sqlite } from '../../src/store/driver.js';

test('from Node 22 on, the driver is the one that survives garbage collection', () => {
  const name = Number.parseInt(process.versions.node, 10) < 22 ? 'better-sqlite3' : 'better-sqlite3-13';
  expect(Sqlite).toBe(createRequire(import.meta.url)(name));
});
