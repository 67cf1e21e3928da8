import { expect, onTestFinished, test } from 'vitest';
import { QQ, startKoishi } from '../stand-ins/koishi.js';
import { download, sourceIn } from '../support/api.js';
import { eventually, PIXEL } from '../support/basics.js';
import { listen } from '../support/events.js';
import { localAccount, startRelay } from '../support/relay.js';
import { visitor } from '../support/visitor.js';

const CREATE = /message\.create/;

async function start({ account = {}, features = undefined as string[] | undefined, ready = true } = {}) {
  const koishi = await startKoishi(features);
  onTestFinished(() => koishi.drop());
  const relay = await startRelay(
    {
      accounts: { qq: { ...koishi.account, ...account }, web: localAccount('lobby') },
      bridges: { main: ['qq/group', 'web/lobby'] },
    },
    { ready },
  );
  const sent = () => koishi.messages.map(({ content }) => content);
  return { ...koishi, relay, web: relay.web, api: relay.as(QQ), sent, inLobby: () => relay.web.texts('lobby') };
}

test("a person's message, reply, edit, reaction and deletion come in, and only those of the chosen login", async () => {
  const { say, raise, web, inLobby } = await start();
  raise({
    type: 'message-created',
    login: { platform: 'qq', user: { id: '9' } },
    channel: { id: 'group' },
    user: { id: '1' },
    message: { id: 'x', content: 'other' },
  });
  say('1', 'teh <at id="3" name="Third"/>');
  say('2', '<quote id="1"/>yes');
  say('3', '<quote id="old"><user id="4" name="Elder"/>long ago</quote>still');
  say('1', 'the plan', undefined, 'message-updated');
  const reaction = { channel: { id: 'group' }, user: { id: '20002' }, message: { id: '1' } };
  for (const id of ['👍', '🎉']) raise({ ...reaction, type: 'reaction-added', emoji: { id } });
  raise({ ...reaction, type: 'reaction-deleted', message: { id: '1', content: '🎉' } });
  say('3', '', undefined, 'message-deleted');
  say('4', '<face id="14"/>');
  await expect.poll(inLobby).toEqual(['the plan', 'yes', '<face id="14"/>[a message that only qq can show]']);
  const [first, second] = await web.list('lobby');
  expect(second.content).toBe(`<author id="20002" name="QQ User"/><quote id="${first.id}"/>yes`);
  expect([await web.reactors('lobby', first.id, '👍'), await web.reactors('lobby', first.id, '🎉')]).toEqual([
    ['web'],
    [],
  ]);
});

test('a copy names its author in the text too, does not come back, and is deleted with all that it became', async () => {
  const { web, relay, sent, uploads, say, inLobby, messages, faults } = await start();
  const id = await web.post('lobby', `<author id="7" name="A"/>look<img src="${await web.upload(PIXEL)}"/>`);
  await relay.drained();
  expect([sent(), uploads]).toEqual([
    ['<author id="7" name="A"/><b>A</b>: look', '<img src="internal:qq/10001/_tmp/1"/>'],
    [PIXEL],
  ]);
  say('1', `<quote id="${messages[1].id}"/>nice`);
  await expect.poll(inLobby).toHaveLength(2);
  expect((await web.list('lobby'))[1].content).toContain(`<quote id="${id}"/>nice`);
  await web.edit('lobby', id, 'look!');
  await visitor(relay.url, 'lobby').react(id, '👍');
  await relay.drained();
  expect(messages).toHaveLength(2);
  expect(faults.seen(/reaction\.create/)[0].body).toEqual({
    channel_id: 'group',
    message_id: messages[0].id,
    emoji_id: '👍',
    emoji: '👍',
  });
  await web.remove('lobby', id);
  await expect.poll(sent).toEqual([]);
  expect(JSON.stringify(faults.requests)).not.toContain('_roomspan');
});

test('with names: element the author stands only in the element', async () => {
  const { web, sent } = await start({ account: { names: 'element' } });
  await web.post('lobby', '<author id="7" name="A"/>hi');
  await expect.poll(sent).toEqual(['<author id="7" name="A"/>hi']);
});

test("the server's files are fetched through it, inline ones are stored, and local ones are dropped", async () => {
  const { say, relay, inLobby, faults } = await start();
  const sources = [
    'internal:qq/10001/image/a',
    'https://hotlink.example/a.png',
    `data:image/png;base64,${PIXEL.toString('base64')}`,
  ];
  for (const [index, src] of [...sources, 'internal:qq/10001/../../../inner', 'file:///etc/hostname'].entries())
    say(`${index}`, `<img src="${src}"/>`);
  await expect.poll(inLobby).toHaveLength(5);
  const addresses = (await inLobby()).map(sourceIn);
  expect(await Promise.all(addresses.slice(0, 3).map((address) => download(relay.url, address)))).toEqual([
    PIXEL,
    PIXEL,
    PIXEL,
  ]);
  await expect(download(relay.url, addresses[3])).rejects.toThrow('404');
  expect([addresses[4], faults.seen(/inner/)]).toEqual([undefined, []]);
});

test('it resumes from its stored cursor after its own restart, and follows a server that counts anew', async () => {
  const { say, drop, relay, identifies, inLobby } = await start();
  say('1', 'one');
  await expect.poll(inLobby).toEqual(['one']);
  await relay.stop();
  for (const text of ['two', 'three']) say(text, text);
  await relay.start();
  await expect.poll(inLobby).toEqual(['one', 'two', 'three']);
  drop({ restart: true });
  await eventually(() => identifies.length === 3);
  say('4', 'four');
  await expect.poll(inLobby).toHaveLength(4);
  drop();
  await expect.poll(() => identifies.map(({ sn }) => sn)).toEqual([undefined, 1, 3, 1]);
});

test('numeric ids are exact, and a faulty field or frame costs no other message', async () => {
  const { raise, api, relay, inLobby } = await start();
  const stream = await listen(relay.url);
  raise(
    '{"type":"message-created","channel":{"id":"group","type":9},"guild":null,"member":{"joined_at":"then"},"user":{"id":1122334455667788991},"message":{"id":1122334455667788993,"content":"one"}}',
  );
  raise('{"broken');
  raise({
    type: 'message-created',
    channel: { id: 'group' },
    user: { id: '1' },
    message: { id: '2', content: `${'<b>'.repeat(101)}x${'</b>'.repeat(101)}` },
  });
  raise({
    type: 'guild-member-added',
    guild: { id: 'group' },
    member: { roles: ['admin'] },
    user: { id: '5' },
    referrer: { a_b: null },
  });
  await expect.poll(inLobby).toEqual(['one', expect.stringContaining('cannot be read')]);
  expect(await stream.next('message-created')).toMatchObject({
    platform: 'qq',
    user: { id: '1122334455667788991' },
    message: { id: '1122334455667788993' },
  });
  expect(await stream.next('guild-member-added')).toMatchObject({
    member: { roles: [{ id: 'admin' }] },
    referrer: { a_b: null },
  });
  const guild = await api.call('guild.get', { guild_id: 'group' });
  expect([guild.id, await download(relay.url, guild.avatar)]).toEqual(['1122334455667788991', PIXEL]);
});

test("the login has the server's features, and a referrer goes back as it came", async () => {
  const { api, web, relay, faults } = await start({ features: ['message.create', 'guild.plain'] });
  expect((await api.call('login.get')).features).toEqual([
    'bridge.list',
    'login.get',
    'message.copies',
    'message.create',
    'upload.create',
  ]);
  await api.call('message.create', { channel_id: 'group', content: 'hi', referrer: { msg_Id: null } });
  expect(faults.seen(CREATE)[0].body).toEqual({ channel_id: 'group', content: 'hi', referrer: { msg_Id: null } });
  await web.edit('lobby', await web.post('lobby', 'one'), 'two');
  await relay.drained();
  expect(faults.seen(CREATE).map(({ body }) => body.content.replace(/<.*>:? ?/, ''))).toEqual([
    'hi',
    'one',
    '(edited) two',
  ]);
});

test('a send whose answer is lost is known by its echo, and one that keeps failing frees its lane', async () => {
  const { web, relay, faults, sent } = await start({ account: { names: 'element' } });
  faults.add({ on: CREATE, afterActing: true, reset: true });
  faults.add({ on: /cursed/, times: Number.POSITIVE_INFINITY, answer: { status: 500 } });
  for (const text of ['same', 'same', 'cursed', 'last']) await web.post('lobby', text);
  await relay.drained();
  expect(sent().map((content) => content.split('/>')[1])).toEqual(['same', 'same', 'last']);
  expect(relay.deadLetters()).toEqual(['the Satori server answered 500 to 5 attempts']);
});

test("messages wait while the server's login is offline", async () => {
  const { raise, login, web, api, sent } = await start();
  raise({ type: 'login-updated', login: { ...login, status: 4 } });
  await expect.poll(async () => (await api.call('login.get')).status).toBe(4);
  await web.post('lobby', 'kept');
  expect(sent()).toEqual([]);
  raise({ type: 'login-updated' });
  await expect.poll(sent).toHaveLength(1);
});

test.each([
  [{ token: 'wrong-secret' }, 'rejects the token'],
  [{ user_id: '7' }, 'has no login qq 7 for this token; it has: qq 10001'],
])('a wrong setting is named (%#)', async (account, cause) => {
  const { relay } = await start({ account, ready: false });
  await expect.poll(relay.log).toContain(cause);
  expect(relay.log()).not.toContain('secret');
});
