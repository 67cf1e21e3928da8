import { expect, test } from 'vitest';
import { BOT_TOKEN, CHANNEL, startDiscord } from '../stand-ins/discord/index.js';
import { departuresOf } from '../stand-ins/discord/openapi.js';

async function withWebhook() {
  const discord = await startDiscord();
  const post = async (path: string, body: object) => {
    const headers = { authorization: `Bot ${BOT_TOKEN}`, 'content-type': 'application/json' };
    const response = await fetch(`${discord.url}/api/v10${path}`, {
      method: 'POST',
      headers,
      body: JSON.stringify(body),
    });
    return { status: response.status, body: (await response.json()) as any };
  };
  const { id, token } = (await post(`/channels/${CHANNEL}/webhooks`, { name: 'Test' })).body;
  return { discord, post, execute: (body: object) => post(`/webhooks/${id}/${token}?wait=true`, body) };
}

test("the stand-in enforces Discord's limits", async () => {
  const { discord, execute, post } = await withWebhook();
  const bodies = [
    { content: 'x'.repeat(2001) },
    { content: ' ' },
    { content: 'x', username: 'Clyde' },
    { content: 'x'.repeat(2000) },
  ];
  const codes = [];
  for (const body of bodies) codes.push((await execute(body)).body.code);
  expect(codes).toEqual([50035, 50006, 50035, undefined]);
  const burst = await Promise.all(Array.from({ length: 12 }, () => execute({ content: 'x' })));
  expect(burst.map(({ status }) => status)).toContain(429);
  await post(`/channels/${CHANNEL}/messages`, { content: '@everyone' });
  expect(discord.world.pings).toEqual(['@everyone']);
  // The over-long content departs from the description on purpose.
  discord.departures.length = 0;
});

test.runIf(departuresOf)('traffic that departs from the OpenAPI description is noticed', async () => {
  const { discord, post } = await withWebhook();
  expect(discord.departures).toEqual([]);
  await post(`/channels/${CHANNEL}/messages`, { content: 'x', enforce_nonce: 'yes' });
  await expect.poll(() => discord.departures.splice(0).join()).toContain('request: data/enforce_nonce');
  const exchange = {
    method: 'GET',
    path: '/channels/1/messages',
    query: { limit: '101' },
    request: undefined,
    status: 200,
  };
  expect(departuresOf?.({ ...exchange, response: [{ id: '1' }] })).toEqual([
    expect.stringContaining('query limit'),
    expect.stringContaining('response: data/0 must have required property'),
  ]);
});
