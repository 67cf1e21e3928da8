import { expect, test } from 'vitest';
import { CHANNEL, DISCORD, startDiscord } from '../stand-ins/discord/index.js';
import { TOKEN } from '../support/api.js';
import { eventually } from '../support/basics.js';
import { bridgeDiscord } from '../support/discord.js';
import { listen, openSocket } from '../support/events.js';
import { localAccount, startRelay } from '../support/relay.js';
import { visitor } from '../support/visitor.js';

const start = (more = {}, options = {}) => startRelay({ accounts: { web: localAccount('a') }, ...more }, options);

test('READY comes first, and a PING is answered with or without a body', async () => {
  const { url, web } = await start();
  const { frames, send, ready } = await listen(url);
  expect(frames[0].op).toBe(4);
  expect(ready).toMatchObject(await web.call('meta'));
  expect(ready).toMatchObject({ logins: [await web.call('login.get')], proxy_urls: ['internal:'] });
  send(1);
  send(1, {});
  await expect.poll(() => frames.slice(1).map(({ op }) => op)).toEqual([2, 2]);
});

test('a client resumes across restarts with all that it missed, once, and without login events', async () => {
  const { url, web, restart } = await start();
  const first = await listen(url);
  await web.post('a', 'one');
  const { sn } = await first.next('message-created');
  await web.post('a', 'two');
  await restart();
  expect(await first.closed).toEqual([1001, 'Roomspan is stopping']);
  await web.post('a', 'three');
  await restart();

  const [resumed, older, fresh] = [
    await listen(url, { sn }),
    await listen(url, { sequence: sn }),
    await listen(url, { sn: null }),
  ];
  const ahead = await listen(url, { sn: 1e9 });
  await web.post('a', 'four');
  for (const client of [resumed, older]) await expect.poll(client.contents).toEqual(['two', 'three', 'four']);
  for (const client of [fresh, ahead]) await expect.poll(client.contents).toEqual(['four']);
  expect(resumed.events).toHaveLength(3);
  const numbers = [sn, ...resumed.events.map((event) => event.sn)];
  expect(numbers).toEqual([...new Set(numbers)].sort((a, b) => a - b));
  expect(resumed.events.map(({ id }) => id)).toEqual(numbers.slice(1));
});

test('a replay runs into live events without a gap or a repeat', async () => {
  const { url, web } = await start();
  const post = (n: number) =>
    web.request('message.create', { channel_id: 'a', content: `${n}` }, { prefer: 'respond-async' });
  for (let n = 0; n < 300; n++) await post(n);
  const listening = listen(url, { sn: 0 });
  for (let n = 300; n < 400; n++) await post(n);
  await expect.poll((await listening).contents).toEqual(Array.from({ length: 400 }, (_, n) => `${n}`));
});

test('expired events are not replayed, the gap is told, and the numbers keep rising', async () => {
  const { url, web, restart, query } = await start({ storage: { keep_events: '1s' } });
  const guest = visitor(url, 'a');
  await guest.say('old');
  const [{ newest }] = query('SELECT max(sn) AS newest FROM events');
  await eventually(() => query('SELECT max(at) AS at FROM events')[0].at < Date.now() - 1000);
  const late = await listen(url, { sn: 1 });
  expect(late.ready._roomspan.missed).toBe(true);
  await web.post('a', 'new');
  await expect.poll(late.contents).toEqual(['new']);
  await restart();
  expect(query('SELECT min(sn) AS oldest FROM events')[0].oldest).toBeGreaterThan(newest);
  // What is not bridged leaves the id map with its event. The room's own history stays.
  expect(query('SELECT content FROM messages')).toEqual([{ content: 'new' }]);
  expect(await web.texts('a')).toEqual(['old', 'new']);
});

test('each breach of the protocol closes the connection with its code and cause', async () => {
  const { url } = await start({}, { streamDeadlines: { identifyMs: 1000, pingMs: 200 } });
  const identify = (body: object) => JSON.stringify({ op: 3, body });
  const cases: [string[], number, string][] = [
    [[], 4008, 'no IDENTIFY'],
    [['{"op":1}'], 4008, 'no IDENTIFY'],
    [[identify({ token: TOKEN })], 4009, 'no PING'],
    [[identify({ token: 'wrong' })], 4004, 'token'],
    [['{"op":3}'], 4004, 'token'],
    [['{'], 4000, 'not valid JSON'],
    [['null'], 4000, 'JSON object'],
    [[identify({ token: TOKEN, sn: 'x' })], 4000, 'sn:'],
    [['['.repeat(1000)], 4000, 'deep'],
    [['x'.repeat(70_000)], 1009, ''],
  ];
  await Promise.all(
    cases.map(async ([frames, code, cause]) => {
      const client = await openSocket(url);
      for (const frame of frames) client.socket.send(frame);
      expect(await client.closed).toEqual([code, expect.stringContaining(cause)]);
      expect(client.frames).toHaveLength(code === 4009 ? 1 : 0);
    }),
  );
});

test('a client that stops reading is closed, holds up no other, and resumes with nothing lost', async () => {
  const { url, web } = await start({}, { streamDeadlines: { readMs: 100 } });
  const [stuck, healthy] = [await listen(url), await listen(url)];
  stuck.socket.pause();
  const count = 600;
  await Promise.all(Array.from({ length: count }, (_, n) => web.post('a', `${n} ${'x'.repeat(30_000)}`)));
  await expect.poll(() => healthy.events.length).toBe(count);
  // Longer than the deadline, whenever the stall began.
  await new Promise((resolve) => setTimeout(resolve, 1500));
  stuck.socket.resume();
  expect((await stuck.closed)[0]).toBe(4010);
  const resumed = await listen(url, { sn: stuck.events.at(-1).sn });
  await expect
    .poll(() => [...stuck.events, ...resumed.events].map(({ sn }) => sn))
    .toEqual(healthy.events.map(({ sn }) => sn));
});

test("without a token the stream is open to this machine's programs, and not to another site's page", async () => {
  const { url } = await start({ server: { token: null, public_url: null } });
  expect((await listen(url, { token: 'undefined' })).ready.logins).toHaveLength(1);
  await expect(openSocket(url, { origin: 'https://other.example' })).rejects.toThrow('403');
  await expect(openSocket(url, { host: 'rebound.example' })).rejects.toThrow('403');
  await expect(openSocket(`${url}/elsewhere`)).rejects.toThrow('404');
});

test('an outage is an update of the login, which is never removed', async () => {
  const { relay, gateway } = await bridgeDiscord();
  const stream = await listen(relay.url);
  gateway.drop();
  await stream.next('login-updated', ({ login }) => login.status === 1);
  expect(stream.events.map(({ type, login }) => `${type} ${login.platform} ${login.status}`)).toEqual([
    'login-updated discord 4',
    'login-updated discord 1',
  ]);
});

test('a login is announced only once it has a user', async () => {
  const discord = await startDiscord();
  discord.world.token = 'a-token-that-does-not-tell-its-bot';
  const release = discord.faults.hold(/gateway/);
  const { relay } = await bridgeDiscord({ discord, account: { token: discord.world.token }, ready: false });
  const stream = await listen(relay.url);
  expect(stream.ready.logins.map(({ platform }: any) => platform)).toEqual(['local']);
  release();
  await stream.next('login-updated', ({ login }) => login.status === 1);
  expect(stream.events[0]).toMatchObject({ type: 'login-added', login: { user: { id: DISCORD.userId } } });
});

test('a message of several parts is one event, and is named by its first part from then on', async () => {
  const { relay, world } = await bridgeDiscord({ unpaced: true });
  const stream = await listen(relay.url);
  const onDiscord = ({ platform }: any) => platform === 'discord';
  const long = 'word '.repeat(900).trim();
  const [first, , last] = await relay.as(DISCORD).call('message.create', { channel_id: CHANNEL, content: long });
  world.post({ content: 'yes', replyTo: last.id });
  world.react(last.id, '👍');
  expect((await stream.next('message-created', onDiscord)).message).toMatchObject({ id: first.id, content: long });
  expect((await stream.next('message-created', onDiscord)).message.content).toContain(`<quote id="${first.id}">`);
  expect((await stream.next('reaction-added', onDiscord)).message.id).toBe(first.id);
  await relay.as(DISCORD).remove(CHANNEL, last.id);
  world.post({ content: 'end' });
  await stream.next('message-created', ({ message }) => message.content === 'end');
  expect(stream.events.filter((event) => onDiscord(event) && event.type === 'message-deleted')).toMatchObject([
    { message: { id: first.id } },
  ]);
});

test('content reaches clients with the attributes that they cannot do without', async () => {
  const { url, web } = await start();
  const stream = await listen(url);
  await web.post(
    'a',
    '<emoji name="wave"/><button id="b">go</button><a href="https://example.org"><b>bold</b></a><a>bare</a>',
  );
  await expect
    .poll(stream.contents)
    .toEqual([
      '<emoji name="wave" id="wave"/><button id="b" type="action">go</button><b><a href="https://example.org">bold</a></b>bare',
    ]);
});
