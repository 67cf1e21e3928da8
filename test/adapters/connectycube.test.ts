import { xml } from '@xmpp/client';
import { expect, test } from 'vitest';
import { Settings } from '../../adapters/connectycube/settings.js';
import { AUTH_KEY, CUBE, PASSWORD, SEND_MESSAGE, startConnectyCube } from '../stand-ins/connectycube/index.js';
import { BOT, GROUP, jidOf, OTHER, PERSON, PRIVATE, PUBLIC, roomOf } from '../stand-ins/connectycube/world.js';
import { download, sourceIn } from '../support/api.js';
import { eventually, PIXEL } from '../support/basics.js';
import { listen } from '../support/events.js';
import { localAccount, startRelay } from '../support/relay.js';

const AUTHOR = '<author id="7" name="Remote Person"/>';
const body = (text: string) => xml('body', {}, text);

async function bridged({ account = {}, ready = true, room = GROUP, overTcp = false } = {}) {
  const cube = await startConnectyCube();
  const chat_url = cube.xmpp.addresses[overTcp ? 'tcp' : 'ws'];
  const relay = await startRelay(
    {
      accounts: { cube: { ...cube.account, chat_url, ...account }, web: localAccount('lobby') },
      bridges: { main: [`cube/${room}`, 'web/lobby'] },
    },
    { ready },
  );
  const api = relay.as(CUBE);
  return {
    ...cube,
    relay,
    api,
    web: relay.web,
    status: async (method: string, params: object) => (await api.request(method, params)).status,
    inLobby: () => relay.web.texts('lobby'),
    signals: (child: string) => cube.xmpp.state.received.filter((stanza) => stanza.getChild(child)),
    write: (stanza: unknown) => [...cube.xmpp.sessions][0].write(String(stanza)),
    async send(...texts: string[]) {
      for (const text of texts) await relay.web.post('lobby', AUTHOR + text);
      await relay.drained();
      return cube.world.messages.map(({ message }) => message.replace('Remote Person: ', ''));
    },
  };
}

test.each([
  [{ account: { password: 'wrong-secret' } }, 'check application_id, auth_key, login and password'],
  [{ account: { auth_key: 'wrong-secret' } }, 'No application found'],
  [{ account: { chat_domain: 'other.test' } }, 'host-unknown'],
  [{ room: '5c094c0ce588ce6856f87000' }, 'add the user to its occupants'],
])('names what is wrong with %j, and no secret', async (setup, cure) => {
  const { relay, tokens } = await bridged({ ...setup, ready: false });
  await expect.poll(relay.log).toContain(cure);
  for (const secret of ['wrong-secret', PASSWORD, AUTH_KEY, ...tokens]) expect(relay.log()).not.toContain(secret);
});

test("does not pair a server of one's own with the vendor's chat", () => {
  const account = { application_id: '1', auth_key: 'k', login: 'l', password: 'p' };
  expect(Settings.safeParse(account).success).toBe(true);
  expect(Settings.safeParse({ ...account, api_url: 'http://127.0.0.1' }).error?.message).toContain('needs chat_url');
});

test('logs in again when the session has expired, and waits out a 429', async () => {
  const { tokens, faults, send } = await bridged();
  tokens.clear();
  expect(await send('one')).toEqual(['one']);
  expect(faults.seen(/^POST \/session/)).toHaveLength(2);
  faults.add({ on: SEND_MESSAGE, answer: { status: 429, headers: { 'retry-after': '0.2' } } });
  expect(await send('two', 'three')).toEqual(['one', 'two', 'three']);
});

test('works over TCP, in a public dialog that it subscribes to, for a user whose id is past 2^53', async () => {
  const { world, web, api } = await bridged({ overTcp: true, room: PUBLIC });
  world.dialog(PUBLIC).occupants_ids.push(OTHER);
  world.post('hi', { chat_dialog_id: PUBLIC, sender_id: OTHER });
  await expect.poll(() => web.list('lobby')).toMatchObject([{ content: `<author id="${OTHER}" name="other"/>hi` }]);
  expect((await api.list(PUBLIC))[0].user.id).toBe(OTHER);
  const { data } = await api.call('guild.member.list', { guild_id: PUBLIC });
  expect(data.map(({ user }: any) => user.id)).toEqual([BOT, PERSON, OTHER]);
});

test('announces an edit and typing by XMPP, without what XML forbids', async () => {
  const { api, world, signals } = await bridged();
  const id = await api.post(GROUP, 'first');
  await api.edit(GROUP, id, 'a &lt;b&gt; \uffff');
  const [edit] = signals('replace');
  expect(edit.attrs).toMatchObject({ to: roomOf(GROUP), type: 'groupchat' });
  expect(edit.getChild('replace')?.attrs).toEqual({ xmlns: 'urn:xmpp:message-correct:0', id, last: 'true' });
  expect(edit.getChild('extraParams')?.getChildText('dialog_id')).toBe(GROUP);
  expect([edit.getChildText('body'), world.message(id).message]).toEqual(['a <b> \ufffd', 'a <b> \ufffd']);
  await api.call('typing.create', { channel_id: PRIVATE });
  await expect.poll(() => signals('composing')[0]?.attrs).toMatchObject({ to: jidOf(PERSON), type: 'chat' });
});

test("passes a person's typing on to another dialog", async () => {
  const { account, world, xmpp } = await startConnectyCube();
  await startRelay({ accounts: { cube: account }, bridges: { main: [`cube/${PRIVATE}`, `cube/${GROUP}`] } });
  const composing = xml('composing', { xmlns: 'http://jabber.org/protocol/chatstates' });
  [...xmpp.sessions][0].send(xml('message', { type: 'chat', from: `${jidOf(PERSON)}/a` }, composing));
  world.push(GROUP, PERSON, [composing]);
  const shown = () => xmpp.state.received.flatMap((stanza) => (stanza.getChild('composing') ? stanza.attrs.to : []));
  await expect.poll(() => shown().sort()).toEqual([roomOf(GROUP), jidOf(PERSON)]);
});

test.each([GROUP, PRIVATE])('drops a private message that only claims to be in %s', async (room) => {
  const { world, write, inLobby } = await bridged({ room });
  const claim = xml('extraParams', {}, xml('dialog_id', {}, room));
  write(xml('message', { type: 'chat', id: world.newId(), from: `${jidOf(OTHER)}/a` }, body('claimed'), claim));
  world.post('real', { chat_dialog_id: room });
  await expect.poll(inLobby).toEqual(['real']);
});

test("follows an admin's deletion, but not a bystander's deletion or edit", async () => {
  const { world, inLobby } = await bridged();
  const [kept, moderated] = [world.post('kept'), world.post('moderated', { sender_id: OTHER })];
  world.push(GROUP, OTHER, [xml('remove', { xmlns: 'urn:xmpp:message-delete:0', id: kept._id })]);
  world.push(GROUP, OTHER, [body('changed'), xml('replace', { xmlns: 'urn:xmpp:message-correct:0', id: kept._id })]);
  world.remove(moderated._id, PERSON);
  world.post('end');
  await expect.poll(inLobby).toEqual(['kept', 'end']);
});

test('passes on once what is only pushed, only stored, or stored under another id', async () => {
  const { world, inLobby } = await bridged({ account: { poll_every: '100ms' } });
  world.push(GROUP, PERSON, [body('pushed')]);
  await expect.poll(inLobby).toEqual(['pushed']);
  world.store('stored');
  world.store('renamed');
  world.push(GROUP, PERSON, [body('renamed')], [xml('save_to_history', {}, '1')], 'not-an-object-id');
  await expect.poll(inLobby).toEqual(['pushed', 'stored', 'renamed']);
  world.store('polled');
  await expect.poll(inLobby).toEqual(['pushed', 'stored', 'renamed', 'polled']);
});

test("catches up over several pages and on edits, whatever the senders' clocks say, and marks nothing read", async () => {
  const { world, relay, faults, inLobby } = await bridged();
  const early = world.post('from the future', { date_sent: world.now() + 86_400 });
  await expect.poll(inLobby).toHaveLength(1);
  await relay.restart();
  await relay.stop();
  world.skipped += 5;
  world.edit(early._id, 'edited');
  const texts = Array.from({ length: 230 }, (_, n) => `m${n}`);
  for (const text of texts) world.store(text);
  world.store('unreadable', { sender_id: null });
  world.skipped += 5;
  world.store('from the past', { date_sent: 1000 });
  faults.add({ on: /skip=90/, answer: { status: 429, headers: { 'retry-after': '0.1' } } });
  await relay.start();
  const stored = () => relay.query('SELECT content FROM messages ORDER BY id').map(({ content }) => content);
  await expect.poll(stored).toEqual(['edited', ...texts, 'from the past']);
  expect(world.messages.filter(({ read }) => read)).toEqual([]);
});

test('pages through messages that share their seconds', async () => {
  const { world, api } = await bridged();
  const texts = [...'abcdefghij'];
  for (const [n, text] of texts.entries()) world.store(text, { date_sent: 1000 + Math.floor(n / 4) });
  const seen: string[] = [];
  let next: string | undefined;
  do {
    const page = await api.call('message.list', { channel_id: GROUP, limit: 3, next });
    seen.unshift(...page.data.map(({ content }: any) => content));
    next = page.next;
  } while (next);
  expect(seen).toEqual(texts);
});

test("serves files however they are named, keeps them through an edit, and passes on nobody's token", async () => {
  const { world, relay, account, inLobby } = await bridged();
  const { id, uid } = world.addBlob('a.png', 'image/png', PIXEL);
  const url = `${account.api_url}/blobs/${uid}?token=senders-token`;
  const posts = [{ id }, { id: uid }, { url }].map((name) =>
    world.post('', { attachments: [{ type: 'image', ...name }] }),
  );
  world.edit(posts[0]._id, 'caption');
  world.post('', { attachments: [{ type: 'location', data: '{"lat":50.5,"lng":36.25}' }] });
  await expect.poll(inLobby).toHaveLength(4);
  const contents = await inLobby();
  for (const content of contents.slice(0, 3)) expect(await download(relay.url, sourceIn(content))).toEqual(PIXEL);
  expect(contents[0]).toMatch(/^caption<img/);
  expect(contents[3]).toContain('Location: 50.5, 36.25');
  expect(contents.join()).not.toContain('token');
});

test('uploads a file once, although its message is sent again', async () => {
  const { faults, storage, web, send, world } = await bridged();
  faults.add({ on: SEND_MESSAGE, answer: { status: 503 } });
  await send(`<img src="${await web.upload(PIXEL)}"/>`);
  expect(storage.faults.seen(/^POST/)).toHaveLength(1);
  const { id, uid } = world.blobs.at(-1);
  expect(world.messages).toMatchObject([{ attachments: [{ type: 'image', id, uid, 'content-type': 'image/png' }] }]);
});

test('skips stanzas that make no sense, and loses nothing at broken XML', async () => {
  const { world, write, relay, inLobby } = await bridged();
  const inRoom = `type="groupchat" from="${roomOf(GROUP)}/${PERSON}"`;
  for (const inner of ['', '<remove/>', '<reactions><reaction/></reactions>'])
    write(`<message ${inRoom}>${inner}</message>`);
  write('<message type="chat"><body>from nobody</body></message>');
  write(`<message type="headline" from="${jidOf(PERSON)}"><body>signal</body></message>`);
  world.post('one');
  await expect.poll(inLobby).toEqual(['one']);
  expect(relay.log()).not.toMatch(/warn|error/);
  write('<message></broken>');
  world.post('two');
  await expect.poll(inLobby).toEqual(['one', 'two']);
});

test('holds messages while it is out of the dialog', async () => {
  const { world, relay, web, send } = await bridged();
  world.kick(GROUP, BOT);
  await eventually(() => relay.log().includes('add the user to its occupants'));
  await web.post('lobby', `${AUTHOR}waiting`);
  world.dialog(GROUP).occupants_ids.push(BOT);
  expect(await send()).toEqual(['waiting']);
});

test('serves dialogs, members, roles and users', async () => {
  const { api, status, world } = await bridged();
  const ids = async (method: string, params: object) => (await api.call(method, params)).data.map(({ id }: any) => id);
  expect(await api.call('guild.get', { guild_id: GROUP })).toEqual({ id: GROUP, name: 'Friday' });
  expect(await ids('channel.list', { guild_id: GROUP })).toEqual([GROUP]);
  expect(await ids('guild.role.list', { guild_id: GROUP })).toEqual(['owner', 'admin']);
  expect(await ids('guild.member.role.list', { guild_id: GROUP, user_id: PERSON })).toEqual(['owner']);
  expect(await api.call('user.get', { user_id: OTHER })).toEqual({ id: OTHER, name: 'other' });
  expect(await api.call('user.channel.create', { user_id: PERSON })).toEqual({ id: PRIVATE, type: 1 });

  const { id } = await api.call('channel.create', { guild_id: GROUP, data: { name: 'Side' } });
  await api.call('channel.update', { channel_id: id, data: { name: 'Aside' } });
  expect(await api.call('channel.get', { channel_id: id })).toEqual({ id, type: 0, name: 'Aside' });
  const other = { guild_id: id, user_id: OTHER };
  await api.call('guild.member.role.set', { ...other, role_id: 'admin' });
  expect(await api.call('guild.member.get', other)).toMatchObject({ user: { id: OTHER }, roles: [{ id: 'admin' }] });
  await api.call('guild.member.role.unset', { ...other, role_id: 'admin' });
  await api.call('guild.member.kick', other);
  expect(world.dialog(id)).toMatchObject({ admins_ids: [], occupants_ids: [BOT, PERSON] });
  expect(await status('guild.member.get', other)).toBe(404);
  await api.call('channel.delete', { channel_id: id });
  expect(world.dialog(id)).toBeUndefined();

  for (let n = 0; n < 100; n++) world.addDialog({ type: 2, name: `${n}`, occupants_ids: [BOT] });
  const first = await api.call('guild.list', {});
  expect(first.data.length + (await ids('guild.list', { next: first.next })).length).toBe(101);
});

test('refuses what the platform does not allow, and ids that would name more', async () => {
  const { status, world } = await bridged();
  const [one, two] = [world.store('one')._id, world.store('two')._id];
  const member = { guild_id: GROUP, user_id: OTHER };
  world.dialog(GROUP).admins_ids = [];
  const refusals: [string, object, number][] = [
    ['message.delete', { channel_id: GROUP, message_id: one }, 403],
    ['message.delete', { channel_id: GROUP, message_id: `${one},${two}` }, 404],
    ['message.delete', { channel_id: PRIVATE, message_id: one }, 404],
    ['message.list', { channel_id: GROUP, next: 'x' }, 400],
    ['reaction.delete', { channel_id: GROUP, message_id: one, emoji_id: '👍', user_id: PERSON }, 403],
    ['channel.delete', { channel_id: GROUP }, 403],
    ['channel.delete', { channel_id: `${GROUP},${PRIVATE}` }, 404],
    ['guild.get', { guild_id: PRIVATE }, 404],
    ['guild.member.kick', { ...member, permanent: true }, 400],
    ['guild.member.role.set', { ...member, role_id: 'owner' }, 400],
    ['user.get', { user_id: '1' }, 404],
  ];
  for (const [method, params, expected] of refusals) expect(await status(method, params), method).toBe(expected);
  expect(world.messages).toHaveLength(2);
});

test('reports both halves of a changed reaction', async () => {
  const { world, relay } = await bridged();
  const stream = await listen(relay.url);
  const { _id } = world.post('vote');
  world.react(_id, { add: '👎' });
  world.react(_id, { add: '👍', remove: '👎' });
  const isHere = ({ message }: any) => message.id === _id;
  expect(await stream.next('reaction-removed', isHere)).toMatchObject({ emoji: { id: '👎' }, user: { id: PERSON } });
  const added = stream.events.filter((event) => event.type === 'reaction-added' && isHere(event));
  expect(added.map(({ emoji }) => emoji.id)).toEqual(['👎', '👍']);
});
