import { copyFileSync, mkdirSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { EXECUTE_WEBHOOK, startDiscord } from '../stand-ins/discord/index.js';
import { satori } from '../support/api.js';
import { roomspan, startProcess } from '../support/command.js';
import { discordSetup } from '../support/discord.js';
import { install, localAccount, startRelay } from '../support/relay.js';

const REFUSAL = { status: 400, body: { code: 200000, message: 'Blocked by AutoMod' } };

async function withDeadLetters(texts: string[]) {
  const discord = await startDiscord();
  discord.limits.isOn = false;
  const tokens = { viewer: { token: 'viewer', read_only: true }, narrow: { token: 'narrow', accounts: ['web'] } };
  const relay = await startRelay({ ...discordSetup(discord, { rate_limit: 'off' }), server: { tokens } });
  discord.faults.add({ on: EXECUTE_WEBHOOK, times: texts.length, answer: REFUSAL });
  const ids: string[] = [];
  for (const text of texts) ids.push(await relay.web.post('lobby', text));
  await relay.drained();
  return {
    ...discord,
    relay,
    ids,
    run: (...args: string[]) => roomspan(['dead-letters', ...args, '-c', relay.file]).ended,
  };
}

test('dead letters are listed in pages with their cause, and retried as the message reads now', async () => {
  const texts = Array.from({ length: 102 }, (_, n) => `m${n}`);
  const { world, relay, ids } = await withDeadLetters(texts);
  const { web } = relay;
  const { data, next } = await web.call('dead_letter.list');
  expect(data[0]).toMatchObject({
    account: 'discord',
    action: 'create',
    content: 'm0',
    cause: expect.stringContaining('AutoMod'),
  });
  expect([data.length, (await web.call('dead_letter.list', { next })).data.length]).toEqual([100, 2]);
  await web.edit('lobby', ids[1], 'edited');
  await web.remove('lobby', ids[2]);
  expect(await web.call('dead_letter.drop', { ids: [data[0].id] })).toEqual({ count: 1 });
  expect(await web.call('dead_letter.retry', { all: true })).toEqual({ count: 100 });
  await relay.drained();
  expect([world.contents(), relay.deadLetters()]).toEqual([['edited', ...texts.slice(3)], []]);
});

test('a wrong id, a missing choice or a limited token changes no dead letter', async () => {
  const { relay } = await withDeadLetters(['one']);
  const [{ id }] = (await relay.web.call('dead_letter.list')).data;
  const [viewer, narrow] = ['viewer', 'narrow'].map((token) => satori(relay.url, undefined, token));
  const status = async (api: typeof viewer, body: object) => (await api.request('dead_letter.drop', body)).status;
  expect([
    await status(relay.web, { ids: [id, '1'] }),
    await status(relay.web, {}),
    await status(viewer, { all: true }),
    await status(narrow, { ids: [id] }),
  ]).toEqual([404, 400, 403, 404]);
  expect([await narrow.call('dead_letter.drop', { all: true }), await narrow.call('dead_letter.list')]).toEqual([
    { count: 0 },
    { data: [] },
  ]);
  expect(relay.deadLetters()).toHaveLength(1);
});

test('the command works on dead letters whether or not the relay is running', async () => {
  const { world, relay, run } = await withDeadLetters(['one\x1b[2J', 'two', 'three']);
  const [first, second] = (await run()).stdout.split('\n');
  expect(first).toMatch(/^\d+ \S+Z discord\/\d+ create "one \[2J": Discord answered 400: Blocked by AutoMod/);
  expect(await run('retry', second.split(' ')[0])).toMatchObject({ code: 0, stdout: '1 queued again\n' });
  await expect.poll(() => world.contents()).toEqual(['two']);
  expect(await run('drop', '7')).toMatchObject({ code: 1, stderr: 'there is no dead letter 7\n' });
  await relay.stop();
  expect(await run('drop')).toMatchObject({ code: 1, stderr: expect.stringContaining('--all') });
  await run('drop', first.split(' ')[0]);
  expect(JSON.parse((await run('list', '--json')).stdout)).toMatchObject([{ content: 'three' }]);
  await run('retry', '--all');
  await relay.start();
  await expect.poll(() => world.contents()).toEqual(['two', 'three']);
});

test('a backup taken under load starts as a relay with all that had been accepted', async () => {
  const setup = { accounts: { web: localAccount('a', 'b') }, bridges: { main: ['web/a', 'web/b'] } };
  const site = await install(setup);
  await startProcess(site);
  const target = join(site.folder, 'copy.db');
  const backup = (...args: string[]) => roomspan(['backup', ...args, '-c', site.file]).ended;
  await site.web.post('a', 'before');
  let isDone = false;
  const copied = backup(target).finally(() => {
    isDone = true;
  });
  while (!isDone) await site.web.post('a', 'during');
  expect([(await copied).code, process.platform === 'win32' || statSync(target).mode & 0o777]).toEqual([
    0,
    process.platform === 'win32' || 0o600,
  ]);
  for (const [args, cause] of [
    [[target], 'pass --force'],
    [[site.databaseFile, '--force'], 'the database itself'],
    [[join(site.folder, 'none', 'copy.db')], 'no such folder'],
  ] as const) {
    expect(await backup(...args)).toMatchObject({ code: 1, stderr: expect.stringContaining(cause) });
  }

  const restored = await install(setup);
  mkdirSync(dirname(restored.databaseFile));
  copyFileSync(target, restored.databaseFile);
  await startProcess(restored);
  await restored.drained();
  const [a, b] = ['a', 'b'].map((room) =>
    restored.query(`SELECT data ->> 'content' AS content FROM history WHERE channel = '${room}' ORDER BY id`),
  );
  expect([a[0].content, b.length]).toEqual(['before', a.length]);
});
