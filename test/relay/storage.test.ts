import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Sqlite } from '../../src/store/driver.js';
import { CHANNEL, DISCORD, EXECUTE_WEBHOOK, startDiscord } from '../stand-ins/discord/index.js';
import { download } from '../support/api.js';
import { eventually, PIXEL } from '../support/basics.js';
import { startProcess } from '../support/command.js';
import { bridgeDiscord, discordSetup } from '../support/discord.js';
import { listen } from '../support/events.js';
import { install, startRelay } from '../support/relay.js';

const REFUSAL = { status: 400, body: { code: 200000, message: 'Blocked by AutoMod' } };
const health = async (url: string) => (await fetch(`${url}/health`)).status;
const bytesOf = (file: string) =>
  [file, `${file}-wal`].map((path) => (existsSync(path) ? readFileSync(path, 'latin1') : '')).join('');

test("deleting a message erases its text from events, quotes, answers, the queue and the database's files", async () => {
  const { world, faults, relay, web } = await bridgeDiscord({ unpaced: true });
  const post = async (content: string) =>
    (await web.request('message.create', { channel_id: 'lobby', content }, { 'idempotency-key': content.slice(-1) }))
      .body[0].id;
  const theirs = world.post({ content: 'classified 0' }).id;
  world.post({ content: 'a reply', replyTo: theirs });
  world.edit(theirs, `classified ${'long '.repeat(300)}`);
  await expect.poll(async () => (await web.texts('lobby'))[0]).toContain('long');
  faults.add({ on: /classified 1/, answer: REFUSAL });
  const recover = faults.add({ on: /classified 2/, times: Infinity, answer: { status: 503 } });
  const ours = [await post('classified 1'), await post('classified 2'), await post('classified 3')];
  await eventually(() => faults.seen(/classified 2/).length > 0);
  expect([relay.deadLetters().length, bytesOf(relay.databaseFile)]).toEqual([1, expect.stringContaining('classified')]);

  world.remove(theirs);
  for (const id of ours) await web.remove('lobby', id);
  await expect.poll(() => bytesOf(relay.databaseFile).includes('classified')).toBe(false);
  recover();
  await relay.drained();
  expect([world.contents(), await post('classified 3')]).toEqual([['a reply'], ours[2]]);
  const replayed = await listen(relay.url, { sn: 0 });
  const reply = await replayed.next('message-created', ({ message }) => message.content.endsWith('a reply'));
  expect(reply.message.content).toMatch(new RegExp(`^<quote id="${theirs}"`));
});

test('a message that is deleted while its send is in doubt is removed, and then erased', async () => {
  const { world, faults, relay, web } = await bridgeDiscord();
  const deleted = eventually(() => relay.query('SELECT 1 FROM messages WHERE deleted').length > 0);
  faults.add({ on: EXECUTE_WEBHOOK, afterActing: true, reset: true, until: deleted });
  const id = await web.post('lobby', 'classified');
  await eventually(() => world.messages.length > 0);
  await web.remove('lobby', id);
  await relay.drained();
  expect(world.contents()).toEqual([]);
  await expect.poll(() => bytesOf(relay.databaseFile).includes('classified')).toBe(false);
});

test('what is past its time is pruned, but not what a waiting delivery needs, nor a web room', async () => {
  const discord = await startDiscord();
  const storage = { keep_events: '1s', keep_messages: '1s', keep_files: '1s', keep_dead_letters: '1s' };
  const relay = await startRelay({ ...discordSetup(discord), storage });
  const { web } = relay;
  const count = (table: string) => relay.query(`SELECT count(*) AS n FROM ${table}`)[0].n;
  discord.faults.add({ on: /refused/, answer: REFUSAL });
  const recover = discord.faults.add({ on: /^POST \S+webhooks\/\d+/, times: Infinity, answer: { status: 503 } });
  await web.react('lobby', await web.post('lobby', 'refused'), '👍');
  const file = await web.upload(PIXEL);
  await web.post('other', `waits<img src="${file}"/>`);
  await expect.poll(() => ['events', 'messages', 'reactions', 'deliveries'].map(count)).toEqual([0, 1, 0, 1]);
  expect(await download(relay.url, file)).toEqual(PIXEL);

  recover();
  await expect.poll(() => ['messages', 'parts', 'files', 'file_chunks'].map(count)).toEqual([0, 0, 0, 0]);
  expect(discord.world.messages).toMatchObject([{ content: 'waits', attachments: [{ size: PIXEL.length }] }]);
  await relay.restart();
  discord.world.post({ content: 'end' });
  await expect.poll(() => web.texts('lobby')).toEqual(['refused', 'end']);
});

test('a locked database refuses new work and fails /health, and all goes on once it is free', async () => {
  const { world, relay, web, inLobby } = await bridgeDiscord();
  const other = new Sqlite(relay.databaseFile).exec('BEGIN IMMEDIATE');
  expect(await health(relay.url)).toBe(503);
  world.post({ content: 'held' });
  const refused = await web.request('message.create', { channel_id: 'lobby', content: 'refused' });
  expect([refused.status, refused.body.message]).toEqual([503, 'the database failed: database is locked']);
  await expect.poll(relay.log).toContain('an event waits');
  other.close();
  expect(await health(relay.url)).toBe(200);
  await expect.poll(inLobby).toEqual(['held']);
});

// A limit on the size of its files is a full disk to one process.
test.runIf(existsSync('/usr/bin/prlimit'))(
  'so does a full disk, and a send that it could not record is not repeated',
  async () => {
    const discord = await startDiscord();
    const site = await install(discordSetup(discord));
    const { pid } = await startProcess(site);
    const limit = (bytes: string) => execFileSync('prlimit', [`--pid=${pid}`, `--fsize=${bytes}:`]);
    const answer = discord.faults.hold(EXECUTE_WEBHOOK, true);
    await site.web.post('lobby', 'in flight');
    await eventually(() => discord.world.messages.length > 0);
    limit('1');
    answer();
    discord.world.post({ content: 'held' });
    const refused = await site.as(DISCORD).request('message.create', { channel_id: CHANNEL, content: 'refused' });
    expect([refused.status, await health(site.url), await health(site.url)]).toEqual([503, 503, 503]);
    limit('unlimited');
    expect(await health(site.url)).toBe(200);
    await expect.poll(() => site.web.texts('mirror')).toEqual(['in flight', 'held']);
    await site.drained();
    expect(discord.world.contents()).toEqual(['in flight', 'held']);
  },
);
