import { request as httpRequest } from 'node:http';
import { expect, test } from 'vitest';
import { startDiscord } from '../stand-ins/discord/index.js';
import { satori } from '../support/api.js';
import { PIXEL, serve } from '../support/basics.js';
import { localAccount, startRelay } from '../support/relay.js';
import { visitor } from '../support/visitor.js';

const start = (server = {}) =>
  startRelay({
    server,
    accounts: { web: localAccount('a', 'b', '42', '1122334455667788991') },
    bridges: { main: ['web/a', 'web/b'] },
  });
const valid = { channel_id: 'a', content: 'x' };

test('each kind of faulty request gets its status, a code and the cause', async () => {
  const { web, url } = await start();
  const content = (text: string) => ({ ...valid, content: text });
  const cases: [string, unknown, Record<string, string>, number, string, string][] = [
    ['message.create', valid, { authorization: '' }, 401, 'unauthorized', 'Authorization: Bearer'],
    ['message.create', valid, { authorization: 'Bearer wrong' }, 401, 'unauthorized', 'wrong'],
    ['message.create', valid, { 'satori-platform': '' }, 400, 'bad_request', 'Satori-Platform'],
    ['message.create', valid, { 'satori-user-id': 'nobody' }, 403, 'unknown_login', 'local web'],
    ['message.create', valid, { 'idempotency-key': 'k'.repeat(256) }, 400, 'bad_request', 'Idempotency-Key'],
    ['message.craete', valid, {}, 404, 'unknown_method', 'message.craete'],
    ['constructor', valid, {}, 404, 'unknown_method', 'constructor'],
    ['friend.list', {}, {}, 404, 'unsupported_method', 'local accounts do not support friend.list'],
    ['message.create', '{"channel_id":', {}, 400, 'bad_request', 'not valid JSON'],
    ['message.create', '[]', {}, 400, 'bad_request', 'JSON object'],
    ['message.create', { content: null }, {}, 400, 'bad_request', 'channel_id: is required; content: is required'],
    [
      'message.create',
      '{"channel_id":1.122334455667789e18,"content":"x"}',
      {},
      400,
      'bad_request',
      'written as a string',
    ],
    ['message.create', { ...valid, channel_id: 'z' }, { prefer: 'respond-async' }, 404, 'not_found', 'no room "z"'],
    ['message.create', content('<author name="A"/> '), {}, 400, 'bad_request', 'nothing to send'],
    ['message.create', content('<img src="file:///x"/>'), {}, 400, 'bad_request', 'http or https'],
    ['message.create', content(`${'<b>'.repeat(101)}x${'</b>'.repeat(101)}`), {}, 400, 'bad_request', '100 deep'],
    ['message.create', content('x'.repeat(1_000_001)), {}, 413, 'too_large', '1000000'],
    ['message.create', content('<b>'.repeat(3_000_000)), {}, 413, 'too_large', '1000000'],
    ['message.create', `{"referrer":${'['.repeat(64)}`, {}, 400, 'bad_request', 'more than 64 deep'],
    ['message.create', `[${'1,'.repeat(1_000_000)}1]`, {}, 413, 'too_large', 'outside its strings'],
    ['channel.mute', { channel_id: 'a' }, {}, 400, 'bad_request', 'duration: is required'],
    ['channel.mute', { channel_id: 'a', duration: -1 }, {}, 400, 'bad_request', 'duration: '],
    [
      'reaction.create',
      { channel_id: 'a', message_id: '1', emoji_id: '' },
      {},
      400,
      'bad_request',
      'emoji_id: must not be empty',
    ],
    ['events', {}, {}, 400, 'bad_request', 'WebSocket'],
    ['message.list', { channel_id: 'a', direction: 'after' }, {}, 400, 'bad_request', 'needs next'],
    ['message.list', { channel_id: 'a', next: 'x' }, {}, 400, 'bad_request', 'not a token'],
  ];
  for (const [method, body, headers, status, code, cause] of cases) {
    expect(await web.request(method, body, headers)).toMatchObject({
      status,
      body: { code, message: expect.stringContaining(cause) },
    });
  }
  const get = await fetch(`${url}/v1/login.get`, { headers: { authorization: 'Bearer test-api-token' } });
  expect([get.status, get.headers.get('allow')]).toEqual([405, 'POST']);
  expect(await web.list('a')).toEqual([]);
});

test("clients' habits are accepted: older headers, nulls, no body, extra keys, small numeric ids, any limit", async () => {
  const { web, url } = await start();
  const headers = { authorization: 'Bearer test-api-token', 'x-platform': 'local', 'x-self-id': 'web' };
  const login = await fetch(`${url}/v1/login.get`, { method: 'POST', headers });
  expect(await login.json()).toMatchObject({ platform: 'local', user: { id: 'web' }, status: 1 });
  await web.call('message.create', { channel_id: 42, content: 'x', referrer: null, extra: 1 });
  for (const limit of [null, 0, 1.5, 1e9]) {
    expect(
      (await web.call('message.list', { channel_id: '42', next: null, direction: null, limit })).data,
    ).toHaveLength(1);
  }
});

test('a numeric id too large for a JavaScript number is read exactly', async () => {
  const { web } = await start();
  const [{ id, channel }] = await web.call(
    'message.create',
    '{"channel_id":1122334455667788991,"content":"1122334455667788991"}',
  );
  expect(channel.id).toBe('1122334455667788991');
  const fetched = await web.call(
    'message.list',
    `{"channel_id":${channel.id},"next":${id},"direction":"around","limit":${'9'.repeat(20)}}`,
  );
  expect(fetched.data).toMatchObject([{ id, content: '1122334455667788991' }]);
});

test('a call that offers to go on in HTTP/2 is answered as it is', async () => {
  const { web, url } = await start();
  const headers = { ...web.loginHeaders, connection: 'Upgrade, HTTP2-Settings', upgrade: 'h2c', 'http2-settings': '' };
  const status = await new Promise((resolve) =>
    httpRequest(`${url}/v1/message.create`, { method: 'POST', headers }, (response) =>
      resolve(response.resume().statusCode),
    ).end(JSON.stringify(valid)),
  );
  expect([status, await web.texts('a')]).toEqual([200, ['x']]);
});

test('a local room keeps content as it was written, and <message> makes several messages', async () => {
  const { web, drained } = await start();
  const content = '<p>a <strong>b</strong></p><img src="https://example.org/a.png" title="t"/><x:y z="1">&lt;</x:y>';
  const posted = await web.call('message.create', {
    channel_id: 'a',
    content: `${content}<message><author name="B"/>two</message>`,
  });
  expect(posted.map((message: any) => message.content)).toEqual([content, '<author id="B" name="B"/>two']);
  await drained();
  expect(await web.texts('b')).toEqual([content, 'two']);
});

test('`platform` renames a login', async () => {
  const relay = await startRelay({ accounts: { web: { ...localAccount('a'), platform: 'intranet' } } });
  expect(await relay.as({ platform: 'intranet', userId: 'web' }).call('login.get')).toMatchObject({ adapter: 'local' });
  expect((await relay.web.request('login.get')).status).toBe(403);
});

test("without a token the server refuses other sites' pages, other host names and proxies", async () => {
  const { url } = await start({ token: null, public_url: null });
  // fetch does not let a caller set Host.
  const status = (headers: Record<string, string>, method = 'POST', path = '/v1/login.get') =>
    new Promise((resolve) => {
      const login = { 'satori-platform': 'local', 'satori-user-id': 'web' };
      httpRequest(url + path, { method, headers: { ...login, ...headers } }, (response) =>
        resolve(response.resume().statusCode),
      ).end();
    });
  expect(await status({})).toBe(200);
  expect(await status({ origin: url, 'sec-fetch-site': 'same-origin' })).toBe(200);
  expect((await satori(url).request('login.get', {}, { authorization: 'Bearer undefined' })).status).toBe(200);
  for (const headers of [
    { origin: 'https://other.example' },
    { origin: 'http://127.0.0.1:1' },
    { origin: 'null' },
    { 'sec-fetch-site': 'cross-site' },
    { host: 'rebound.example' },
    { host: '127.0.0.1.rebound.example' },
    { 'x-forwarded-for': '203.0.113.1' },
  ]) {
    expect([await status(headers), await status(headers, 'GET', '/chat/web/a/messages')]).toEqual([403, 403]);
  }
  expect(await status({ 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': 'document' }, 'GET', '/chat/web/a')).toBe(
    200,
  );
});

test('a served file needs its signature, outlives a restart and cannot run as a page', async () => {
  const cdn = await serve((request, response) =>
    response.setHeader('content-type', request.url?.endsWith('png') ? 'image/png' : 'image/svg+xml').end(PIXEL),
  );
  const discord = { ...(await startDiscord()).account, cdn_url: cdn.url };
  const { web, url, restart } = await startRelay({ accounts: { web: localAccount('a'), discord } });
  await web.post('a', `<img src="${cdn.url}/a.png"/><img src="${cdn.url}/a.svg"/>`);
  const [png, svg] = (await visitor(url, 'a').messages())[0].files.map(({ path }: any) => url + path);
  await restart();
  expect((await fetch(png)).headers.get('content-type')).toBe('image/png');
  expect(Object.fromEntries((await fetch(svg)).headers)).toMatchObject({
    'content-type': 'application/octet-stream',
    'content-disposition': 'attachment',
    'content-security-policy': expect.stringContaining('sandbox'),
  });
  expect((await fetch(png.replace(/[^/]+$/, svg.split('/').at(-1)))).status).toBe(404);
});
