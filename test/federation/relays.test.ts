import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { dirname } from 'node:path';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { CHANNEL, DISCORD, startDiscord } from '../stand-ins/discord/index.js';
import { download, sourceIn } from '../support/api.js';
import { PIXEL } from '../support/basics.js';
import { isOnPostgres } from '../support/database.js';
import { listen } from '../support/events.js';
import { localAccount, type Setup, satoriAccount, startRelay } from '../support/relay.js';
import { visitor } from '../support/visitor.js';
import { planNetwork, silence, viewOf } from './network.js';

async function startNetwork(
  links: number[][],
  { name = undefined as string | undefined, change = (_setups: Setup[]) => {} } = {},
) {
  const setups = await planNetwork(links, name);
  change(setups);
  const relays = await Promise.all(setups.map((setup) => startRelay(setup, { ready: false })));
  await Promise.all(relays.map((relay) => relay.ready()));
  const views = relays.map((relay, n) => viewOf(relay, n, name));
  const everywhere = async (...lines: string[]) => {
    await silence(relays);
    expect(await Promise.all(views.map((view) => view.lines()))).toEqual(views.map(() => lines));
  };
  return { views, everywhere, silent: () => silence(relays) };
}

test.each<[string, number[][], string?]>([
  ['one relay connected to another', [[1], []]],
  ['two connected to each other', [[1], [0]]],
  ['two connected to each other, whose accounts have the same name', [[1], [0]], 'web'],
  ['a ring of three', [[1], [2], [0]]],
  [
    'three that each connect to both others',
    [
      [1, 2],
      [0, 2],
      [0, 1],
    ],
  ],
])('%s carry a conversation once per room, and fall silent', async (_, links, name) => {
  const { views, everywhere } = await startNetwork(links, { name });
  const [first, last] = [views[0], views[views.length - 1]];
  const lastName = `Guest ${views.length - 1}`;
  const streams = await Promise.all(views.map(({ url }) => listen(url)));

  const question = await first.guest.say('lnuch?');
  const answer = await last.guest.say('yes', (await last.find('lnuch?')).id);
  await first.find('yes');
  const note = await last.api.post(
    'lobby',
    `<author id="7" name="Bot"/>menu<img src="${await last.api.upload(PIXEL)}"/>`,
  );
  await everywhere('Guest 0: lnuch?', `${lastName}: yes (re: lnuch?)`, 'Bot: menu [image]');
  for (const { url, api } of views) expect(await download(url, sourceIn((await api.texts('lobby'))[2]))).toEqual(PIXEL);

  for (const text of ['lunch', 'lunch?']) await first.guest.edit(question, text);
  await last.api.edit('lobby', note, 'soup');
  for (const view of views) await view.guest.react((await view.find('yes')).id, '👍');
  await last.guest.react((await last.find('lunch?')).id, '🎉');
  await everywhere('Guest 0: lunch? 🎉', `${lastName}: yes (re: lunch?) 👍`, 'Bot: soup');

  for (const view of views.slice(1)) await view.guest.react((await view.find('yes')).id, '👍', false);
  await last.guest.react((await last.find('lunch?')).id, '🎉', false);
  await last.api.remove('lobby', note);
  await everywhere('Guest 0: lunch?', `${lastName}: yes (re: lunch?) 👍`);
  await first.guest.react((await first.find('yes')).id, '👍', false);
  await everywhere('Guest 0: lunch?', `${lastName}: yes (re: lunch?)`);
  await last.guest.remove(answer);
  await first.guest.remove(question);
  await everywhere();
  for (const [n, { events }] of streams.entries()) {
    const own = events.filter(({ self_id }) => self_id === (name ?? `web${n}`));
    const count = (type: string) => own.filter((event) => event.type === type).length;
    expect([count('message-created'), count('message-deleted')]).toEqual([3, 3]);
  }
});

test('in any connected network, whatever is done at once ends the same in every room', async () => {
  const size = 4;
  const relay = fc.nat(size - 1);
  const extraLinks = fc.array(fc.tuple(relay, relay), { maxLength: 5 });
  const acts = fc.array(fc.record({ by: relay, edits: fc.nat(2), isRemoved: fc.boolean() }), {
    minLength: 6,
    maxLength: 8,
  });
  await fc.assert(
    fc.asyncProperty(extraLinks, acts, async (extra, messages) => {
      const pairs = [...[1, 2, 3].map((n) => [n, n - 1]), ...extra];
      const links = Array.from({ length: size }, (_, n) => [
        ...new Set(pairs.filter(([from]) => from === n).map(([, to]) => to)),
      ]);
      const { views, silent } = await startNetwork(links);
      const actOn = async ({ api }: (typeof views)[number], n: number) => {
        for (const [index, { by, edits, isRemoved }] of messages.entries()) {
          if (by !== n) continue;
          const id = await api.post('lobby', `${by}.${index}.0`);
          for (let edit = 1; edit <= edits; edit++) await api.edit('lobby', id, `${by}.${index}.${edit}`);
          if (isRemoved) await api.remove('lobby', id);
        }
      };
      await Promise.all(views.map(actOn));
      await silent();
      const bySender = (texts: string[]) => texts.toSorted((a, b) => Number(a[0]) - Number(b[0]));
      const kept = messages.flatMap(({ by, edits, isRemoved }, index) => (isRemoved ? [] : `${by}.${index}.${edits}`));
      for (const { api } of views) expect(bySender(await api.texts('lobby'))).toEqual(bySender(kept));
      await Promise.all(views.map(({ stop }) => stop()));
    }),
    { numRuns: Math.ceil((fc.readConfigureGlobal().numRuns ?? 0) / 100), endOnFailure: true },
  );
});

test("a room's other bridge gets each message and reaction, by whichever way they come first", async () => {
  const change = ([, second]: Setup[]) => Object.assign(second.bridges ?? {}, { side: ['web1/lobby', 'web1/annex'] });
  const { views, silent } = await startNetwork([[1], [0]], { change });
  const texts = ['a', 'b', 'c', 'd', 'e'];
  const ids = [];
  for (const text of texts) ids.push(await views[0].api.post('lobby', text));
  for (const id of ids) await views[0].guest.react(id, '👍');
  await views[0].guest.react(ids[0], '👍', false);
  await views[0].api.edit('lobby', ids[1], 'B');
  await silent();
  const annex = await visitor(views[1].url, 'annex', { account: 'web1' }).messages();
  expect(annex.map(({ excerpt, reactions }) => `${excerpt}${reactions.length}`)).toEqual([
    'a0',
    'B1',
    'c1',
    'd1',
    'e1',
  ]);
});

test("a peer's copy goes alone and cannot be edited, and no peer can change what began here", async () => {
  const { views, everywhere, silent } = await startNetwork([[1], [2], [0]]);
  const stream = await listen(views[0].url);
  const id = await views[0].guest.say('true');
  const copy = await views[1].find('true');
  const { _roomspan } = await stream.next('message-created');
  const forged = {
    channel_id: 'lobby',
    message_id: id,
    content: 'forged',
    _roomspan: { ..._roomspan, revision: 9, retracted: true },
  };
  for (const method of ['message.create', 'message.update', 'message.delete']) await views[0].api.call(method, forged);
  expect(
    (await views[1].api.request('message.update', { channel_id: 'lobby', message_id: copy.id, content: 'x' })).status,
  ).toBe(403);
  await everywhere('Guest 0: true');
  await views[1].api.remove('lobby', copy.id);
  await silent();
  expect(await Promise.all(views.map((view) => view.lines()))).toEqual([['Guest 0: true'], [], ['Guest 0: true']]);
  await views[0].guest.remove(id);
  await everywhere();
});

test('a long message that a peer had to split arrives whole, and a program reaches Discord through both', async () => {
  const discord = await startDiscord();
  discord.limits.isOn = false;
  const far = await startRelay({
    accounts: { discord: { ...discord.account, rate_limit: 'off' }, web: localAccount('a') },
    bridges: { main: [`discord/${CHANNEL}`, 'web/a'] },
  });
  const upstream = { ...satoriAccount(far.url, DISCORD.userId), platform: 'discord' };
  const near = await startRelay({
    accounts: { upstream, web: localAccount('a') },
    bridges: { main: [`upstream/${CHANNEL}`, 'web/a'] },
  });
  const long = 'word '.repeat(900).trim();
  await far.web.post('a', long);
  await expect.poll(() => near.web.texts('a')).toEqual([long]);
  const id = await near.as(DISCORD).post(CHANNEL, long);
  await near.as(DISCORD).edit(CHANNEL, id, 'short');
  await silence([near, far]);
  expect([discord.world.messages.length, await far.web.texts('a'), await near.web.texts('a')]).toEqual([
    4,
    [long, 'short'],
    [long, 'short'],
  ]);
  await near.as(DISCORD).remove(CHANNEL, id);
  await silence([near, far]);
  expect([discord.world.messages.length, await far.web.texts('a')]).toEqual([3, [long]]);
  expect((await near.as(DISCORD).call(`internal/channels/${CHANNEL}/messages`, { content: 'native' })).content).toBe(
    'native',
  );
});

/** Passes bytes on, but breaks the connection in place of the first answer to each of the given methods. */
async function losingAnswers(port: number, methods: string[]) {
  const server = createServer((client) => {
    const upstream = connect(port, '127.0.0.1');
    let loses = false;
    client.on('data', (bytes) => {
      const index = methods.findIndex((method) => bytes.includes(`POST /v1/${method} `));
      loses ||= index >= 0 && methods.splice(index, 1).length > 0;
      upstream.write(bytes);
    });
    upstream.on('data', (bytes) => (loses ? client.resetAndDestroy() : client.write(bytes)));
    for (const [one, other] of [
      [client, upstream],
      [upstream, client],
    ])
      one.on('error', () => {}).on('close', () => other.destroy());
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return `http://127.0.0.1:${(server.address() as any).port}`;
}

test('a send whose outcome is unknown is not repeated, and its message can still be edited and deleted', async () => {
  const far = await startRelay({ accounts: { web: localAccount('a') } });
  const lost = ['upload.create', 'message.create', 'message.update', 'reaction.create', 'message.delete'];
  const upstream = satoriAccount(await losingAnswers(Number(new URL(far.url).port), lost), 'web');
  const near = await startRelay({
    accounts: { upstream, web: localAccount('a') },
    bridges: { main: ['upstream/a', 'web/a'] },
  });
  const stream = await listen(far.url);
  const id = await near.web.post('a', `once<img src="${await near.web.upload(PIXEL)}"/>`);
  await stream.next('message-created');
  await near.web.edit('a', id, 'only once');
  await near.web.react('a', id, '👍');
  await near.drained();
  expect([await far.web.texts('a'), await near.web.texts('a')]).toEqual([['only once'], ['only once']]);
  await near.web.remove('a', id);
  await near.drained();
  await stream.next('message-deleted');
  expect(stream.events.map(({ type }) => type)).toEqual([
    'message-created',
    'message-updated',
    'reaction-added',
    'message-deleted',
  ]);
  expect([lost, near.deadLetters()]).toEqual([[], []]);
});

test.skipIf(isOnPostgres())(
  'a relay that has seen no event yet still resumes, and reads a replaced database from its start',
  async () => {
    const {
      views: [near, far],
      silent,
    } = await startNetwork([[1], []]);
    await near.stop();
    await far.guest.say('while away');
    await near.start();
    await near.find('while away');
    await Promise.all([near.stop(), far.stop()]);
    rmSync(dirname(far.databaseFile), { recursive: true });
    await far.start();
    await far.guest.say('a new life');
    await near.start();
    await silent();
    expect(await near.api.texts('lobby')).toEqual(['while away', 'a new life']);
  },
);
