import { expect, test } from 'vitest';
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
