import { randomBytes } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { addParked } from '../../src/relay/inbound/parked-event.js';
import { isPostgres } from '../../src/store/postgres/address.js';
import { Store } from '../../src/store/store.js';
import { CHANNEL, EXECUTE_WEBHOOK, startDiscord } from '../stand-ins/discord/index.js';
import { download, sourceIn } from '../support/api.js';
import { eventually, PIXEL, serve } from '../support/basics.js';
import { NO_PERMISSION, sending } from '../support/console.js';
import { MODERATING_BOT, matrixUser, standInHomeserver } from '../support/matrix.js';
import { matrixAccount } from '../support/matrix-account.js';
import { localAccount, type Setup, startRelay } from '../support/relay.js';
import { visitor } from '../support/visitor.js';

type Relay = Awaited<ReturnType<typeof startRelay>>;

/** Each way gives `meanwhile` a moment in which the account does not run, where it has one. */
const WAYS = {
  async 'a restart'(relay: Relay, setup: Setup, meanwhile = () => {}) {
    await relay.stop();
    meanwhile();
    relay.write(setup);
    await relay.start();
  },
  async 'a reload'(relay: Relay, setup: Setup, meanwhile = () => {}) {
    const reloaded = relay.reload(setup);
    meanwhile();
    await reloaded;
    await relay.ready();
  },
};

function tablesWithAccount(relay: Relay): string[] {
  const statement = isPostgres(relay.database)
    ? "SELECT table_name AS name FROM information_schema.columns WHERE column_name = 'account' AND table_schema = current_schema()"
    : "SELECT tables.name FROM sqlite_schema AS tables, pragma_table_info(tables.name) AS columns WHERE tables.type = 'table' AND columns.name = 'account'";
  return relay.query(statement).map(({ name }) => name);
}

/** The tables that still have a row of the account. */
function tablesWith(relay: Relay, account: string): string[] {
  const conditions = [
    ...tablesWithAccount(relay).map((name) => [
      name,
      `account = '${account}'${name === 'events' ? ' AND is_login = 0' : ''}`,
    ]),
    ['state', `key LIKE '%/${account}/%'`],
    ['requests', `key LIKE '["${account}",%'`],
  ];
  return conditions.flatMap(([name, where]) =>
    relay.query(`SELECT 1 FROM ${name} WHERE ${where}`).length ? name : [],
  );
}

async function withDiscord() {
  const discord = await startDiscord();
  discord.limits.isOn = false;
  const named = (name: string, formerly?: string[]): Setup => ({
    accounts: { [name]: { ...discord.account, rate_limit: 'off', formerly }, web: localAccount('lobby') },
    bridges: { main: [`${name}/${CHANNEL}`, 'web/lobby'] },
  });
  const relay = await startRelay(named('old'));
  const inLobby = () => relay.web.texts('lobby');
  const copyOf = (text: string) =>
    eventually(async () => (await relay.web.list('lobby')).find(({ content }) => content.endsWith(text))?.id);
  const reactorsOf = async (text: string) => relay.web.reactors('lobby', await copyOf(text), '👍');
  return { ...discord, relay, named, web: relay.web, inLobby, copyOf, reactorsOf };
}

describe.each(Object.keys(WAYS))('a rename by %s', (way) => {
  const rename = WAYS[way];

  test('keeps edits, deletions, replies and reactions working, and misses and repeats nothing', async () => {
    const { world, relay, named, web, inLobby, copyOf, reactorsOf } = await withDiscord();
    const [edited, deleted] = ['to edit', 'to delete'].map((content) => world.post({ content }).id);
    const parent = await copyOf('to edit');
    await copyOf('to delete');
    world.react(edited, '👍');
    await expect.poll(() => reactorsOf('to edit')).toEqual(['web']);
    const [ownEdited, ownDeleted] = [await web.post('lobby', 'own one'), await web.post('lobby', 'own two')];
    await relay.drained();

    await rename(relay, named('new', ['old']), () => world.post({ content: 'in the gap' }));
    await copyOf('in the gap');
    world.react(edited, '👍', false);
    world.edit(edited, 'edited');
    world.remove(deleted);
    world.post({ content: 'answer', replyTo: edited });
    await web.edit('lobby', ownEdited, 'own, edited');
    await web.remove('lobby', ownDeleted);
    await expect.poll(inLobby).toEqual(['edited', 'own, edited', 'in the gap', 'answer']);
    await relay.drained();
    expect((await web.list('lobby')).at(-1).content).toContain(`<quote id="${parent}"`);
    expect(await reactorsOf('>edited')).toEqual([]);
    expect(world.contents()).toEqual(['edited', 'own, edited', 'in the gap', 'answer']);
    expect(tablesWith(relay, 'old')).toEqual([]);

    await relay.restart();
    expect(relay.log().match(/new has taken over the data of old/g)).toHaveLength(1);
    expect(relay.log()).not.toContain('no longer in the config');
  });

  test('brings along the queue, the dead letters and the idempotency keys', async () => {
    const { world, faults, relay, named, web } = await withDiscord();
    const login = (await web.call('meta')).logins.find(({ platform }) => platform === 'discord');
    const bot = relay.as({ platform: 'discord', userId: login.user.id });
    const once = () =>
      bot.request('message.create', { channel_id: CHANNEL, content: 'once' }, { 'idempotency-key': 'k' });
    const first = await once();
    faults.add({ on: sending('refused'), answer: NO_PERMISSION });
    await web.post('lobby', 'refused');
    await relay.drained();
    const mend = faults.add({ on: EXECUTE_WEBHOOK, times: 1e6, answer: { status: 503 } });
    for (const text of ['one', 'two']) await web.post('lobby', text);

    await rename(relay, named('new', ['old']));
    await web.post('lobby', 'three');
    mend();
    expect((await web.call('dead_letter.list')).data).toMatchObject([{ account: 'new', content: 'refused' }]);
    await web.call('dead_letter.retry', { all: true });
    expect((await once()).body).toEqual(first.body);
    await relay.drained();
    expect(world.contents()).toEqual(['once', 'one', 'two', 'three', 'refused']);
  });

  test("keeps a web room's history, files, visitors, bans and the login's reactions, also under its old addresses", async () => {
    const { world, account } = await startDiscord();
    const named = (name: string, formerly?: string[]): Setup => ({
      accounts: { discord: { ...account, rate_limit: 'off' }, [name]: { ...localAccount('lobby'), formerly } },
      bridges: { main: [`discord/${CHANNEL}`, `${name}/lobby`] },
    });
    const relay = await startRelay(named('web'));
    const [mia, troll] = ['Mia', 'Troll'].map((name) => visitor(relay.url, 'lobby', { name }));
    const address = await relay.web.upload(PIXEL);
    await relay.web.post('lobby', `picture<img src="${address}"/>`);
    const said = await mia.say('helo');
    await troll.react(said, '👎');
    const [trollId] = await relay.web.reactors('lobby', said, '👎');
    await relay.web.call('guild.member.kick', { guild_id: 'web', user_id: trollId, permanent: true });
    await relay.web.react('lobby', said, '👍');
    await relay.drained();
    const onDiscord = () => world.withReactions(world.messages.at(-1)).reactions.map(({ emoji }) => emoji.name);
    expect(onDiscord()).toEqual(['👎', '👍']);

    await rename(relay, named('site', ['web']));
    const site = relay.as({ platform: 'local', userId: 'site' });
    expect((await site.list('lobby'))[0].user.id).toBe('site');
    await site.react('lobby', said, '👍', false);
    await visitor(relay.url, 'lobby', { account: 'site', secret: mia.secret }).edit(said, 'hello');
    await relay.drained();
    expect([await site.reactors('lobby', said, '👍'), onDiscord()]).toEqual([[], ['👎']]);
    expect(world.contents()).toEqual(['picture', 'hello']);
    expect(await download(relay.url, address)).toEqual(PIXEL);
    const direct = await fetch(`${relay.url}/v1/internal/${address.replace('internal:', '')}`);
    expect(Buffer.from(await direct.arrayBuffer())).toEqual(PIXEL);
    await expect(troll.say('back again')).rejects.toThrow('banned');
    expect([(await mia.messages()).length, (await relay.web.call('login.get')).user.id]).toEqual([2, 'site']);
    expect(tablesWith(relay, 'web')).toEqual([]);
  });

  test('keeps the ghosts, and the aliases and signed files of a Matrix account', async () => {
    const [discord, homeserver] = [await startDiscord(), await standInHomeserver()];
    const mia = await matrixUser(homeserver.url, 'Mia');
    const room = await mia.createRoom(MODERATING_BOT);
    const named = (suffix: string): Setup => {
      const was = (name: string) => (suffix ? { formerly: [name] } : {});
      return {
        server: { port: homeserver.relayPort },
        accounts: {
          [`discord${suffix}`]: { ...discord.account, rate_limit: 'off', ...was('discord') },
          [`matrix${suffix}`]: { ...matrixAccount(homeserver.url), ...was('matrix') },
          web: localAccount('lobby'),
        },
        bridges: { main: [`discord${suffix}/${CHANNEL}`, `matrix${suffix}/${room.alias}`, 'web/lobby'] },
      };
    };
    const relay = await startRelay(named(''));
    const before = discord.world.post({ content: 'before' }).id;
    await expect.poll(room.texts).toEqual(['before']);
    await room.send({ msgtype: 'm.image', body: 'a.png', url: await mia.upload(PIXEL, 'image/png') });
    const address = await eventually(async () => sourceIn((await relay.web.texts('lobby')).at(-1) ?? ''));
    await relay.drained();

    await rename(relay, named('2'));
    discord.world.edit(before, 'edited');
    discord.world.post({ content: 'after' });
    await expect.poll(room.texts).toEqual(['edited', 'a.png', 'after']);
    const [first, , last] = await room.shown();
    expect(last.sender).toBe(first.sender);
    expect([address, await download(relay.url, address)]).toEqual([expect.stringContaining('/signed/'), PIXEL]);
    expect([...tablesWith(relay, 'matrix'), ...tablesWith(relay, 'discord')]).toEqual([]);
  });

  test('joins the data of an account that has already run without formerly', async () => {
    const { world, relay, named, inLobby, copyOf, reactorsOf } = await withDiscord();
    const said: string[] = [];
    const sayAndReact = async (content: string) => {
      said.push(world.post({ content }).id);
      await copyOf(content);
      world.react(said.at(-1), '👍');
      await expect.poll(() => reactorsOf(content)).toEqual(['web']);
    };
    await sayAndReact('first');
    await WAYS['a restart'](relay, named('new'), () => world.post({ content: 'missed' }));
    await sayAndReact('second');

    await rename(relay, named('new', ['old']));
    await copyOf('missed');
    for (const [n, id] of said.entries()) {
      world.react(id, '👍', false);
      world.edit(id, `edited ${n}`);
    }
    await expect.poll(inLobby).toEqual(['edited 0', 'edited 1', 'missed']);
    expect([await reactorsOf('edited 0'), await reactorsOf('edited 1')]).toEqual([[], []]);
    expect([relay.log().includes('and keeps its own'), tablesWith(relay, 'old')]).toEqual([true, []]);
  });
});

const local = (name: string, formerly?: string[]): Setup => ({
  accounts: { [name]: { ...localAccount('lobby'), formerly } },
});
const loginOf = (relay: Relay, userId: string) => relay.as({ platform: 'local', userId });

test('joining two web accounts keeps both histories, both pins, each visitor once, and a ban from either', async () => {
  const relay = await startRelay(local('web'));
  const [mia, ...banned] = ['Mia', 'Early', 'Late'].map((name) => ({ name, secret: randomBytes(24).toString('hex') }));
  const visit = async (account: string, toBan: { name: string }) => {
    const api = loginOf(relay, account);
    for (const person of [mia, ...banned]) await visitor(relay.url, 'lobby', { account, ...person }).say(account);
    const { id, user } = (await api.list('lobby')).find(({ user }) => user.name === toBan.name);
    await api.call('pin.create', { channel_id: 'lobby', message_id: id });
    await api.call('guild.member.kick', { guild_id: account, user_id: user.id, permanent: true });
  };
  await visit('web', banned[0]);
  await WAYS['a restart'](relay, local('site'));
  await visit('site', banned[1]);

  await WAYS['a restart'](relay, local('site', ['web']));
  const site = loginOf(relay, 'site');
  expect(await site.texts('lobby')).toEqual(['web', 'web', 'web', 'site', 'site', 'site']);
  expect((await site.call('pin.list', { channel_id: 'lobby' })).data).toHaveLength(2);
  const members = (await site.call('guild.member.list', { guild_id: 'site' })).data;
  expect(members.map(({ user }) => user.name)).toEqual(['site', 'Mia']);
});

test('an account can be renamed again and back, formerly can go, and the old name can be used anew', async () => {
  const relay = await startRelay(local('a'));
  const address = await loginOf(relay, 'a').upload(PIXEL);
  const id = await loginOf(relay, 'a').post('lobby', `kept<img src="${address}"/>`);
  await loginOf(relay, 'a').react('lobby', id, '👍');
  for (const [name, former] of ['ba', 'ab', 'ca', 'dc']) await WAYS['a reload'](relay, local(name, [former]));
  await WAYS['a restart'](relay, { accounts: { ...local('d').accounts, ...local('a').accounts } });
  const [renamed, namesake] = [loginOf(relay, 'd'), loginOf(relay, 'a')];
  await renamed.react('lobby', id, '👍', false);
  expect([await renamed.reactors('lobby', id, '👍'), await download(relay.url, address)]).toEqual([[], PIXEL]);
  expect([await namesake.list('lobby'), await visitor(relay.url, 'lobby', { account: 'a' }).messages()]).toEqual([
    [],
    [],
  ]);

  for (const api of [renamed, namesake]) await api.post('lobby', 'whose?');
  const keys = relay.query('SELECT author FROM messages ORDER BY id').map(({ author }) => JSON.parse(author).key);
  expect([keys[1] === keys[0], keys[2] === keys[0]]).toEqual([true, false]);
});

test('an event that was parked under the old name is carried out under the new one', async () => {
  const { relay, named, world, copyOf, inLobby } = await withDiscord();
  const { id: messageId } = world.post({ content: 'to go' });
  await copyOf('to go');
  await relay.stop();
  const store = await Store.open(relay.database);
  const deletion = { type: 'message-deleted', channel: CHANNEL, messageId } as const;
  await store.write((transaction) =>
    addParked(transaction, { account: 'old', channel: CHANNEL }, store.ids.next(), deletion),
  );
  await store.close();
  await WAYS['a restart'](relay, named('new', ['old']));
  await expect.poll(inLobby).toEqual([]);
});

test('no table has an account that src/store/rename.ts does not know of', async () => {
  const moved = 'deliveries entrances events history messages parked_events parts people reactions receipts room_names';
  // Triggers keep the backlog, and an owner is a node's claim and not the account's data.
  const tables = tablesWithAccount(await startRelay(local('web'))).filter(
    (name) => !['backlog', 'owners'].includes(name),
  );
  expect(tables.sort().join(' ')).toBe(moved);
});

test('going back to the old name without formerly says where the data is', async () => {
  const relay = await startRelay(local('web'));
  await WAYS['a restart'](relay, local('site', ['web']));
  await WAYS['a restart'](relay, local('web'));
  expect(relay.log()).toContain('web: its earlier data went to site; to take it back, add "formerly: [site]"');
});

test("a hook's message ids and idempotency keys outlast a rename, and events that wait for a webhook arrive", async () => {
  const told: any[] = [];
  let status = 503;
  const receiver = await serve(async (request, response) => {
    const event = JSON.parse(Buffer.concat(await request.toArray()).toString());
    if (status === 200 && event.type === 'message-created') told.push(event);
    response.writeHead(status).end();
  });
  const token = 'hook-token-0123456789';
  const named = (name: string, formerly?: string[]): Setup => ({
    server: { webhooks: [{ url: receiver.url, accounts: [name] }] },
    accounts: { [name]: { adapter: 'webhook', hooks: { ci: { token } }, formerly }, web: localAccount('lobby') },
    bridges: { main: [`${name}/ci`, 'web/lobby'] },
  });
  const relay = await startRelay(named('hooks'));
  const request = async (method: string, path: string, content: string): Promise<any> => {
    const headers = { 'content-type': 'application/json', 'idempotency-key': 'build-7' };
    const body = JSON.stringify({ content });
    return (await fetch(`${relay.url}/webhooks/ci/${token}${path}`, { method, headers, body })).json();
  };
  const { id } = await request('POST', '?wait=true', 'building');

  await WAYS['a restart'](relay, named('ci', ['hooks']));
  status = 200;
  expect((await request('POST', '?wait=true', 'building')).id).toBe(id);
  await request('PATCH', `/messages/${id}`, 'built');
  await relay.drained();
  expect(await relay.web.texts('lobby')).toEqual(['built']);
  expect(told).toMatchObject([{ self_id: 'ci', message: { id } }]);
});

test('data of another adapter is refused by a reload and at the start, and stays as it is', async () => {
  const { relay, named, world, copyOf, inLobby } = await withDiscord();
  const { id } = world.post({ content: 'before' });
  await copyOf('before');
  const wrong = { accounts: { web: localAccount('lobby'), ...local('new', ['old']).accounts } };
  const refusal = 'accounts.new.formerly: the data of "old" belongs to the adapter discord, and this account has local';
  await expect(relay.reload(wrong)).rejects.toThrow(refusal);
  await relay.stop();
  await expect(relay.start()).rejects.toThrow(refusal);
  await WAYS['a restart'](relay, named('old'));
  world.edit(id, 'after');
  await expect.poll(inLobby).toEqual(['after']);
});

test('a reload that fails for another reason leaves the data with the old name', async () => {
  const relay = await startRelay(local('web'));
  await relay.web.post('lobby', 'kept');
  const { port } = await serve(() => {});
  const blocked = { adapter: 'matterbridge-api', listen: `127.0.0.1:${port}` };
  const reloaded = relay.reload({ accounts: { ...local('site', ['web']).accounts, blocked } });
  await expect(reloaded).rejects.toThrow('accounts.blocked.listen');
  await relay.ready();
  expect([await relay.web.texts('lobby'), tablesWith(relay, 'site')]).toEqual([['kept'], []]);
});
