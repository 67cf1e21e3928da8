import { readFileSync, writeFileSync } from 'node:fs';
import express from 'express';
import { expect, test } from 'vitest';
import { Faults } from '../stand-ins/faults.js';
import { satori } from '../support/api.js';
import { eventually, serve } from '../support/basics.js';
import { listen } from '../support/events.js';
import { localAccount, startRelay } from '../support/relay.js';

const ALWAYS = Number.POSITIVE_INFINITY;
const accounts = { web: localAccount('a'), staff: localAccount('a') };

async function receiver() {
  const faults = new Faults();
  const taken: { headers: any; body: any }[] = [];
  const app = express().use(express.json(), faults.middleware, ({ headers, body }, response) => {
    taken.push({ headers, body });
    response.json({});
  });
  const url = `${(await serve(app)).url}/hook/path-must-stay-secret`;
  const messages = () => taken.filter(({ body }) => body.type === 'message-created');
  return { url, faults, taken, messages, contents: () => messages().map(({ body }) => body.message.content) };
}

test('a configured webhook gets the events that the stream has, with its token', async () => {
  const hook = await receiver();
  const relay = await startRelay({
    server: { webhooks: [{ url: hook.url, token: 'theirs', accounts: ['web'] }] },
    accounts,
  });
  const stream = await listen(relay.url);
  await relay.as({ platform: 'local', userId: 'staff' }).post('a', 'private');
  await relay.web.post('a', 'hello');
  await expect.poll(hook.contents).toEqual(['hello']);
  const [{ headers, body }] = hook.messages();
  expect(headers).toMatchObject({ authorization: 'Bearer theirs', 'satori-opcode': '0' });
  expect(body).toEqual(await stream.next('message-created', ({ self_id }) => self_id === 'web'));
  expect((await relay.web.request('meta/webhook.delete', { url: hook.url })).status).toBe(403);
});

test('events wait in order through faults and a restart, and hold up no other webhook', async () => {
  const [failing, healthy] = [await receiver(), await receiver()];
  const relay = await startRelay({ accounts });
  for (const { url } of [failing, healthy, healthy])
    expect(await relay.web.call('meta/webhook.create', { url, token: null })).toEqual({});
  failing.faults.add({ on: /one/, reset: true });
  failing.faults.add({ on: /one/, answer: { status: 401 } });
  const recover = failing.faults.add({ on: /one/, times: ALWAYS, answer: { status: 500 } });
  for (const text of ['one', 'two']) await relay.web.post('a', text);
  await expect.poll(healthy.contents).toEqual(['one', 'two']);
  await eventually(() => failing.faults.seen(/one/).length >= 3);
  await relay.restart();
  await relay.web.post('a', 'three');
  recover();
  for (const hook of [failing, healthy]) await expect.poll(hook.contents).toEqual(['one', 'two', 'three']);
  expect(relay.log()).toContain('the webhook answered 500');
  expect(relay.log()).not.toContain('secret');
});

test('an event that the receiver refuses is a dead letter, and the next one follows', async () => {
  const hook = await receiver();
  const relay = await startRelay({ server: { webhooks: [hook.url] }, accounts });
  hook.faults.add({ on: /one/, answer: { status: 422 } });
  for (const text of ['one', 'two']) await relay.web.post('a', text);
  await expect.poll(hook.contents).toEqual(['two']);
  expect(relay.deadLetters()).toEqual(['the webhook answered 422']);
});

test('a deleted webhook gets nothing more, not even what waited', async () => {
  const hook = await receiver();
  const relay = await startRelay({ accounts });
  await relay.web.call('meta/webhook.create', { url: hook.url });
  const recover = hook.faults.add({ on: /./, times: ALWAYS, answer: { status: 503 } });
  await relay.web.post('a', 'one');
  await eventually(() => hook.faults.requests.length > 0);
  for (const _ of ['known', 'unknown'])
    expect(await relay.web.call('meta/webhook.delete', { url: hook.url })).toEqual({});
  recover();
  await relay.restart();
  await relay.web.post('a', 'two');
  await relay.drained();
  expect(hook.taken).toEqual([]);
  expect((await relay.web.request('meta/webhook.create', { url: 'file:///x' })).body.message).toContain(
    'url: must be an http',
  );
});

test("a webhook has its token's reach, and ends with that token", async () => {
  const [hook, others] = [await receiver(), await receiver()];
  const relay = await startRelay({ server: { tokens: { bot: { token: 'limited', accounts: ['web'] } } }, accounts });
  const bot = satori(relay.url, undefined, 'limited');
  await bot.call('meta/webhook.create', { url: hook.url });
  await relay.web.call('meta/webhook.create', { url: others.url });
  for (const act of ['create', 'delete'])
    expect((await bot.request(`meta/webhook.${act}`, { url: others.url })).status).toBe(403);
  await relay.as({ platform: 'local', userId: 'staff' }).post('a', 'private');
  await relay.web.post('a', 'public');
  await relay.drained();
  writeFileSync(relay.file, readFileSync(relay.file, 'utf8').replace('bot:', 'successor:'));
  await relay.restart();
  await relay.web.post('a', 'later');
  await relay.drained();
  expect([hook.contents(), others.contents()]).toEqual([['public'], ['private', 'public', 'later']]);
});
