import { expect, test } from 'vitest';
import { CHANNEL, DISCORD, EXECUTE_WEBHOOK } from '../stand-ins/discord/index.js';
import { eventually } from '../support/basics.js';
import { bridgeDiscord } from '../support/discord.js';
import { localAccount, startRelay } from '../support/relay.js';

const ROOMS = ['a', 'b', 'c'];

async function bridge(bridges: Record<string, unknown[]>) {
  const relay = await startRelay({ accounts: { web: localAccount(...ROOMS) }, bridges });
  const all = async () => {
    await relay.drained();
    return Promise.all(ROOMS.map((room) => relay.web.texts(room)));
  };
  const postInEach = async () => {
    for (const room of ROOMS) await relay.web.post(room, room).then(relay.drained);
    return (await all()).map((texts) => texts.join(''));
  };
  return { ...relay, all, postInEach };
}

test('a room in two bridges speaks to both, and does not join them', async () => {
  const { postInEach } = await bridge({ one: ['web/a', 'web/b'], two: ['web/b', 'web/c'] });
  expect(await postInEach()).toEqual(['ab', 'abc', 'bc']);
});

test('bridges that overlap or form a ring deliver once', async () => {
  const { postInEach } = await bridge({
    one: ['web/a', 'web/b', 'web/c'],
    two: ['web/b', 'web/c'],
    three: ['web/c', 'web/a'],
  });
  expect(await postInEach()).toEqual(['abc', 'abc', 'abc']);
});

test('an "in" room is only read, and an "out" room only written', async () => {
  const { postInEach } = await bridge({
    one: [{ room: 'web/a', direction: 'in' }, 'web/b', { room: 'web/c', direction: 'out' }],
  });
  expect(await postInEach()).toEqual(['a', 'ab', 'abc']);
});

test('a reply to a copy finds the original and the other copies, or quotes where there is none', async () => {
  const { web, all, drained } = await bridge({ one: ['web/a', 'web/b'], two: ['web/b', 'web/c'] });
  const original = await web.post('a', '<author name="Asker"/>lunch?');
  await drained();
  await web.post('b', `<quote id="${(await web.list('b'))[0].id}"/>yes`);
  expect((await all())[2]).toEqual(['<blockquote>Reply to Asker: lunch?</blockquote>yes']);
  expect((await web.list('a'))[1].content).toBe(`<author id="web" name="web"/><quote id="${original}"/>yes`);
});

test('a copy cannot be edited; deleting it removes it alone, and later edits leave it gone', async () => {
  const { web, all, drained, deadLetters } = await bridge({ one: ['web/a', 'web/b', 'web/c'] });
  const original = await web.post('a', 'one');
  await drained();
  const [copy] = await web.list('b');
  expect((await web.request('message.update', { channel_id: 'b', message_id: copy.id, content: 'x' })).body).toEqual({
    code: 'forbidden',
    message: 'this is a copy; only its original in web/a can be edited',
  });
  await web.remove('b', copy.id);
  await web.edit('a', original, 'two');
  expect(await all()).toEqual([['two'], [], ['two']]);
  await web.remove('a', original);
  expect(await all()).toEqual([[], [], []]);
  expect(deadLetters()).toEqual([]);
});

test('an echo, a reply and an edit that overtake the answer to a send all find their message', async () => {
  const { world, faults, web, relay } = await bridgeDiscord();
  const answer = faults.hold(EXECUTE_WEBHOOK, true);
  const id = await web.post('lobby', 'ping');
  await web.edit('lobby', id, 'ping!');
  const copy = await eventually(() => world.messages[0]);
  world.post({ content: 'pong', replyTo: copy.id });
  world.post({ content: 'after' });
  // Another room's message shows that the gateway has delivered the ones before it.
  world.post({ content: 'marker', channel_id: world.channels[1].id });
  await expect.poll(() => web.texts('other')).toEqual(['marker']);
  answer();
  await expect.poll(() => web.texts('lobby')).toEqual(['ping!', 'pong', 'after']);
  expect((await web.list('lobby'))[1].content).toContain(`<quote id="${id}"/>`);
  await relay.drained();
  expect(world.contents()).toEqual(['ping!', 'pong', 'after']);
});

test("shrinking a program's long message is no deletion, but a moderator's removal of a part is", async () => {
  const { world, relay, inLobby } = await bridgeDiscord({ unpaced: true });
  const api = relay.as(DISCORD);
  const long = 'word '.repeat(900).trim();
  const parts = await api.call('message.create', { channel_id: CHANNEL, content: long });
  expect(parts.map(({ id }: any) => id)).toEqual(world.messages.map(({ id }) => id));
  expect(parts.map(({ content }: any) => content).join('')).toBe(long);
  await api.edit(CHANNEL, parts[2].id, 'short');
  world.post({ content: 'marker' });
  await expect.poll(inLobby).toEqual(['short', 'marker']);

  await api.edit(CHANNEL, parts[0].id, long);
  world.remove(world.messages.at(-1).id);
  await expect.poll(inLobby).toEqual(['marker']);
  await expect.poll(() => world.contents()).toEqual(['marker']);
});
