import { randomBytes } from 'node:crypto';
import express from 'express';
import { expect, test } from 'vitest';
import { CHANNEL, startDiscord } from '../stand-ins/discord/index.js';
import { matterbridgeClient } from '../stand-ins/matterbridge-client.js';
import { download, TOKEN } from '../support/api.js';
import { eventually, serve } from '../support/basics.js';
import { newPostgresDatabase } from '../support/database.js';
import { listen } from '../support/events.js';
import { freePort } from '../support/ports.js';
import { localAccount, type Setup } from '../support/relay.js';
import { visitor } from '../support/visitor.js';
import { startNode } from './nodes.js';

const webs = { web: localAccount('lobby'), far: localAccount('hall') };
const bridges = { main: ['web/lobby', 'far/hall'] };
const FAR = { platform: 'local', userId: 'far' };

/** Two nodes that have one of the two accounts each. */
async function apart(setup: Setup) {
  const database = newPostgresDatabase();
  const nodes = [await startNode(database, setup, { settledAfterMs: 0 }), await startNode(database, setup)];
  await expect.poll(async () => Object.values(await nodes[0].owned()).map(({ length }) => length)).toEqual([1, 1]);
  for (const node of nodes) await node.ready();
  return nodes;
}

test('a client that resumes on another node gets every event once, while both nodes write', async () => {
  const nodes = await apart({ accounts: webs, bridges });
  let stream = await listen(nodes[0].url);
  const [first, seen] = [stream.ready._roomspan.sn, [] as number[]];
  const writing = [nodes[0].web, nodes[1].as(FAR)].map(async (api, n) => {
    for (let count = 0; count < 20; count++) await api.post(['lobby', 'hall'][n], `text ${count}`);
  });
  for (let hop = 1; seen.length < 80; hop++) {
    await eventually(() => stream.events.length > 0);
    seen.push(...stream.events.slice(0, 9).map(({ sn }) => sn));
    stream.socket.terminate();
    stream = await listen(nodes[hop % 2].url, { sn: seen.at(-1) });
    expect(stream.ready._roomspan.missed).toBe(false);
  }
  await Promise.all(writing);
  expect(seen).toEqual(Array.from({ length: 80 }, (_, n) => first + n + 1));
});

test('each node serves every page, with its live feed, and every file', async () => {
  const nodes = await apart({ accounts: webs, bridges });
  const bytes = randomBytes(3_000_000);
  const address = await nodes[0].web.upload(bytes);
  for (const { url } of nodes) {
    expect((await download(url, address)).equals(bytes)).toBe(true);
    expect(await (await fetch(`${url}/chat/far/hall`)).text()).toContain('<!doctype html>');
    const feed = ((await fetch(`${url}/chat/far/hall/events`)).body as any).pipeThrough(new TextDecoderStream());
    const guest = visitor(url, 'lobby');
    await guest.say(`through ${url}`);
    await guest.request('POST', 'typing');
    let fed = '';
    for await (const text of feed) {
      fed += text;
      if (fed.includes(`through `) && (url !== nodes[0].url || fed.includes('"typing":"Web Visitor'))) break;
    }
    const unknown = await fetch(`${url}/chat/far/attic`, { headers: { accept: 'text/html' } });
    expect([unknown.status, await unknown.text()]).toEqual([404, expect.stringContaining('no room open to visitors')]);
  }
});

test('a webhook that is made through one node gets the events of all, once, until another removes it', async () => {
  const nodes = await apart({ accounts: webs });
  const taken: string[] = [];
  const { url } = await serve(
    express().use(express.json(), ({ body }, response) => {
      if (body.type === 'message-created') taken.push(body.message.content);
      response.json({});
    }),
  );
  await nodes[1].web.call('meta/webhook.create', { url });
  await nodes[0].web.post('lobby', 'one');
  await nodes[0].as(FAR).post('hall', 'two');
  await expect.poll(() => taken).toEqual(['one', 'two']);
  await nodes[0].web.call('meta/webhook.delete', { url });
  await nodes[0].web.post('lobby', 'three');
  await nodes[0].as(FAR).post('hall', 'four');
  await nodes[0].drained();
  expect(taken).toEqual(['one', 'two']);
});

test("an account's own port works on a node that does not have the account, WebSockets included", async () => {
  const [database, ports] = [newPostgresDatabase(), [await freePort(), await freePort()]];
  const setupFor = (port: number) => ({
    accounts: { api: { adapter: 'matterbridge-api', listen: `127.0.0.1:${port}`, token: 'theirs' }, web: webs.web },
    bridges: { main: ['api/gateway1', 'web/lobby'] },
  });
  await startNode(database, setupFor(ports[0]));
  const front = await startNode(database, setupFor(ports[1]));
  await front.ready();
  const [client, stranger] = ['theirs', 'wrong'].map((token) =>
    matterbridgeClient(`http://127.0.0.1:${ports[1]}`, token),
  );
  const { messages, send } = await client.socket();
  await client.post({ gateway: 'gateway1', username: 'Player', text: 'posted' });
  send({ gateway: 'gateway1', username: 'Player', text: 'framed' });
  await expect.poll(() => front.web.texts('lobby')).toEqual(['posted', 'framed']);
  await front.web.post('lobby', 'answer');
  await expect.poll(() => messages.at(-1).text).toBe('answer');
  expect((await stranger.send({ gateway: 'gateway1', text: 'no' })).status).toBe(401);
  await expect(stranger.socket()).rejects.toThrow('401');
});

test("any node's status shows what holds up a room on another, and a config that differs", async () => {
  const [database, discord] = [newPostgresDatabase(), await startDiscord()];
  const accounts = { discord: discord.account, web: webs.web };
  const owner = await startNode(database, { accounts, bridges: { main: [`discord/${CHANNEL}`, 'web/lobby'] } });
  const front = await startNode(database, { accounts, bridges: { other: [`discord/${CHANNEL}`, 'web/lobby'] } });
  await front.ready();
  discord.faults.add({ on: /^POST .*stuck/, times: Infinity, answer: { status: 503 } });
  await front.web.post('lobby', 'stuck');
  await expect.poll(async () => (await front.status()).bridges[0].rooms[0].problem).toContain('503');
  const { nodes } = await front.status();
  expect(nodes.find(({ url }: any) => url === owner.url).problem).toContain('bridges differ');
  expect(nodes.find(({ is_answering }: any) => is_answering)).toEqual({
    url: front.url,
    version: '0.0.0',
    started_at: expect.any(Number),
    is_answering: true,
    accounts: [],
  });
});

test('a made-up pass opens nothing, and a wrong node_url is named', async () => {
  const [database, port] = [newPostgresDatabase(), await freePort()];
  const owner = await startNode(database, { server: { node_url: `http://127.0.0.1:${port}` }, accounts: webs });
  const front = await startNode(database, { server: { port }, accounts: webs });
  const headers = { 'roomspan-pass': 'made-up file web', authorization: `Bearer ${TOKEN}` };
  expect((await fetch(`${owner.url}/?subject=a`, { headers })).status).toBe(403);
  const { status, body } = await front.web.request('message.create', { channel_id: 'lobby', content: 'lost' });
  expect([status, body.message]).toEqual([503, expect.stringContaining('set server.node_url')]);
  expect(await owner.web.texts('lobby')).toEqual([]);
});
