import { expect, test } from 'vitest';
import { AUTHOR } from '../contract/bridged.js';
import { matrixSide } from '../contract/sides.js';
import { CHANNEL, EXECUTE_WEBHOOK, OTHER_CHANNEL, startDiscord } from '../stand-ins/discord/index.js';
import { satori, TOKEN } from '../support/api.js';
import { eventually, PIXEL, serve } from '../support/basics.js';
import { bridgeDiscord, discordSetup } from '../support/discord.js';
import { listen } from '../support/events.js';
import { standInHomeserver } from '../support/matrix.js';
import { freePort } from '../support/ports.js';
import { localAccount, startRelay } from '../support/relay.js';

const UNPACED = { rate_limit: 'off' };
const web = localAccount('a', 'b');

async function unpacedDiscord() {
  const discord = await startDiscord();
  const bridge = await bridgeDiscord({ discord, unpaced: true });
  return { ...bridge, setup: (more = {}) => discordSetup(discord, { ...UNPACED, ...more }) };
}

test('new bridges and rules hold at once, and nobody reconnects', async () => {
  const { relay, web, world, gateway, setup } = await unpacedDiscord();
  const rooms = [`discord/${OTHER_CHANNEL}`, 'web/lobby'];
  await relay.reload({ ...setup(), bridges: { moved: { rooms, replace: [{ pattern: 'old', with: 'new' }] } } });
  await web.post('lobby', `${AUTHOR}old`).then(relay.drained);
  expect([world.contents(CHANNEL), world.contents(OTHER_CHANNEL), gateway.logins]).toEqual([[], ['new'], 1]);
  expect((await web.call('bridge.list')).data).toMatchObject([{ name: 'moved' }]);
});

test('a room that is taken out and put back starts from now, also across a reconnection', async () => {
  const { relay, world, gateway, inLobby, setup } = await unpacedDiscord();
  await relay.reload({ ...setup(), bridges: {} });
  await relay.stop();
  await relay.start();
  await relay.reload(setup());
  await eventually(() => relay.log().includes(`${CHANNEL} is bridged now`));
  world.post({ content: 'first' });
  await expect.poll(inLobby).toEqual(['first']);
  await relay.reload({ ...setup(), bridges: {} });
  gateway.forget();
  world.post({ content: 'private' });
  await eventually(() => gateway.logins === 3).then(relay.ready);
  await relay.reload(setup());
  world.post({ content: 'second' });
  await expect.poll(inLobby).toEqual(['first', 'second']);
});

test('a Matrix room that an ordinary user joins by a reload brings no earlier messages', async () => {
  const side = await matrixSide(await standInHomeserver(), true);
  const setup = { accounts: { matrix: side.account, web } };
  const relay = await startRelay(setup);
  await side.say('earlier');
  await relay.reload({ ...setup, bridges: { main: [`matrix/${side.room}`, 'web/a'] } });
  await eventually(() => relay.log().includes(`${side.room} is bridged now`));
  await side.say('later');
  await expect.poll(() => relay.web.texts('a')).toEqual(['later']);
});

test('a changed account finishes its send in flight, and its successor sends the rest', async () => {
  const { relay, web, world, faults, gateway, setup } = await unpacedDiscord();
  const release = faults.hold(EXECUTE_WEBHOOK, true);
  for (const text of ['1', '2', '3']) await web.post('lobby', AUTHOR + text);
  await eventually(() => world.contents().length === 1);
  const reloaded = relay.reload(setup({ catch_up: 5 }));
  await web.post('lobby', `${AUTHOR}4`);
  expect(gateway.logins).toBe(1);
  release();
  await reloaded.then(relay.drained);
  expect([world.contents(), gateway.logins]).toEqual([['1', '2', '3', '4'], 2]);
  expect(faults.seen(EXECUTE_WEBHOOK)).toHaveLength(4);
  expect(relay.log().match(/online as web/g)).toHaveLength(1);
});

test("a removed account's queue waits until it is back", async () => {
  const { relay, web, world, faults, setup } = await unpacedDiscord();
  const mend = faults.add({ on: EXECUTE_WEBHOOK, times: Infinity, answer: { status: 503 } });
  for (const text of ['1', '2']) await web.post('lobby', AUTHOR + text);
  await relay.reload({ accounts: { web: setup().accounts.web } });
  mend();
  await web.post('lobby', `${AUTHOR}not bridged`);
  await expect.poll(relay.waiting).toBe(2);
  await relay.reload(setup());
  await relay.drained();
  expect([world.contents(), relay.deadLetters()]).toEqual([['1', '2'], []]);
});

test('a burst crosses once and in order while reloads follow one another', async () => {
  const { relay, web, world, inLobby, setup } = await unpacedDiscord();
  const numbers = Array.from({ length: 30 }, (_, n) => n);
  const reloads: Promise<void>[] = [];
  for (const n of numbers) {
    await web.post('lobby', `${AUTHOR}ours ${n}`);
    world.post({ content: `theirs ${n}` });
    if (n % 8 === 3) reloads.push(relay.reload(setup({ catch_up: 100 + n })));
  }
  await Promise.all(reloads);
  const starting = (word: string, texts: string[]) => texts.filter((text) => text.startsWith(word));
  await expect.poll(async () => starting('theirs', await inLobby())).toEqual(numbers.map((n) => `theirs ${n}`));
  await relay.drained();
  expect(starting('ours', world.contents())).toEqual(numbers.map((n) => `ours ${n}`));
});

test('a new rate frees what waited, without reconnecting', async () => {
  const { relay, web, world, gateway, setup } = await unpacedDiscord();
  await relay.reload(setup({ rate_limit: { room: '1/1h' } }));
  for (const text of ['1', '2']) await web.post('lobby', AUTHOR + text);
  await expect.poll(() => [world.contents(), relay.waiting()]).toEqual([['1'], 1]);
  await relay.reload(setup()).then(relay.drained);
  expect([world.contents(), gateway.logins]).toEqual([['1', '2'], 1]);
});

test('logins keep their numbers, and clients are told what comes, goes and changes', async () => {
  const relay = await startRelay({ accounts: { one: web, two: web } });
  const stream = await listen(relay.url);
  await relay.reload({ accounts: { three: web, two: web } });
  await relay.reload({ accounts: { three: web, two: localAccount('c') } });
  await relay.reload({ accounts: { three: { ...web, platform: 'site' }, two: localAccount('c'), one: web } });
  await stream.next('login-updated', ({ login }) => login.sn === 1 && login.status === 1);
  const story = (sn: number) =>
    stream.events
      .filter(({ login }) => login.sn === sn && login.status !== 2)
      .map(({ type, login }) => `${type.slice(6)} ${login.platform}/${login.user.id} ${login.status}`);
  expect(story(1)).toEqual(['updated local/one 0', 'removed local/one 0', 'added local/one 0', 'updated local/one 1']);
  expect(story(2)).toEqual(['updated local/two 0', 'updated local/two 1']);
  await expect
    .poll(() => story(3).slice(2))
    .toEqual(['updated local/three 0', 'removed local/three 0', 'added site/three 0', 'updated site/three 1']);
  expect((await relay.web.call('meta')).logins.map(({ sn }: any) => sn)).toEqual([3, 2, 1]);
});

test("a removed account's events still reach a client that was behind", async () => {
  const relay = await startRelay({ accounts: { web, other: web } });
  await relay.web.post('a', 'last words');
  await relay.reload({ accounts: { other: web } });
  const event = await (await listen(relay.url, { sn: 0 })).next('message-created');
  expect(event).toMatchObject({ login: { sn: 1, user: { id: 'web' } }, message: { content: 'last words' } });
});

test('tokens follow, also on open event streams', async () => {
  const accounts = { web, other: web };
  const relay = await startRelay({ server: { tokens: { gone: 'gone', narrowed: 'narrowed' } }, accounts });
  const [kept, gone, narrowed] = await Promise.all(
    [TOKEN, 'gone', 'narrowed'].map((token) => listen(relay.url, { token })),
  );
  const tokens = { fresh: 'fresh', narrowed: { token: 'narrowed', accounts: ['other'] } };
  await relay.reload({ server: { tokens }, accounts });
  const statusWith = async (token: string) => (await satori(relay.url, undefined, token).request('login.get')).status;
  expect(await Promise.all(['gone', 'narrowed', 'fresh'].map(statusWith))).toEqual([401, 403, 200]);
  expect([(await gone.closed)[0], (await narrowed.closed)[0]]).toEqual([4004, 1001]);
  await relay.web.post('a', 'still here');
  await kept.next('message-created');
});

test('webhooks, the API rate and retention follow', async () => {
  const paths: string[] = [];
  const hooks = await serve((request, response) => {
    paths.push(request.url);
    response.end();
  });
  const setup = (path: string) => ({ server: { webhooks: [hooks.url + path] }, accounts: { web } });
  const relay = await startRelay(setup('/old'));
  await relay.drained();
  await relay.reload(setup('/new'));
  paths.length = 0;
  await relay.web.post('a', 'hello').then(relay.drained);
  expect(paths).toEqual(['/new']);

  await relay.reload({ server: { rate_limit: '1/1h' }, storage: { keep_events: '1s' }, accounts: { web } });
  expect([(await relay.web.request('meta')).status, (await relay.web.request('meta')).status]).toEqual([200, 429]);
  await expect.poll(() => relay.query("SELECT 1 FROM events WHERE body LIKE '%hello%'")).toEqual([]);
});

test("media settings follow, and clients hear of a new account's files", async () => {
  const { relay, web, world, setup } = await unpacedDiscord();
  const host = await serve((_, response) => response.setHeader('content-type', 'image/png').end(PIXEL));
  const uploadsAfter = async (name: string, media: Record<string, unknown>) => {
    await relay.reload({ ...setup(), media });
    await web.post('lobby', `${AUTHOR}<img src="${host.url}/${name}.png"/>`).then(relay.drained);
    return world.files.size;
  };
  expect(await uploadsAfter('a', { allow: [host.url] })).toBe(1);
  expect(await uploadsAfter('b', {})).toBe(1);
  expect(await uploadsAfter('c', { allow: [host.url], max_file: '0.01KB' })).toBe(1);
  const stream = await listen(relay.url);
  await relay.reload({ accounts: { web: setup().accounts.web } });
  expect((await eventually(() => stream.frames.find(({ op }) => op === 5))).body).toEqual({
    proxy_urls: ['internal:'],
  });
});

test('what needs a restart is named, and the rest is applied', async () => {
  const relay = await startRelay({ accounts: { web } });
  const moved = { server: { port: await freePort() }, storage: { url: 'sqlite:other.db' } };
  await relay.reload({ ...moved, accounts: { web: localAccount('c') } });
  expect(relay.log().match(/\S+(?= has changed, which takes effect only)/g)).toEqual(['server.port', 'storage.url']);
  expect((await fetch(`${relay.url}/chat/web/c`)).status).toBe(200);
});

test("an account's own port moves with it, and one that is taken leaves the old config running", async () => {
  const [first, second, taken] = [await freePort(), await freePort(), await serve(() => {})];
  const setup = (port: number, room = 'a') => ({
    accounts: { web, api: { adapter: 'matterbridge-api', listen: `127.0.0.1:${port}` } },
    bridges: { main: ['api/gateway', `web/${room}`] },
  });
  const post = (port: number, text: string) =>
    fetch(`http://127.0.0.1:${port}/api/message`, {
      method: 'POST',
      headers: { 'content-type': 'application/json', connection: 'close' },
      body: JSON.stringify({ text, username: 'Program', gateway: 'gateway' }),
    });
  const relay = await startRelay(setup(first));
  await expect(relay.reload(setup(taken.port, 'b'))).rejects.toThrow('already in use');
  await post(first, 'one');
  await relay.reload(setup(second));
  await post(second, 'two');
  await expect(post(first, 'lost')).rejects.toThrow();
  await expect.poll(() => relay.web.texts('a')).toEqual(['one', 'two']);
});
