import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { createRelay } from '../../src/index.js';
import { isReady, satori } from '../support/api.js';
import { eventually, scratchFolder } from '../support/basics.js';

const TOKEN = 'not-${A_VARIABLE}';
const config = (port = 0) => ({
  server: { port, token: TOKEN, public_url: undefined },
  accounts: { web: { adapter: 'local', rooms: ['lobby', 7], rate_limit: false, catch_up: 10n } },
  bridges: { main: { rooms: ['web/lobby', 'web/7'], joins: true } },
});

async function start(...args: Parameters<typeof createRelay>) {
  const relay = await createRelay(...args);
  onTestFinished(relay.stop);
  await eventually(() => isReady(relay.url));
  return { ...relay, web: satori(relay.url, undefined, TOKEN) };
}

test('bridges, logs where it is told, leaves the process alone, and starts again on the same data', async () => {
  const events = ['SIGINT', 'SIGTERM', 'SIGHUP', 'unhandledRejection', 'uncaughtException'];
  const handlers = () => events.map((name) => process.listenerCount(name));
  const [before, folder, lines] = [handlers(), scratchFolder(), [] as string[]];
  const first = await start(config(), { folder, log: { info: (line) => lines.push(line) } });
  await first.web.post('lobby', 'hello');
  await expect.poll(() => first.web.texts('7')).toEqual(['hello']);
  expect(lines).toContainEqual(expect.stringMatching(/^web: online/));
  expect(handlers()).toEqual(before);
  expect(existsSync(join(folder, 'data', 'roomspan.db'))).toBe(true);
  await first.stop();

  const second = await start(config(Number(new URL(first.url).port)), { folder });
  expect(await second.web.texts('7')).toEqual(['hello']);
});

test('two relays run side by side, but not on one port or database', async () => {
  const folder = scratchFolder();
  const { url } = await start(config(), { folder });
  const other = scratchFolder();
  await expect(createRelay(config(Number(new URL(url).port)), { folder: other })).rejects.toThrow('already in use');
  await expect(createRelay(config(), { folder })).rejects.toThrow('roomspan.db');
  expect((await start(config(), { folder: other })).url).not.toBe(url);
});

const circular: any = {};
circular.accounts = circular;

test.each<[any, string]>([
  [undefined, 'config: a value is needed here'],
  ['roomspan.yaml', 'config: must be a section'],
  [circular, 'config: accounts: holds itself'],
  [{ accounts: new Map() }, 'config: accounts: must be a string, number, boolean, array or plain object'],
  [{ accounts: { a: { user_id: 2 ** 60 } } }, 'accounts.a.user_id: this number is not exact'],
  [{ server: { port: Number.NaN } }, 'server.port: this number is not exact'],
  [{ server: { port: 70_000 } }, 'config: server.port: must be a port number'],
  [{ accounts: { a: { adapter: 'matirx' } } }, 'config: accounts.a.adapter: unknown adapter "matirx"; did you mean'],
])('rejects a bad config with its cause: %#', async (bad, cause) => {
  await expect(createRelay(bad, { folder: scratchFolder() })).rejects.toThrow(cause);
});
