import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { pause } from '../../src/base/time.js';
import { writeFile } from '../../src/media/chunks.js';
import { Sqlite } from '../../src/store/driver.js';
import { Store } from '../../src/store/store.js';
import { bytesAt } from '../contract/sides.js';
import { CHANNEL, DISCORD, EXECUTE_WEBHOOK, OTHER_CHANNEL, startDiscord } from '../stand-ins/discord/index.js';
import { startIrc } from '../stand-ins/irc/index.js';
import { download } from '../support/api.js';
import { eventually, PIXEL, serve } from '../support/basics.js';
import { askPostgres } from '../support/blocking-postgres.js';
import { isOnPostgres, newDatabase, queryDatabase } from '../support/database.js';
import { discordSetup } from '../support/discord.js';
import { ircAccount, ircUser } from '../support/irc.js';
import { localAccount, type Setup, startRelay } from '../support/relay.js';
import { visitor } from '../support/visitor.js';

const MB = 1024 * 1024;
const OUTAGE = { times: Infinity, answer: { status: 503 } };

/** The Discord stand-in's two channels in one bridge with web/lobby, so a file posted in one is uploaded to the other. */
async function bridgeChannels(more: Partial<Setup> = {}, rooms: string[] = []) {
  const discord = await startDiscord();
  const { world } = discord;
  discord.limits.isOn = false;
  const relay = await startRelay({
    ...more,
    accounts: { discord: { ...discord.account, rate_limit: 'off' }, web: localAccount('lobby'), ...more.accounts },
    bridges: { main: [`discord/${CHANNEL}`, `discord/${OTHER_CHANNEL}`, 'web/lobby', ...rooms] },
  });
  const copies = () => world.messages.filter(({ channel_id }) => channel_id === OTHER_CHANNEL);
  return {
    ...discord,
    relay,
    copies,
    uploaded: () => copies().flatMap(({ attachments }) => attachments.map(({ filename }: any) => filename)),
  };
}

const count = (site: { database: string }, rows: string) =>
  queryDatabase(site.database, `SELECT count(*) AS n FROM ${rows}`)[0].n;
const cached = (site: { database: string }) => count(site, 'files WHERE used_at IS NOT NULL');
const stored = (site: { database: string }) => count(site, 'files') + count(site, 'file_chunks');

function execute(database: string, statement: string): void {
  if (isOnPostgres()) askPostgres(database, statement);
  else new Sqlite(database).exec(statement).close();
}

/** A host whose file stops after its first two megabytes, until `finish` is called. */
async function slowHost(size = 3 * MB) {
  const seen = { requests: 0, abandoned: 0 };
  let finish = () => {};
  const finished = new Promise<void>((resolve) => {
    finish = resolve;
  });
  const { url } = await serve(async (_request, response) => {
    seen.requests++;
    response.on('close', () => response.writableEnded || seen.abandoned++);
    response.writeHead(200, { 'content-type': 'image/png', 'content-length': size }).write(Buffer.alloc(2 * MB));
    await finished;
    response.end(Buffer.alloc(size - 2 * MB));
  });
  const address = `${url}/slow.png`;
  return { seen, finish, address, attachment: { url: address, proxy_url: address, size } };
}
const LOOPBACK = { media: { allow: ['127.0.0.1'] } };

test.each(['now', 'before format 6'])('a full cache spares a file whose delivery was queued %s', async (when) => {
  const { world, faults, account } = await startDiscord();
  const busy = world.nextId();
  world.channels.push({ ...world.channels[0], id: busy, name: 'busy' });
  const relay = await startRelay({
    media: { cache_size: '250KB' },
    accounts: { discord: account, web: localAccount('lobby') },
    bridges: { away: [`discord/${CHANNEL}`, `discord/${OTHER_CHANNEL}`], busy: [`discord/${busy}`, 'web/lobby'] },
  });
  const post = async (name: string, channel_id: string) => {
    world.post({ channel_id, attachments: [world.attach(name, 'image/png', Buffer.alloc(100_000))] });
    await eventually(() => world.downloads.includes(name));
  };
  // The text ahead of it keeps the delivery from using its file.
  const recover = faults.add({ on: EXECUTE_WEBHOOK, ...OUTAGE });
  world.post({ content: 'ahead' });
  await post('waits.png', CHANNEL);
  await eventually(() => cached(relay) === 1);
  if (when !== 'now') {
    await relay.stop();
    execute(relay.database, 'DELETE FROM message_files');
    await relay.start();
  }
  for (const name of ['b.png', 'c.png', 'd.png']) await post(name, busy);
  await eventually(() => count(relay, 'files') === 2 && cached(relay) === 2);
  world.files.clear();
  recover();
  await relay.drained();
  expect(world.messages.at(-1).attachments).toMatchObject([{ filename: 'waits.png', size: 100_000 }]);
});

test('files that wait may take twice the size of the cache, and the log tells when one has to go', async () => {
  const { world, faults, relay, uploaded } = await bridgeChannels({ media: { cache_size: '200KB' } });
  const recover = faults.add({ on: EXECUTE_WEBHOOK, ...OUTAGE });
  world.post({ content: 'ahead' });
  const post = (name: string) => world.post({ attachments: [world.attach(name, 'image/png', Buffer.alloc(100_000))] });
  for (const n of [1, 2, 3, 4]) await eventually(post(`${n}.png`) && (() => cached(relay) === n));
  expect(relay.log()).not.toContain('a cached file is dropped');
  post('5.png');
  await expect.poll(relay.log).toContain('warn: a cached file is dropped although a delivery');
  world.files.clear();
  recover();
  await relay.drained();
  expect(uploaded()).toEqual(['2.png', '3.png', '4.png', '5.png']);
});

test('deleting a message ends the download of its file, and leaves none of it', async () => {
  const host = await slowHost();
  const { world, relay, copies } = await bridgeChannels(LOOPBACK);
  const { id } = world.post({ attachments: [world.attach('slow.png', 'image/png', PIXEL, host.attachment)] });
  await eventually(() => count(relay, 'file_chunks') > 0);
  world.remove(id);
  world.post({ content: 'next' });
  await expect.poll(() => copies().map(({ content }) => content)).toEqual(['next']);
  await expect.poll(() => [host.seen, stored(relay)]).toEqual([{ requests: 1, abandoned: 1 }, 0]);
});

test.runIf(isOnPostgres())('a download on another node than the deletion is not kept either', async () => {
  const host = await slowHost();
  const { world, relay } = await bridgeChannels(LOOPBACK);
  const { id } = world.post({ attachments: [world.attach('slow.png', 'image/png', PIXEL, host.attachment)] });
  const link = await eventually(async () => (await visitor(relay.url, 'lobby').messages())[0]?.files[0].path);
  const viewing = fetch(relay.url + link).then((response) => response.arrayBuffer());
  await eventually(() => host.seen.requests === 2);
  world.remove(id);
  await eventually(() => host.seen.abandoned === 1);
  host.finish();
  await viewing;
  await expect.poll(() => stored(relay)).toBe(0);
});

test("a file that is edited away leaves the database's files, and an old link does not bring it back", async () => {
  const { world, relay, uploaded } = await bridgeChannels();
  const secret = Buffer.from(randomBytes(50).toString('hex'));
  const message = world.post({ content: 'map', attachments: [world.attach('a.png', 'image/png', secret)] });
  await expect.poll(uploaded).toEqual(['a.png']);
  const link = await eventually(async () => (await visitor(relay.url, 'lobby').messages())[0]?.files[0].path);
  message.attachments = [];
  world.edit(message.id, 'no map');
  await expect.poll(() => stored(relay)).toBe(0);
  expect([await bytesAt(relay.url + link), stored(relay)]).toEqual([secret, 0]);
  const files = isOnPostgres() ? [] : [relay.databaseFile, `${relay.databaseFile}-wal`];
  await expect.poll(() => files.filter((file) => readFileSync(file).includes(secret))).toEqual([]);
});

test('a file stays while another message has it, and can be posted again after the last one is deleted', async () => {
  const { world, relay, uploaded } = await bridgeChannels();
  const attachment = world.attach('a.png', 'image/png', PIXEL);
  const [first, second] = [1, 2].map(() => world.post({ attachments: [attachment] }).id);
  await expect.poll(uploaded).toHaveLength(2);
  world.remove(first);
  await expect.poll(uploaded).toHaveLength(1);
  expect(cached(relay)).toBe(1);
  world.remove(second);
  await expect.poll(() => [uploaded(), stored(relay)]).toEqual([[], 0]);
  await relay.as(DISCORD).post(OTHER_CHANNEL, `<img src="${attachment.url.replaceAll('&', '&amp;')}" title="a.png"/>`);
  expect(uploaded()).toEqual(['a.png']);
});

test('a room that takes only links goes on while the file is fetched for another', async () => {
  const [host, irc] = [await slowHost(), await startIrc()];
  const room = await (await ircUser(irc.port, 'ann')).join('#room');
  const accounts = { irc: ircAccount(irc.port, 'bridge') };
  const { world, uploaded } = await bridgeChannels({ ...LOOPBACK, accounts }, ['irc/#room']);
  world.post({ attachments: [world.attach('slow.png', 'image/png', PIXEL, host.attachment)] });
  world.post({ content: 'next' });
  await expect.poll(room.heard).toEqual([expect.stringMatching(/slow\.png.*MB/), expect.stringContaining('next')]);
  expect(uploaded()).toEqual([]);
  host.finish();
  await expect.poll(uploaded).toEqual(['slow.png']);
});

test('so does a room for which the file turns out to be too large', async () => {
  const host = await slowHost(60 * MB);
  const { world, copies } = await bridgeChannels(LOOPBACK);
  world.post({ attachments: [world.attach('slow.png', 'image/png', PIXEL, { ...host.attachment, size: 0 })] });
  world.post({ content: 'next' });
  await expect.poll(() => copies().map(({ content }) => content)).toEqual([expect.stringContaining('60 MB'), 'next']);
  expect(host.seen).toEqual({ requests: 1, abandoned: 0 });
});

async function storeWithFile(database = newDatabase()) {
  const store = await Store.open(database);
  onTestFinished(() => store.close());
  const write = () => writeFile(store, { type: 'video/mp4', bytes: [Buffer.alloc(7 * MB)] });
  const file = await write();
  await store.write(({ files }) => files.finishCached(file, 'key', 1));
  return { store, database, file, write };
}

type Stored = Awaited<ReturnType<typeof storeWithFile>>;
const REMOVALS: Record<string, (stored: Stored) => Promise<unknown>> = {
  forgotten: ({ store }) => store.write(({ files }) => files.forget('key')),
  evicted: ({ store }) => store.write(({ files }) => files.evictOne('unneeded')),
  pruned: ({ store }) => store.write(({ files }) => files.pruneOne(2, 2)),
  replaced: async ({ store, file, write }) => {
    const fresh = await write();
    await store.write(({ files }) => files.finishCached(fresh, 'key', 2, file.id));
  },
};

test.each(Object.keys(REMOVALS))('a file that is %s is gone at once, and its chunks two at a time', async (how) => {
  const site = await storeWithFile();
  const { store, file } = site;
  await store.eraser.stop();
  await REMOVALS[how](site);
  expect((await store.read.files.find('key'))?.id).not.toBe(file.id);
  const left = () => count(site, `file_chunks WHERE file_id = ${file.id}`);
  const counts = [left()];
  while (await store.write(({ files }) => files.eraseSome())) counts.push(left());
  expect([counts, count(site, `files WHERE id = ${file.id}`)]).toEqual([[7, 5, 3, 1, 0], 0]);
});

test('a file that was half erased when Roomspan ended is erased at the next start', async () => {
  const relay = await startRelay({ accounts: { web: localAccount('lobby') } });
  await relay.stop();
  const { store } = await storeWithFile(relay.database);
  await store.eraser.stop();
  await store.write(({ files }) => files.forget('key').then(() => files.eraseSome()));
  await store.close();
  expect(count(relay, 'file_chunks')).toBe(5);
  await relay.start();
  await expect.poll(() => stored(relay)).toBe(0);
});

/** Discord is away, with one message waiting that has a file. `without` is the config that lacks its account. */
async function withWaitingFile(storage: Record<string, string>, server?: Setup['server']) {
  const discord = await startDiscord();
  const recover = discord.faults.add({ on: EXECUTE_WEBHOOK, ...OUTAGE });
  const setup = { ...discordSetup(discord), storage, server };
  const relay = await startRelay(setup);
  const file = await relay.web.upload(PIXEL);
  await relay.web.post('lobby', `waits<img src="${file}"/>`);
  const without = {
    storage,
    server,
    accounts: { web: setup.accounts.web },
    bridges: { b: ['web/other', 'web/mirror'] },
  };
  return { ...discord, recover, relay, file, setup, without };
}

test('what waits for a removed account keeps its own file, and no other', async () => {
  const { relay, file, without } = await withWaitingFile({ keep_files: '1s' });
  await relay.reload(without);
  await relay.web.post('other', `<img src="${await relay.web.upload(Buffer.from('later'))}"/>`);
  await expect.poll(() => count(relay, 'files')).toBe(1);
  expect(await download(relay.url, file)).toEqual(PIXEL);
});

test('an API write that its own room has not taken yet keeps its upload', async () => {
  const discord = await startDiscord();
  const recover = discord.faults.add({ on: /^POST \S+\/messages/, ...OUTAGE });
  const relay = await startRelay({ ...discordSetup(discord), storage: { keep_files: '1s' } });
  const content = `<img src="${await relay.web.upload(PIXEL)}"/>`;
  await relay.as(DISCORD).request('message.create', { channel_id: CHANNEL, content }, { prefer: 'respond-async' });
  await relay.web.post('other', `<img src="${await relay.web.upload(Buffer.from('later'))}"/>`);
  await expect.poll(() => count(relay, 'files')).toBe(1);
  recover();
  await relay.drained();
  expect(discord.world.messages.at(-1)).toMatchObject({ channel_id: CHANNEL, attachments: [{ size: PIXEL.length }] });
});

test("it becomes a dead letter after keep_dead_letters and then goes with its file, while a webhook's lane waits on", async () => {
  const hook = await serve((_request, response) => void response.writeHead(503).end());
  const storage = { keep_files: '1s', keep_dead_letters: '1s' };
  const { relay, without } = await withWaitingFile(storage, { webhooks: [{ url: hook.url }] });
  await relay.reload(without);
  await expect.poll(relay.deadLetters).toEqual(['the account discord is no longer in the config']);
  await expect.poll(relay.log).toContain(`warn: discord/${CHANNEL}: the account discord is no longer in the config`);
  await expect.poll(() => stored(relay)).toBe(0);
  expect(relay.query('SELECT DISTINCT account, dead_at FROM deliveries')).toEqual([
    { account: '@webhooks', dead_at: null },
  ]);
});

test('the time runs from when the account went missing, and not from when the delivery was queued', async () => {
  const { relay, recover, world, setup, without } = await withWaitingFile({ keep_dead_letters: '1h' });
  await relay.stop();
  execute(relay.database, 'UPDATE deliveries SET id = 1 WHERE id = (SELECT min(id) FROM deliveries)');
  relay.write(without);
  await relay.start();
  const marks = () => count(relay, "state WHERE key LIKE '%unconfigured-since'");
  await eventually(() => marks() === 1);
  await relay.stop();
  recover();
  relay.write(setup);
  await relay.start();
  await expect.poll(() => [world.contents(), marks()]).toEqual([['waits'], 0]);
});

test.runIf(isOnPostgres())('a node buries nothing of an account that another node has in its config', async () => {
  const { relay, recover, world, without } = await withWaitingFile({});
  const lacking = await startRelay({ ...without, storage: { url: relay.database, keep_dead_letters: '1s' } });
  await pause(2500);
  expect([lacking.waiting(), lacking.deadLetters()]).toEqual([1, []]);
  recover();
  await expect.poll(() => world.contents()).toEqual(['waits']);
});
