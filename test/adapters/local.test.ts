import { expect, test } from 'vitest';
import { listen } from '../support/events.js';
import { startRelay } from '../support/relay.js';
import { visitor } from '../support/visitor.js';

const web = {
  adapter: 'local',
  rooms: ['lobby', 'news', 'staff', 'café 1'],
  visitors: ['lobby', 'café 1', { room: 'news', access: 'read' }],
};
const start = () => startRelay({ accounts: { web, closed: { adapter: 'local', rooms: ['lobby'] } } });
const note = { name: 'One', text: 'hi', nonce: 'n' };

test('a room that is not opened answers like one that does not exist', async () => {
  const { url, web } = await start();
  const id = await web.post('staff', 'private');
  const calls = [
    ['GET', 'room'],
    ['GET', 'messages'],
    ['GET', 'events'],
    ['POST', 'messages', note],
    ['DELETE', `messages/${id}`],
  ] as const;
  for (const [method, path, body] of calls) {
    const missing = await visitor(url, 'nowhere').request(method, path, body);
    expect(missing.status).toBe(404);
    expect(await visitor(url, 'staff').request(method, path, body)).toEqual(missing);
    expect(await visitor(url, 'lobby', { account: 'closed' }).request(method, path, body)).toEqual(missing);
  }
  const guest = visitor(url, 'lobby');
  await guest.say('what did it say?', id);
  expect(JSON.stringify([await guest.messages(), await guest.request('GET', 'room')])).not.toMatch(/private|staff/);
});

test('a visitor cannot write in a read-only room, change what others wrote or call the API', async () => {
  const { url, web } = await start();
  expect((await visitor(url, 'news').request('POST', 'messages', note)).status).toBe(403);
  const [one, namesake] = [visitor(url, 'lobby'), visitor(url, 'lobby')];
  for (const id of [await one.say('mine'), await web.post('lobby', 'official')]) {
    expect((await namesake.request('PUT', `messages/${id}`, { text: 'x' })).status).toBe(403);
    expect((await namesake.request('DELETE', `messages/${id}`)).status).toBe(403);
  }
  expect((await web.request('login.get', {}, { authorization: `Bearer ${one.secret}` })).status).toBe(401);
  expect(await web.texts('lobby')).toEqual(['mine', 'official']);
  expect(JSON.stringify(await web.list('lobby'))).not.toContain(one.secret);
});

test('a repeated nonce posts once, and markup stays text', async () => {
  const { url, web } = await start();
  const guest = visitor(url, 'café 1');
  const body = { ...note, text: '<author name="Admin"/><at type="all"/>' };
  const [first, second] = await Promise.all([1, 2].map(() => guest.request('POST', 'messages', body)));
  expect(second).toEqual(first);
  expect(await web.list('café 1')).toMatchObject([
    { user: { name: 'One' }, content: '&lt;author name="Admin"/&gt;&lt;at type="all"/&gt;' },
  ]);
});

test.each([
  [{ name: ' \n' }, 'name: pick a name first'],
  [{ name: 'x'.repeat(41) }, 'name: at most 40 characters'],
  [{ text: ' ' }, 'text: write something first'],
  [{ text: 'x'.repeat(8001) }, 'text: at most 8000 characters'],
])('bad input is refused with its cause (%#)', async (change, message) => {
  const { url } = await start();
  expect(await visitor(url, 'lobby').request('POST', 'messages', { ...note, ...change })).toEqual({
    status: 400,
    body: { code: 'bad_request', message },
  });
});

test('a flooding visitor is slowed down, and others are not', async () => {
  const { url } = await start();
  const flooder = visitor(url, 'lobby');
  const answers = await Promise.all(
    Array.from({ length: 25 }, (_, n) => flooder.request('POST', 'messages', { ...note, nonce: `${n}` })),
  );
  expect(answers.filter(({ status }) => status === 429)).toHaveLength(5);
  expect((await visitor(url, 'lobby').request('POST', 'messages', note)).status).toBe(200);
});

test('the account is one guild, whose members are the visitors who have written', async () => {
  const { url, web } = await start();
  const stream = await listen(url);
  const guest = visitor(url, 'lobby');
  await guest.say('hi');
  await visitor(url, 'lobby', { secret: guest.secret, name: 'Renamed' }).say('again');
  const { user } = await stream.next('guild-member-updated');
  expect(stream.events.slice(0, 2).map(({ type }) => type)).toEqual(['guild-member-added', 'message-created']);
  expect((await web.call('guild.list')).data).toEqual([{ id: 'web', name: 'web' }]);
  expect((await web.call('channel.list', { guild_id: 'web' })).data.map(({ id }: any) => id)).toEqual([
    'lobby',
    'news',
    'staff',
    'café 1',
  ]);
  expect((await web.call('guild.member.list', { guild_id: 'web' })).data.map(({ user }: any) => user.name)).toEqual([
    'web',
    'Renamed',
  ]);
  expect(await web.call('user.get', { user_id: user.id })).toEqual(user);
  for (const params of [
    { guild_id: 'closed', user_id: user.id },
    { guild_id: 'web', user_id: 'nobody' },
  ]) {
    expect((await web.request('guild.member.get', params)).status).toBe(404);
  }
});

test('a moderator mutes a room or a visitor, kicks and bans', async () => {
  const { url, web, restart } = await start();
  const [guest, other] = [visitor(url, 'lobby'), visitor(url, 'lobby')];
  const id = await guest.say('hi');
  const onGuest = { guild_id: 'web', user_id: (await web.list('lobby'))[0].user.id };
  const refusal = (who = guest) =>
    who.say('x').then(
      () => undefined,
      ({ message }) => /moderator has ([^"]+)/.exec(message)?.[1],
    );

  await web.call('channel.mute', { channel_id: 'lobby', duration: 60_000 });
  expect(await refusal(other)).toBe('muted this room for now');
  await web.call('channel.mute', { channel_id: 'lobby', duration: 100 });
  await expect.poll(() => refusal(other)).toBeUndefined();
  await web.call('guild.member.mute', { ...onGuest, duration: 60_000 });
  await restart();
  expect([await refusal(), await refusal(other)]).toEqual(['muted you for now', undefined]);
  await expect(guest.edit(id, 'x')).rejects.toThrow('muted');
  await expect(guest.react(id, '👍')).rejects.toThrow('muted');
  await web.call('guild.member.mute', { ...onGuest, duration: 0 });
  await web.call('guild.member.kick', onGuest);
  expect((await web.request('guild.member.get', onGuest)).status).toBe(404);
  expect(await refusal()).toBeUndefined();
  await web.call('guild.member.kick', { ...onGuest, permanent: true });
  expect(await refusal()).toBe('banned you');
});

test("an edit keeps a message's reactions and pin, and a visitor reacts only with emoji", async () => {
  const { url, web } = await start();
  const guest = visitor(url, 'lobby');
  const id = await guest.say('hi');
  await Promise.all([
    web.react('lobby', id, '👍'),
    web.call('pin.create', { channel_id: 'lobby', message_id: id }),
    guest.edit(id, 'ho'),
  ]);
  await guest.react(id, '👍\ufe0f');
  expect(await guest.messages()).toMatchObject([
    { content: ['ho'], isPinned: true, reactions: [{ emoji: '👍', userIds: { length: 2 } }] },
  ]);
  await expect(guest.react(id, 'buy coins')).rejects.toThrow('must be an emoji');
});
