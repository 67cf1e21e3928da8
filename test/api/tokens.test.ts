import { expect, test } from 'vitest';
import { METHOD_NAMES } from '../../src/protocol/methods.js';
import { satori } from '../support/api.js';
import { listen } from '../support/events.js';
import { localAccount, startRelay } from '../support/relay.js';

const STAFF = { platform: 'local', userId: 'staff' };

async function start(server = {}) {
  const tokens = { board: { token: 'reader', read_only: 'true' }, bot: { token: 'limited', accounts: ['web'] } };
  const relay = await startRelay({
    server: { tokens, ...server },
    accounts: { web: localAccount('a', 'b'), staff: localAccount('c', 'd', 'e') },
    bridges: { open: ['web/a', { room: 'web/b', direction: 'out' }, 'staff/c'], closed: ['staff/d', 'staff/e'] },
  });
  return { ...relay, reader: satori(relay.url, undefined, 'reader'), limited: satori(relay.url, undefined, 'limited') };
}

test('a read-only token reads and listens, and can change nothing', async () => {
  const { url, web, reader } = await start();
  const stream = await listen(url, { token: 'reader' });
  await web.post('b', 'hello');
  expect(await reader.texts('b')).toEqual(['hello']);
  await expect.poll(stream.contents).toEqual(['hello']);
  const allowed: string[] = [];
  for (const method of [...METHOD_NAMES, 'meta', 'meta/webhook.create', 'meta/webhook.delete', 'internal/x']) {
    const { body } = await reader.request(method, { url: 'http://127.0.0.1:1' });
    if (!body.message?.includes('read-only')) allowed.push(method);
  }
  expect(allowed.filter((method) => !/\.(get|list)$/.test(method))).toEqual(['message.copies', 'meta']);
  expect(
    (await reader.request('internal/local/web/_api/message.create', [{ channel_id: 'b', content: 'x' }])).status,
  ).toBe(403);
});

test('a limited token learns nothing of other accounts: not by calls, lists, errors or events', async () => {
  const { url, as, limited, drained } = await start();
  await as(STAFF).post('d', 'private');
  const id = await limited.post('a', 'public');
  await drained();
  expect(await as(STAFF).texts('c')).toEqual(['public']);
  expect((await satori(url, STAFF, 'limited').request('message.list', { channel_id: 'd' })).status).toBe(403);
  expect((await limited.request('internal/local/staff/_api/login.get', [])).status).toBe(403);
  const stream = await listen(url, { token: 'limited', sn: 0 });
  await as(STAFF).post('d', 'private');
  await limited.post('b', 'end');
  await expect.poll(() => stream.contents().at(-1)).toBe('end');
  const told = [
    stream.frames,
    await limited.call('meta'),
    await limited.call('bridge.list'),
    await limited.call('message.copies', { channel_id: 'a', message_id: id }),
    (await limited.request('login.get', {}, { 'satori-user-id': 'nobody' })).body,
  ];
  expect(JSON.stringify(told)).not.toMatch(/staff|private|closed/);
});

test("a limited token cannot have another account's message posted by guessing its name", async () => {
  const { url, as, limited, query } = await start();
  await as(STAFF).post('d', 'private');
  const { relay } = (await listen(url, { token: 'limited' })).ready._roomspan;
  const [{ id }] = query('SELECT CAST(id AS TEXT) AS id FROM messages');
  for (const guess of [`${relay}/${id}`, `${relay}/${id}/${relay}`]) {
    await limited.call('message.create', { channel_id: 'b', content: 'own', _roomspan: { id: guess, revision: 0 } });
  }
  expect(await limited.texts('b')).toEqual(['own', 'own']);
});

test('bridge.list and message.copies tell where things are', async () => {
  const { url, web, as, drained } = await start();
  const id = await web.post('a', 'hello');
  await drained();
  const [[inB], [inC]] = [await web.list('b'), await as(STAFF).list('c')];
  const room = (account: string, channel_id: string) => ({ account, platform: 'local', user_id: account, channel_id });
  expect(await as(STAFF).call('message.copies', { channel_id: 'c', message_id: inC.id })).toEqual({
    data: [
      { ...room('web', 'a'), message_ids: [id], is_original: true },
      { ...room('staff', 'c'), message_ids: [inC.id], is_original: false },
      { ...room('web', 'b'), message_ids: [inB.id], is_original: false },
    ],
  });
  expect((await web.request('message.copies', { channel_id: 'a', message_id: '1' })).status).toBe(404);
  const withoutLogin = await fetch(`${url}/v1/bridge.list`, {
    method: 'POST',
    headers: { authorization: 'Bearer reader' },
  });
  expect(((await withoutLogin.json()) as any).data[0]).toEqual({
    name: 'open',
    rooms: [
      { ...room('web', 'a'), direction: 'both' },
      { ...room('web', 'b'), direction: 'out' },
      { ...room('staff', 'c'), direction: 'both' },
    ],
  });
});

test('named tokens alone close the API, and do not share idempotency keys', async () => {
  const { url, web, limited } = await start({ token: null, tokens: { one: 'limited', two: 'other' } });
  expect((await web.request('login.get')).status).toBe(401);
  for (const api of [limited, satori(url, undefined, 'other')]) {
    await api.request('message.create', { channel_id: 'b', content: 'x' }, { 'idempotency-key': 'k' });
  }
  expect(await limited.texts('b')).toEqual(['x', 'x']);
});

test('a token that calls too often gets 429, and so does guessing; other tokens go on', async () => {
  const { url, web, reader } = await start({ rate_limit: '3/1h' });
  const statuses = async (api: typeof web) => {
    const seen = [];
    for (let n = 0; n < 4; n++) seen.push((await api.request('login.get')).status);
    return seen;
  };
  expect(await statuses(web)).toEqual([200, 200, 200, 429]);
  expect(await statuses(satori(url, undefined, 'guess'))).toEqual([401, 401, 401, 429]);
  expect((await reader.request('login.get')).status).toBe(200);
  const refused = await web.request('login.get');
  expect(refused.body).toEqual({ code: 'rate_limited', message: 'more than 3 requests in 3600 s (server.rate_limit)' });
  expect(Number(refused.headers.get('retry-after'))).toBeGreaterThan(1000);
});
