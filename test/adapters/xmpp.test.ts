import { xml } from '@xmpp/client';
import { expect, test } from 'vitest';
import { serviceOf } from '../../adapters/xmpp/discovery.js';
import { Settings } from '../../adapters/xmpp/settings.js';
import { startXmpp } from '../stand-ins/xmpp/index.js';
import { errorFor } from '../stand-ins/xmpp-stream.js';
import { eventually, PIXEL } from '../support/basics.js';
import { body, ROOM, replyingTo } from '../support/xmpp.js';
import { bridgeXmpp, xmppBehaviour } from './xmpp-behaviour.js';

xmppBehaviour('the stand-in', startXmpp);

type Server = Awaited<ReturnType<typeof startXmpp>>;
const botOn = ({ sessions }: Server) => [...sessions].find(({ username }) => username === 'bot') as any;

/** Answers the bot's next message with an error. */
function refuseNext({ hooks }: Server, type: string, condition: string) {
  hooks.intercept = (session, stanza) => {
    if (session.username !== 'bot' || !stanza.is('message')) return false;
    hooks.intercept = () => false;
    session.send(errorFor(stanza, type, condition));
    return true;
  };
}

test('it works over a WebSocket', async () => {
  const server = await startXmpp();
  const { alice, web, settled } = await bridgeXmpp(server, { account: { service: server.addresses.ws } });
  await web.post('lobby', 'out');
  await expect.poll(alice.texts).toEqual(['<web> out']);
  await alice.say('in');
  expect(await settled()).toEqual(['out', 'in']);
});

test('a self-ping notices that the room has dropped the bot without a word', async () => {
  const server = await startXmpp();
  const { alice, inLobby } = await bridgeXmpp(server, { account: { ping_every: '100ms' } });
  server.rooms.get(ROOM)?.occupants.delete('bot');
  await alice.say('unheard');
  await expect.poll(inLobby).toEqual(['unheard']);
});

test('so does a send, which then waits', async () => {
  const server = await startXmpp();
  const { alice, web } = await bridgeXmpp(server);
  server.rooms.get(ROOM)?.occupants.delete('bot');
  await web.post('lobby', 'kept');
  await expect.poll(alice.texts).toEqual(['<web> kept']);
});

test("a room's rate limit is waited out, and a refused message does not hold up the next", async () => {
  const server = await startXmpp();
  const { alice, web, relay } = await bridgeXmpp(server);
  refuseNext(server, 'wait', 'policy-violation');
  await web.post('lobby', 'slow').then(relay.drained);
  refuseNext(server, 'modify', 'not-acceptable');
  for (const text of ['rude', 'next']) await web.post('lobby', text);
  await expect.poll(alice.texts).toEqual(['<web> slow', '<web> next']);
  expect(relay.deadLetters()).toEqual(['the XMPP server answered not-acceptable']);
});

test('a send in doubt is found behind later pages, although the room has changed its id', async () => {
  const server = await startXmpp({ hasOccupantIds: false });
  const { alice, web, relay } = await bridgeXmpp(server);
  const room: any = server.rooms.get(ROOM);
  server.hooks.intercept = (session, stanza) => {
    if (session.username !== 'bot' || !stanza.is('message')) return false;
    server.hooks.intercept = () => false;
    session.fail('connection-timeout');
    stanza.attrs.id = 'changed';
    room.receive(session, stanza);
    for (let n = 0; n < 60; n++)
      room.receive(
        room.occupants.get('alice').session,
        xml('message', { to: ROOM, type: 'groupchat' }, xml('store', { xmlns: 'urn:xmpp:hints' })),
      );
    return true;
  };
  await web.post('lobby', 'once').then(relay.drained);
  expect(await alice.texts()).toEqual(['<web> once']);
});

test('catching up goes by time when the archive has lost the last message that crossed', async () => {
  const server = await startXmpp();
  const { alice, relay, settled } = await bridgeXmpp(server);
  await settled();
  await relay.stop();
  server.rooms.get(ROOM)?.archive.splice(0);
  await alice.say('missed');
  await relay.start();
  expect(await settled()).toEqual(['missed']);
});

test('past the limit the newest cross, and the gap is told', async () => {
  const { alice, relay, inLobby } = await bridgeXmpp(await startXmpp(), { account: { catch_up: 2 } });
  await relay.stop();
  for (const text of 'abcde') await alice.say(text);
  await relay.start();
  await expect.poll(inLobby).toEqual([expect.stringContaining('[3 messages'), 'd', 'e']);
});

test('what was written before the room was bridged does not cross, but can be replied to', async () => {
  let id = '';
  const prepare = async (owner: any) => {
    id = await owner.say('old');
  };
  const { alice, relay, settled } = await bridgeXmpp(await startXmpp(), { prepare });
  await relay.restart();
  await alice.say('new', id);
  expect(BigInt(id)).toBeGreaterThan(2n ** 53n);
  expect(await settled()).toEqual([expect.stringMatching(/old.*new$/)]);
});

test('odd stanzas are passed over, and broken XML only costs the session', async () => {
  const server = await startXmpp();
  const { alice, settled } = await bridgeXmpp(server);
  const from = `${ROOM}/alice`;
  const groupchat = (...children: any[]) => xml('message', { type: 'groupchat', from }, ...children);
  const forwarded = xml('forwarded', { xmlns: 'urn:xmpp:forward:0' }, groupchat(body('unasked')));
  for (const stanza of [
    xml('message', { type: 'groupchat' }, body('from nobody')),
    xml('message', { from: ROOM }, xml('result', { xmlns: 'urn:xmpp:mam:2', id: '1', queryid: 'q' }, forwarded)),
    xml('presence', { from: `${ROOM}/ghost`, type: 'unavailable' }),
    groupchat(xml('reactions', { xmlns: 'urn:xmpp:reactions:0' })),
    groupchat(body('replayed'), xml('delay', { xmlns: 'urn:xmpp:delay', from: ROOM })),
    groupchat(body(' \n')),
    groupchat(body('no file'), xml('x', { xmlns: 'jabber:x:oob' }, xml('url', {}, 'about:blank'))),
  ]) {
    botOn(server).send(stanza);
  }
  expect(await settled()).toEqual(['no file']);
  botOn(server).write('<a></b>');
  await alice.send(body('after'), replyingTo(''));
  expect(await settled()).toEqual(['no file', 'after']);
});

test('a text that grows when it is escaped is split to fit a stanza', async () => {
  const { alice, web, relay } = await bridgeXmpp(await startXmpp());
  await web.post('lobby', '&amp;'.repeat(3000)).then(relay.drained);
  expect((await alice.texts()).join('').replaceAll('<web> ', '')).toBe('&'.repeat(3000));
});

test('an upload has only the allowed headers, and one that is refused becomes a link', async () => {
  const server = await startXmpp();
  const { alice, web, relay } = await bridgeXmpp(server);
  server.hooks.slotHeaders = [xml('header', { name: 'cOOkie' }, 'a=\nb'), xml('header', { name: 'X-Other' }, 'c')];
  await web.post('lobby', `<img src="${await web.upload(PIXEL)}"/>`).then(relay.drained);
  expect([server.requests[0].cookie, server.requests[0]['x-other']]).toEqual(['a=b', undefined]);
  server.faults.add({ on: /^PUT/, answer: { status: 403 } });
  await web.post('lobby', `<img src="${await web.upload(PIXEL)}"/>`).then(relay.drained);
  expect((await alice.texts()).at(-1)).toContain(`: ${relay.url}/`);
  expect(relay.log()).not.toContain('Bearer');
});

test('without upload_url, no file goes to or comes from an unencrypted private host', async () => {
  const server = await startXmpp();
  const { alice, web, relay, copyOf } = await bridgeXmpp(server, { account: { upload_url: undefined } });
  await web.post('lobby', `<img src="${await web.upload(PIXEL)}"/>`).then(relay.drained);
  expect(relay.log()).toContain('see upload_url');
  await alice.sendFile('a b.png', 'image/png', PIXEL);
  await alice.say('end');
  await copyOf('end');
  expect(server.faults.requests.map(({ line }) => line)).toEqual([expect.stringMatching(/^PUT .*a b\.png/)]);
});

test('a correction of a message that is only a file keeps the file', async () => {
  const { alice, api } = await bridgeXmpp(await startXmpp());
  const image = `<img src="${await api.upload(PIXEL)}"/>`;
  const id = await api.post(ROOM, image);
  const [url] = await alice.texts();
  await api.edit(ROOM, id, `caption${image}`);
  expect(await alice.texts()).toEqual([`caption\n${url}`]);
});

test("a change of the room's name is noticed", async () => {
  const { alice, api } = await bridgeXmpp(await startXmpp());
  await alice.configure({ roomname: 'Annex' });
  const name = async () => (await api.call('channel.get', { channel_id: ROOM })).name;
  await eventually(async () => (await name()) !== 'The Hall');
  expect(await name()).toBe('Annex');
});

test("without service, the domain's hosts are tried in turn, or else the domain itself", async () => {
  const record = (name: string, priority: number) => ({ name, priority, weight: 0, port: 5000 + priority });
  const lookUp = async (name: string) => {
    if (name !== '_xmpp-client._tcp.chat.test') throw new Error('ENOTFOUND');
    return [record('b.test', 2), record('', 0), record('a.test', 1)];
  };
  expect(await Promise.all([0, 1, 2].map((attempt) => serviceOf('chat.test', attempt, lookUp)))).toEqual([
    'xmpp://a.test:5001',
    'xmpp://b.test:5002',
    'xmpp://a.test:5001',
  ]);
  expect(await serviceOf('other.test', 0, lookUp)).toBe('xmpp://other.test:5222');
});

test('the settings have defaults, and refuse what is no address', () => {
  const given = { jid: 'Bridge@Chat.test', password: 'x' };
  expect(Settings.parse(given)).toMatchObject({ jid: 'bridge@chat.test', nick: 'bridge', tls_verify: true });
  for (const wrong of [
    { jid: 'chat.test' },
    { jid: 'a@chat.test/b' },
    { service: 'chat.test:5222' },
    { room_passwords: { hall: 'x' } },
  ]) {
    expect(Settings.safeParse({ ...given, ...wrong }).success).toBe(false);
  }
});
