import { request as httpRequest } from 'node:http';
import { expect, test } from 'vitest';
import { bridgeMatrix } from '../adapters/matrix-behaviour.js';
import { CHANNEL, DISCORD, GUILD, member, user } from '../stand-ins/discord/index.js';
import { download, sourceIn, TOKEN } from '../support/api.js';
import { eventually, PIXEL } from '../support/basics.js';
import { bridgeDiscord } from '../support/discord.js';
import { MATRIX, standInHomeserver } from '../support/matrix.js';

const AUTHORIZED = { authorization: `Bearer ${TOKEN}` };
const AT_LOGIN = `internal/discord/${DISCORD.userId}`;

test("both forms reach the platform's own API with the account's credentials, and give its answer", async () => {
  const { relay, world } = await bridgeDiscord();
  const api = relay.as(DISCORD);
  const get = async (path: string, headers: Record<string, string>) => {
    const response = await fetch(`${relay.url}/v1/${path}`, { headers });
    return [response.status, await response.json()];
  };
  expect((await api.request(`internal/channels/${CHANNEL}/messages`, { content: 'native' })).body).toEqual(
    world.messages[0],
  );
  expect(await get(`internal/channels/${CHANNEL}/messages?limit=1`, api.loginHeaders)).toEqual([200, world.messages]);
  expect(await get(`${AT_LOGIN}/channels/${CHANNEL}`, AUTHORIZED)).toEqual([200, world.channels[0]]);
  expect(await get('internal/channels/1', api.loginHeaders)).toEqual([
    404,
    { code: 10003, message: 'Unknown Channel' },
  ]);

  const cases: [string, Record<string, string>, number][] = [
    [`${AT_LOGIN}/channels/${CHANNEL}`, {}, 401],
    ['internal/channels', AUTHORIZED, 400],
    ['internal/discord/1/channels', AUTHORIZED, 404],
    ['internal/local/web/anything', AUTHORIZED, 404],
    [`${AT_LOGIN}/_tmp/x`, AUTHORIZED, 404],
    [`${AT_LOGIN}/_api/request`, AUTHORIZED, 405],
  ];
  for (const [path, headers, status] of cases) expect([path, (await get(path, headers))[0]]).toEqual([path, status]);
  expect((await api.request(`${AT_LOGIN}/_tmp/x`)).status).toBe(405);
});

test('a path cannot climb out of the API', async () => {
  const { relay } = await bridgeDiscord();
  const { hostname, port } = new URL(relay.url);
  for (const climb of ['../../cdn/a', '%2e%2e/%2E%2E/cdn/a', '..\\..\\cdn/a']) {
    // fetch would resolve the dots itself.
    const options = { hostname, port, path: `/v1/${AT_LOGIN}/${climb}`, headers: AUTHORIZED };
    expect(
      await new Promise((resolve) => httpRequest(options, (response) => resolve(response.resume().statusCode)).end()),
    ).toBe(400);
    expect((await relay.as(DISCORD).request(`${AT_LOGIN}/_api/request`, ['GET', climb])).status).toBe(400);
  }
});

test("the npm client's calls by name reach the platform and Roomspan's methods, page by page", async () => {
  const { relay, world } = await bridgeDiscord();
  const byName = (name: string, args: unknown, headers = {}) =>
    relay.as(DISCORD).request(`${AT_LOGIN}/_api/${name}`, args, headers);
  expect((await byName('request', ['patch', `/channels/${CHANNEL}`, { name: 'new' }])).body.name).toBe('new');
  expect(await byName('request', ['POST', `channels/${CHANNEL}/typing`])).toMatchObject({ status: 200, body: null });
  expect((await byName('bridge.list', [])).body.data).toHaveLength(2);
  expect((await byName('getGuild', [GUILD])).status).toBe(404);
  expect((await byName('login.get', {})).status).toBe(400);

  for (let n = 1; n <= 120; n++) world.members.push(member(user(`${n}`, `user${n}`)));
  const paged = { 'satori-pagination': 'true' };
  const first = (await byName('guild.member.list', [{ guild_id: GUILD }], paged)).body;
  const second = (await byName('guild.member.list', first.next, paged)).body;
  expect([first.data.length, second.data.length, second.next]).toEqual([100, 22, undefined]);
});

test('a Matrix file needs no token under the address that Roomspan gave, and does under any other', async () => {
  const { person, room, relay, web } = await bridgeMatrix(await standInHomeserver());
  const mxc = await person.upload(PIXEL, 'image/png');
  await room.send({ msgtype: 'm.image', body: 'cat.png', url: mxc });
  const address = await eventually(async () => sourceIn((await web.texts('lobby'))[0] ?? ''));
  expect(await download(relay.url, address)).toEqual(PIXEL);

  const madeUp = `internal:matrix/${MATRIX.userId}/media/${mxc.slice(6)}`;
  const statusOf = async (path: string, headers = {}) => (await fetch(`${relay.url}/v1/${path}`, { headers })).status;
  expect(await statusOf(`proxy/${madeUp}`)).toBe(404);
  expect(await statusOf(`proxy/${address.replace(/signed\/./, 'signed/_-')}`)).toBe(404);
  expect(await statusOf(madeUp.replace(':', '/'))).toBe(401);
  for (const path of [`proxy/${madeUp}`, madeUp.replace(':', '/'), address.replace(':', '/')]) {
    expect(await statusOf(path, AUTHORIZED)).toBe(200);
  }
  const whoami = await fetch(`${relay.url}/v1/internal/client/v3/account/whoami`, {
    headers: relay.as(MATRIX).loginHeaders,
  });
  expect(await whoami.json()).toEqual({ user_id: MATRIX.userId });
});
