import { once } from 'node:events';
import { request } from 'node:http';
import { expect, test } from 'vitest';
import { loadConfig } from '../../src/config/load.js';
import { matterbridgeClient } from '../stand-ins/matterbridge-client.js';
import { download, sourceIn } from '../support/api.js';
import { eventually, PIXEL, serve } from '../support/basics.js';
import { listen } from '../support/events.js';
import { freePort } from '../support/ports.js';
import { breakTable } from '../support/posting.js';
import { install, localAccount, startRelay } from '../support/relay.js';

const TOKEN = 'gateway token';
const AUTHOR = '<author id="7" name="Remote Person"/>';
const said = { gateway: 'one', username: 'Player' };
const textsOf = (messages: any[]) => messages.map(({ text, event }) => text || event);
const numbers = (count: number) => Array.from({ length: count }, (_, n) => String(n));

async function gateways(settings = {}) {
  const port = await freePort();
  const relay = await startRelay({
    accounts: {
      game: { adapter: 'matterbridge-api', listen: `127.0.0.1:${port}`, token: TOKEN, ...settings },
      web: localAccount('probe', 'second'),
    },
    bridges: { one: ['game/one', 'web/probe'], two: ['game/two', 'web/second'] },
  });
  const url = `http://127.0.0.1:${port}`;
  const write = async (...texts: string[]) => {
    for (const text of texts) await relay.web.post('probe', AUTHOR + text);
  };
  const crossed = () => relay.drained().then(() => relay.web.texts('probe'));
  return { relay, url, client: matterbridgeClient(url, TOKEN), write, crossed };
}

const told = async (answer: Promise<Response>) => {
  const response = await answer;
  return `${response.status} ${await response.text()}`;
};

test('gives a post back with the fixed values, and routes it by its gateway', async () => {
  const { relay, client, crossed } = await gateways();
  expect(await told(client.request('health'))).toBe('200 OK');
  expect(await client.post({ ...said, text: '**a**', id: '5', channel: 'x', Extra: null })).toMatchObject({
    ...said,
    text: '**a**',
    id: '',
    channel: 'api',
    protocol: 'api',
    account: 'api.game',
    Extra: null,
  });
  await client.post({ Gateway: 'two', USERNAME: 'Player', Text: 'b', event: null });
  expect(await crossed()).toEqual(['**a**']);
  expect(await relay.web.texts('second')).toEqual(['b']);
  expect(await client.poll()).toEqual([]);
});

test('tells a client who wrote what and where, with actions, replies and files as text', async () => {
  const { relay, client, write } = await gateways();
  const author = '<author id="7" name="Remote Person" avatar="https://a.example/a.png"/>';
  const id = await relay.web.post('probe', `${author}<b>see</b> <a href="https://a.example">this</a>`);
  await write('<i me>waves</i>', `<quote id="${id}"/>yes`, `<img src="${await relay.web.upload(PIXEL)}"/>`);
  await relay.drained();
  const [first, action, reply, file] = await client.poll();
  expect(first).toMatchObject({
    text: 'see this (https://a.example)',
    username: 'Remote Person',
    userid: '7',
    avatar: 'https://a.example/a.png',
    account: 'local.web',
    protocol: 'local',
    channel: 'probe',
    gateway: 'one',
    event: '',
  });
  expect(action).toMatchObject({ text: 'waves', event: 'user_action' });
  expect(reply.text).toMatch(/^> Reply to Remote Person: see this.*\nyes$/);
  expect(file.Extra).toBeNull();
  expect(Buffer.from(await (await fetch(/http\S+/.exec(file.text)[0])).arrayBuffer())).toEqual(PIXEL);
});

test("reads a client's events, files and long ids", async () => {
  const { relay, client, crossed } = await gateways({ markdown: true });
  const stream = await listen(relay.url);
  await client.send('{"gateway":"one","text":"**a**","userid":76561198000000001}');
  await client.post({ ...said, text: 'waves', event: 'user_action', userid: 'game' });
  await client.post({ ...said, text: 'Player joined', event: 'join_leave' });
  for (const event of ['msg_delete', 'api_connected', 'user_typing'])
    await client.post({ ...said, text: event, event });
  await client.post({ ...said, text: '' });
  const file = [{ Name: 'dot.PNG', Data: PIXEL.toString('base64'), Comment: 'look' }];
  await client.post({ ...said, text: 'look', extra: { file } });
  const texts = await crossed();
  expect(texts).toEqual(['<b>a</b>', '<i me>waves</i>', 'Player joined', expect.stringMatching(/^look<img /)]);
  expect(await download(relay.url, sourceIn(texts[3]))).toEqual(PIXEL);
  const next = async () => (await stream.next('message-created', ({ login }) => login.platform === 'api')).user;
  expect([await next(), await next(), await next()]).toMatchObject([
    { id: '76561198000000001' },
    { id: 'game@client' },
    { is_bot: true },
  ]);
});

test('lets a repeated key cross once, and reports a gateway without a bridge once', async () => {
  const { relay, client, crossed } = await gateways();
  for (const _ of [1, 2]) {
    await client.post({ ...said, text: 'once' }, { 'idempotency-key': 'k' });
    await client.post({ ...said, text: 'astray', gateway: 'typo' });
  }
  expect(await crossed()).toEqual(['once']);
  expect(relay.log().match(/"typo", which is in no bridge/g)).toHaveLength(1);
});

test('keeps what waits across a restart, and hands it out once', async () => {
  const { relay, client, write } = await gateways();
  await write(...numbers(25)).then(relay.drained);
  await relay.restart();
  expect((await client.request('messages', { method: 'HEAD' })).status).toBe(405);
  const polls = await Promise.all([client.poll(), client.poll()]);
  expect(textsOf(polls.flat())).toEqual(numbers(25));
  await relay.restart();
  expect(await client.poll()).toEqual([]);
});

test('holds back what a full buffer cannot take, says so, and loses none of it', async () => {
  const { relay, client, write } = await gateways({ buffer: 3 });
  await write(...numbers(7));
  await eventually(() => relay.log().includes('the buffer of 3 is full'));
  await relay.restart();
  expect(relay.waiting()).toBe(4);
  const received = await client.poll();
  expect(textsOf(received)).toEqual(numbers(3));
  await eventually(async () => received.push(...(await client.poll())) === 7);
  expect(textsOf(received)).toEqual(numbers(7));
  expect(relay.deadLetters()).toEqual([]);
});

test('buffers a message once when the record of its delivery fails', async () => {
  const { relay, client, write } = await gateways();
  const mend = breakTable(relay.databaseFile, 'parts', "NEW.account = 'game'");
  await write('once');
  await eventually(() => relay.log().includes('will try again'));
  expect(textsOf(await client.poll())).toEqual(['once']);
  mend();
  await relay.drained();
  expect(await client.poll()).toEqual([]);
});

test('keeps what a poll that is broken off could not take', async () => {
  const { relay, url, client, write } = await gateways();
  // More than the system holds for a client that does not read.
  const texts = Array(5).fill('日'.repeat(900_000));
  await write(...texts).then(relay.drained);
  const call = request(`${url}/api/messages`, { headers: { authorization: `Bearer ${TOKEN}` } }).end();
  await once(call, 'response');
  call.destroy();
  expect((await client.poll()).map((message) => message.text.length)).toEqual(Array(5).fill(900_000));
});

test('streams what waits and then what comes, to every stream, and keeps what none has got', async () => {
  const { relay, client, write } = await gateways({ buffer: 1 });
  await write('a', 'b');
  const first = await client.stream();
  await expect.poll(() => textsOf(first.messages)).toEqual(['api_connected', 'a', 'b']);
  const second = await client.stream();
  await write('c');
  await expect.poll(() => textsOf(second.messages)).toEqual(['api_connected', 'c']);
  await expect.poll(() => first.messages.length).toBe(4);
  for (const stream of [first, second]) stream.close();
  await write('d').then(relay.drained);
  expect(textsOf(await client.poll())).toEqual(['d']);
});

test('gives WebSockets what they have missed, and leaves it for a client that polls', async () => {
  const { relay, client, write } = await gateways();
  await write('a').then(relay.drained);
  const first = await client.socket();
  await write('b');
  await expect.poll(() => textsOf(first.messages)).toEqual(['api_connected', 'a', 'b']);
  await relay.restart();
  await write('c').then(relay.drained);
  const second = await client.socket();
  await expect.poll(() => textsOf(second.messages)).toEqual(['api_connected', 'c']);
  expect(textsOf(await client.poll())).toEqual(['a', 'b', 'c']);
});

test('never holds up a WebSocket for a buffer that nobody polls, and says what makes way', async () => {
  const { relay, client, write } = await gateways({ buffer: 2 });
  await write(...numbers(3));
  await eventually(() => relay.log().includes('the buffer of 2 is full'));
  const { messages } = await client.socket();
  await write('3', '4');
  await expect.poll(() => textsOf(messages)).toEqual(['api_connected', ...numbers(5)]);
  expect(relay.log().match(/make way/g)).toHaveLength(1);
  expect(textsOf(await client.poll())).toEqual(['3', '4']);
});

test('takes frames in order, past bad ones and a failing store, and shows them to the other WebSockets', async () => {
  const { relay, client } = await gateways();
  const [sender, other] = [await client.socket(), await client.socket()];
  const mend = breakTable(relay.databaseFile, 'messages');
  for (const frame of ['{', '[]', '{"text":"x"}']) sender.socket.send(frame);
  for (const text of numbers(5)) sender.send({ ...said, text });
  await eventually(() => relay.log().includes('a message from a WebSocket waits'));
  expect((await client.send({ ...said, text: 'refused' })).status).toBe(503);
  mend();
  await expect.poll(() => relay.web.texts('probe')).toEqual(numbers(5));
  await expect.poll(() => textsOf(other.messages)).toEqual(['api_connected', ...numbers(5)]);
  expect(textsOf(sender.messages)).toEqual(['api_connected']);
  expect(relay.log()).toContain('was not bridged: gateway: is required');

  sender.socket.send(Buffer.alloc(16 * 1024 * 1024 + 1));
  expect((await once(sender.socket, 'close'))[0]).toBe(1009);
});

test('names the cause of each refusal, and logs no token', async () => {
  const { relay, url, client, crossed } = await gateways();
  const withFile = (file: unknown) => client.send({ ...said, Extra: { file: [file] } });
  const refusals: [() => Promise<Response>, RegExp][] = [
    [() => matterbridgeClient(url).request('health'), /^400 .*Authorization/],
    [() => matterbridgeClient(url, 'wrong token').request('messages'), /^401 .*token/],
    [() => client.request('message'), /^405 .*POST/],
    [() => client.request('websocket'), /^400 .*WebSocket/],
    [() => client.send('{"text"'), /^400 .*not valid JSON/],
    [() => client.send({ text: 'x' }), /^400 .*gateway: is required/],
    [() => client.send({ ...said, text: 5 }), /^400 .*text: /],
    [() => client.send({ ...said, text: 'x'.repeat(40_001) }), /^400 .*40000 characters/],
    [() => withFile({ Name: 'a', Data: '%%' }), /^400 .*must be base64/],
    [() => withFile({ Name: 'a', URL: 'internal:local/web/files/x' }), /^400 .*needs Data or URL/],
    [() => client.send('x'.repeat(16 * 1024 * 1024 + 1)), /^413 .*16777216 bytes/],
    [() => fetch(`${url}/v1/login.get`, { method: 'POST' }), /^404 /],
    [() => matterbridgeClient(relay.url, TOKEN).request('health'), /^404 /],
  ];
  for (const [send, cause] of refusals) expect(await told(send())).toMatch(cause);
  await expect(matterbridgeClient(url, 'wrong token').socket()).rejects.toThrow('401');
  expect(await crossed()).toEqual([]);
  expect(relay.log()).not.toMatch(/error|(gateway|wrong) token/);
});

test("without a token, serves programs on this machine, Java's too, but no web page or proxy", async () => {
  const { url } = await gateways({ token: undefined });
  const client = matterbridgeClient(url);
  const headers = { connection: 'Upgrade, HTTP2-Settings', upgrade: 'h2c', 'http2-settings': '' };
  const call = request(`${url}/api/message`, { method: 'POST', headers }).end(JSON.stringify({ ...said, text: 'x' }));
  expect((await once(call, 'response'))[0].resume().statusCode).toBe(200);
  for (const more of [{ origin: 'https://a.example' }, { 'x-forwarded-for': '192.0.2.1' }]) {
    expect(await told(client.send({ ...said, text: 'x' }, more))).toMatch(/^403 .*accounts.game.token/);
    await expect(client.socket(more)).rejects.toThrow('403');
  }
});

test("without listen, accounts share Roomspan's own server by their tokens", async () => {
  const account = (token: string) => ({ adapter: 'matterbridge-api', token });
  const relay = await startRelay({
    accounts: { a: account('first'), b: account('second') },
    bridges: { main: ['a/one', 'b/two'] },
  });
  const [a, b, stranger] = ['first', 'second', 'third'].map((token) => matterbridgeClient(relay.url, token));
  const { messages } = await b.socket();
  await a.post({ ...said, text: 'hi' });
  await expect.poll(() => messages[1]).toMatchObject({ text: 'hi', gateway: 'two', account: 'api.a', channel: 'api' });
  expect([textsOf(await a.poll()), textsOf(await b.poll())]).toEqual([[], ['hi']]);
  expect((await stranger.request('health')).status).toBe(401);
  await expect(stranger.socket()).rejects.toThrow('401');
  expect((await listen(relay.url)).ready.logins).toHaveLength(2);
});

test('does not start on a port that is taken, and names the setting', async () => {
  const { port } = await serve(() => {});
  await expect(gateways({ listen: `127.0.0.1:${port}` })).rejects.toThrow(/in use.*accounts.game.listen/);
});

test.each([
  [{ listen: '[::1]:4242', buffer: 0 }, undefined],
  [{ listen: ':4242', token: 't' }, undefined],
  [{ listen: ':4242' }, /needs "token"/],
  [{ listen: '0.0.0.0:4242' }, /needs "token"/],
  [{}, /needs "token"/],
  [{ listen: '4242', token: 't' }, /a host and a port/],
  [{ token: 't', buffer: -1 }, /number of messages/],
])('checks the settings %j', async (settings, fault) => {
  const { file } = await install({ accounts: { api: { adapter: 'matterbridge-api', ...settings } } });
  if (fault) await expect(loadConfig(file)).rejects.toThrow(fault);
  else expect((await loadConfig(file)).accounts[0].configured.listener.port).toBe(4242);
});
