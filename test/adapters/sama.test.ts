import fc from 'fast-check';
import { expect, test } from 'vitest';
import { History } from '../../adapters/sama/history.js';
import { AUTHOR } from '../contract/bridged.js';
import { startSama } from '../stand-ins/sama/index.js';
import { eventually, PIXEL } from '../support/basics.js';
import { listen } from '../support/events.js';
import { localAccount, startRelay } from '../support/relay.js';
import { SAMA_PASSWORD, samaRoom, samaUser } from '../support/sama.js';
import { visitor } from '../support/visitor.js';

async function bridged({ account = {}, conversation = {}, ready = true } = {}) {
  const server = await startSama();
  const room = await samaRoom(server, conversation);
  const relay = await startRelay(
    {
      accounts: { sama: { ...room.account, ...account }, web: localAccount('lobby') },
      bridges: { main: [`sama/${room.cid}`, 'web/lobby'] },
    },
    { ready },
  );
  const send = async (...texts: string[]) => {
    for (const text of texts) await relay.web.post('lobby', AUTHOR + text);
    await relay.drained();
    return (await room.latest()).map(({ body }) => body.replace('Remote Person: ', ''));
  };
  const change = (changes: object) => room.person.call('conversation_update', { id: room.cid, ...changes });
  const inLobby = () => relay.web.texts('lobby');
  return { ...room, server, relay, send, change, inLobby, web: relay.web, api: relay.as(room.login) };
}

test('a wrong password is named, and not shown', async () => {
  const { relay } = await bridged({ account: { password: 'wrong-secret' }, ready: false });
  await eventually(() => relay.log().includes('check login, password and organization_id'));
  expect(relay.log()).not.toMatch(new RegExp(`wrong-secret|${SAMA_PASSWORD}`));
});

test('an encrypted conversation is not bridged, and the log says why', async () => {
  const { relay } = await bridged({ conversation: { is_encrypted: true }, ready: false });
  await expect.poll(relay.log).toContain('the conversation is encrypted');
});

test('a session that the server has forgotten is made anew', async () => {
  const { server, login, send, relay } = await bridged();
  for (const [, session] of server.connectionsOf(login.userId)) session.user = undefined;
  expect(await send('one', 'two')).toEqual(['one', 'two']);
  expect(relay.log()).toContain('has ended the session');
});

test.each([
  ['before', false],
  ['after', true],
])('a failure of the server %s it has stored a message posts it once', async (_, isStored) => {
  const { server, send } = await bridged();
  server.trouble.nextSend = { of: /same/, isStored, error: 'connection 3 to the database closed' };
  expect(await send('same', 'same')).toEqual(['same', 'same']);
});

test('a refused send is a dead letter, and is not taken for a new message', async () => {
  const { send, relay, say, inLobby } = await bridged({ conversation: { type: 'c' } });
  expect(await send('not an admin')).toEqual([]);
  expect(relay.deadLetters()).toEqual([expect.stringContaining('Forbidden')]);
  await say('news');
  await expect.poll(inLobby).toEqual(['not an admin', 'news']);
});

test('a refusal, which names no send, hits only the room that it is about', async () => {
  const { person, login, api, cid } = await bridged();
  const { conversation } = await person.call('conversation_create', {
    type: 'c',
    name: 'News',
    participants: [login.userId],
  });
  const rooms = [cid, conversation._id, cid, conversation._id];
  const answers = await Promise.all(
    rooms.map((channel_id) => api.request('message.create', { channel_id, content: 'x' })),
  );
  expect(answers.map(({ status }) => status)).toEqual([200, 403, 200, 403]);
});

test('a gap of several pages crosses whole, with the edits of older messages', async () => {
  const { relay, say, edit, inLobby, api, cid } = await bridged();
  const numbered = (name: string, length: number) => Array.from({ length }, (_, n) => `${name}${n}`);
  const ids: string[] = [];
  for (const text of numbered('old', 32)) ids.push(await say(text));
  await expect.poll(async () => (await inLobby()).length).toBe(32);
  await relay.restart();
  await relay.stop();
  for (const text of numbered('new', 65)) await say(text);
  // They fill the first page of whatever is asked for from here on.
  for (const [n, id] of ids.entries()) await edit(id, `edited${n}`);
  await relay.start();
  const all = [...numbered('edited', 32), ...numbered('new', 65)];
  await expect.poll(inLobby).toEqual(all);
  const list = async (params: object) =>
    (await api.call('message.list', { channel_id: cid, limit: 100, ...params })).data.map(
      ({ content }: any) => content,
    );
  expect(await list({})).toEqual(all);
  expect(await list({ next: ids[0], direction: 'after' })).toEqual(all.slice(1));
});

test('history is read whole, whatever was edited and however short the pages are', async () => {
  const step = fc.record({ wait: fc.integer({ min: 1, max: 3 }), edits: fc.option(fc.nat(), { freq: 2 }) });
  const reads = fc.asyncProperty(
    fc.array(step, { maxLength: 60, size: 'max' }),
    fc.integer({ min: 1, max: 6 }),
    fc.nat(90),
    async (steps, length, since) => {
      const all: { _id: string; createdAt: number; updatedAt: number }[] = [];
      let now = 0;
      for (const { wait, edits } of steps) {
        now += wait;
        if (edits !== null && all.length > 0) all[edits % all.length].updatedAt = now;
        else all.push({ _id: `m${now}`, createdAt: now, updatedAt: now });
      }
      const history = new History(async (_, { after, before = Infinity }) => {
        const matching = all.filter(({ updatedAt }) => updatedAt > (after ?? -1) && updatedAt < before);
        return (after === undefined ? matching.reverse() : matching).slice(0, length);
      });
      const walk = async (direction: 'before' | 'after', anchor?: (typeof all)[number]) => {
        const found = [];
        for await (const message of history.beside('', direction, anchor)) found.push(message);
        return found;
      };
      expect(await history.changed('', since)).toEqual(all.filter(({ updatedAt }) => updatedAt >= since));
      expect(await walk('before')).toEqual(all.toReversed());
      expect(await walk('after', all[0])).toEqual(all.slice(1));
    },
  );
  await fc.assert(reads, { seed: 1, numRuns: 300 });
});

test('a push that the server dropped is found by the next poll', async () => {
  const { server, say, inLobby } = await bridged({ account: { poll_every: '200ms' } });
  server.trouble.isCongested = true;
  await say('dropped');
  server.trouble.isCongested = false;
  await say('pushed');
  await expect.poll(async () => (await inLobby()).sort()).toEqual(['dropped', 'pushed']);
});

test('frames that make no sense are skipped', async () => {
  const { server, login, say, inLobby, relay } = await bridged();
  const frames = ['{', 'null', '{}', '{"message":{"body":1}}', '{"message_delete":7}', '{"response":{"ping":{}}}'];
  for (const [socket] of server.connectionsOf(login.userId)) for (const frame of frames) socket.send(frame);
  await say('odd', { x: { type: 5, user: 'x' } });
  await expect.poll(inLobby).toEqual(['odd']);
  expect(relay.log()).toContain('could not be read');
  expect(relay.log()).not.toContain('not connected');
});

test("what a conversation's script answers to a copy crosses once", async () => {
  const { server, send, inLobby, relay, say } = await bridged();
  const bot = await samaUser(server);
  server.world.script = { bot: bot.id, answer: (body) => (body.endsWith('ping') ? 'pong' : undefined) };
  await send('ping');
  await expect.poll(inLobby).toEqual(['ping', 'pong']);
  await relay.restart();
  await say('ping');
  await expect.poll(inLobby).toEqual(['ping', 'pong', 'ping', 'pong']);
});

test('a reply to a message that went while Roomspan was away is posted all the same', async () => {
  const { say, web, relay, person, cid, send } = await bridged();
  const id = await say('question');
  const [copy] = await eventually(async () => (await web.list('lobby')).length > 0 && web.list('lobby'));
  await relay.stop();
  await person.call('message_delete', { cid, ids: [id], type: 'all' });
  await relay.start();
  expect(await send(`<quote id="${copy.id}"/>answer`)).toEqual(['answer']);
});

test('an edit keeps the files, and no signed link is passed on', async () => {
  const { say, edit, person, web } = await bridged();
  const id = await say('look', { attachments: [await person.upload('a.png', 'image/png', PIXEL)] });
  await edit(id, 'look here');
  await expect.poll(() => web.texts('lobby')).toEqual([expect.stringMatching(/^look here<file .*title="a.png"/)]);
  expect(JSON.stringify(await web.list('lobby'))).not.toContain('X-Amz');
});

test('a file that the store refuses goes as a link', async () => {
  const { server, send, web } = await bridged();
  server.faults.add({ on: /^PUT/, answer: { status: 413 } });
  expect(await send(`<img src="${await web.upload(PIXEL)}"/>`)).toEqual([expect.stringContaining('/shared/')]);
});

test('an upload that breaks off is made again, and its message is posted once', async () => {
  const { server, send, web, latest } = await bridged();
  server.faults.add({ on: /^PUT/, reset: true });
  await send(`<img src="${await web.upload(PIXEL)}"/>`);
  const [{ attachments }, ...more] = await latest();
  expect([server.world.files.get(attachments[0].file_id).bytes, more]).toEqual([PIXEL, []]);
});

test('an emoji of more than ten units is no dead letter', async () => {
  const { say, web, relay, person } = await bridged();
  const mid = await say('vote');
  const [copy] = await eventually(async () => (await web.list('lobby')).length > 0 && web.list('lobby'));
  for (const emoji of ['👨‍👩‍👧‍👦', '👍']) await visitor(relay.url, 'lobby').react(copy.id, emoji);
  await relay.drained();
  expect(Object.keys((await person.call('message_reactions_list', { mid })).reactions)).toEqual(['👍']);
  expect(relay.deadLetters()).toEqual([]);
});

test('a message of another conversation cannot be reached through this one', async () => {
  const { person, login, api, cid } = await bridged();
  const other = { type: 'g', name: 'Other', participants: [login.userId] };
  const { conversation } = await person.call('conversation_create', other);
  const message_id = await api.post(conversation._id, 'elsewhere');
  for (const method of ['message.delete', 'reaction.create']) {
    expect((await api.request(method, { channel_id: cid, message_id, emoji_id: '👍' })).status).toBe(404);
  }
  expect(await api.texts(conversation._id)).toEqual(['elsewhere']);
});

test('typing is heard and shown', async () => {
  const server = await startSama();
  const [one, two] = [await samaRoom(server), await samaRoom(server)];
  await startRelay({
    accounts: { one: one.account, two: two.account },
    bridges: { main: [`one/${one.cid}`, `two/${two.cid}`] },
  });
  one.person.socket.send(JSON.stringify({ typing: { cid: one.cid } }));
  const { typing } = await eventually(() => two.person.pushes.find((push) => push.typing));
  expect(typing).toMatchObject({ cid: two.cid, from: two.login.userId, status: 'start' });
});

test('joins and leaves are events and no messages, and a room waits while the login is out of it', async () => {
  const { server, relay, change, login, web, inLobby, latest, cid, person } = await bridged();
  const stream = await listen(relay.url);
  const guest = await samaUser(server);
  await change({ participants: { add: [guest.id] } });
  expect(await stream.next('guild-member-added')).toMatchObject({ guild: { id: cid }, user: { name: guest.login } });
  await change({ name: 'Renamed', participants: { remove: [guest.id] } });
  expect((await stream.next('guild-member-removed')).user.id).toBe(guest.id);
  expect((await stream.next('guild-updated')).guild.name).toBe('Renamed');
  await person.ask((id) => ({ system_message: { id, cid, x: { game: 1 } } }));
  expect((await stream.next('internal'))._data.x).toEqual({ game: 1 });

  await change({ participants: { remove: [login.userId] } });
  await stream.next('guild-removed');
  await web.post('lobby', `${AUTHOR}waited`);
  await change({ participants: { add: [login.userId] } });
  await stream.next('guild-added');
  await relay.drained();
  expect((await latest()).at(-1).body).toBe('Remote Person: waited');
  expect(await inLobby()).toEqual(['waited']);
});

test('a conversation is a guild, with members and one role', async () => {
  const { server, api, cid, person, login, change } = await bridged();
  const guest = await samaUser(server);
  const [inGuild, onGuest] = [{ guild_id: cid }, { guild_id: cid, user_id: guest.id, role_id: 'admin' }];
  const status = async (method: string, params: object) => (await api.request(method, params)).status;
  const members = async () => (await api.call('guild.member.list', inGuild)).data.map(({ user }: any) => user.id);
  expect(await status('guild.member.role.set', onGuest)).toBe(404);
  await change({ participants: { add: [guest.id] } });
  for (const method of ['guild.member.kick', 'guild.member.role.list']) expect(await status(method, onGuest)).toBe(403);
  await change({ admins: { add: [login.userId] } });

  await api.call('channel.update', { channel_id: cid, data: { name: 'Renamed' } });
  expect((await api.call('guild.list')).data).toEqual([{ id: cid, name: 'Renamed' }]);
  expect((await api.call('channel.list', inGuild)).data).toEqual([{ id: cid, type: 0, name: 'Renamed' }]);
  expect((await api.call('guild.member.get', onGuest)).user.name).toBe(guest.login);
  const { data: roles } = await api.call('guild.role.list', inGuild);
  await api.call('guild.member.role.set', onGuest);
  expect((await api.call('guild.member.role.list', onGuest)).data).toEqual(roles);
  await api.call('guild.member.role.unset', onGuest);
  expect((await api.call('guild.member.role.list', onGuest)).data).toEqual([]);
  expect(await status('guild.member.kick', { ...onGuest, permanent: true })).toBe(400);
  await api.call('guild.member.kick', onGuest);
  expect(await members()).toEqual([person.id, login.userId].sort());
});

test('users are looked up, and written to directly', async () => {
  const { api, person } = await bridged();
  expect(await api.call('user.get', { user_id: person.id })).toMatchObject({ name: person.login, nick: 'Sama User' });
  expect((await api.request('user.channel.create', { user_id: 'f'.repeat(24) })).status).toBe(404);
  const direct = await api.call('user.channel.create', { user_id: person.id });
  expect(direct.type).toBe(1);
  await api.post(direct.id, 'psst');
  expect((await eventually(() => person.pushes.find((push) => push.message))).message.body).toBe('psst');
});
