import { xml } from '@xmpp/client';
import { describe, expect, test } from 'vitest';
import { AUTHOR } from '../contract/bridged.js';
import { bytesAt } from '../contract/sides.js';
import { CHANNEL, startDiscord } from '../stand-ins/discord/index.js';
import { eventually, PIXEL } from '../support/basics.js';
import { listen } from '../support/events.js';
import { localAccount, startRelay } from '../support/relay.js';
import {
  body,
  breakableLine,
  CONFERENCE,
  DOMAIN,
  hint,
  LARGEST_UPLOAD,
  PASSWORD,
  ROOM,
  replacing,
  replyingTo,
  retracting,
  type ServerOptions,
  XMPP,
  type XmppServer,
  xmppAccount,
  xmppUser,
} from '../support/xmpp.js';

type Person = Awaited<ReturnType<typeof xmppUser>>;

interface Setup {
  account?: object;
  room?: string;
  ready?: boolean;
  /** What the room's owner does before Roomspan starts. */
  prepare?(alice: Person): Promise<unknown>;
}

export async function bridgeXmpp(server: XmppServer, { account, room = ROOM, ready, prepare }: Setup = {}) {
  const alice = await xmppUser(server, 'alice');
  await prepare?.(alice);
  const line = await breakableLine(server.port);
  const relay = await startRelay(
    {
      accounts: { xmpp: { ...xmppAccount({ ...server, port: line.port }), ...account }, web: localAccount('lobby') },
      bridges: { main: [`xmpp/${room}`, 'web/lobby'] },
    },
    { ready },
  );
  const inLobby = () => relay.web.texts('lobby');
  const copyOf = (text: string) =>
    eventually(async () => (await relay.web.list('lobby')).find(({ content }) => content.endsWith(text)));
  /** The lobby's texts, once all that the room has seen so far has crossed. */
  const settled = async () => {
    const id = await alice.say('settled');
    await copyOf('settled');
    await alice.retract(id);
    await eventually(async () => !(await inLobby()).includes('settled'));
    return inLobby();
  };
  const shown = (text: string) =>
    eventually(async () => (await alice.shown()).find((message) => message.text === text));
  return { alice, line, relay, web: relay.web, api: relay.as(XMPP), inLobby, copyOf, settled, shown };
}

/** What is particular to XMPP, and holds against the stand-in and a real server alike. */
export function xmppBehaviour(against: string, openServer: (options?: ServerOptions) => Promise<XmppServer>) {
  const inRoom = { guild_id: ROOM };

  describe(`XMPP's particulars against ${against}`, () => {
    test('a wrong password is named, and not logged', async () => {
      const { relay } = await bridgeXmpp(await openServer(), { account: { password: 'not-the-one' }, ready: false });
      await expect.poll(relay.log).toContain('refused the login (not-authorized); check jid and password');
      expect(relay.log()).not.toContain('not-the-one');
    });

    test('styling and /me cross both ways, and typed text stays plain', async () => {
      const { alice, web, settled, shown } = await bridgeXmpp(await openServer());
      await alice.say('*bold* and `a_b_`');
      await alice.say('/me _waves_');
      await alice.send(body('> _ <'), xml('unstyled', { xmlns: 'urn:xmpp:styling:0' }));
      expect(await settled()).toEqual(['<b>bold</b> and <code>a_b_</code>', '<i me><i>waves</i></i>', '&gt; _ &lt;']);
      for (const content of ['<b>b</b> *typed*', '<i me>nods</i>', '*typed*'])
        await web.post('lobby', AUTHOR + content);
      const { stanza } = await shown('<Remote Person> *typed*');
      expect(stanza.getChild('unstyled', 'urn:xmpp:styling:0')).toBeDefined();
      expect((await alice.texts()).slice(3, 5)).toEqual([
        '<Remote Person> *b* \u200b*typed*',
        '/me <Remote Person> nods',
      ]);
    });

    test("a reply's fallback is left out coming in, and added going out", async () => {
      const { alice, web, copyOf, shown } = await bridgeXmpp(await openServer());
      const id = await alice.say('🍕 lunch?');
      const fallback = xml(
        'fallback',
        { xmlns: 'urn:xmpp:fallback:0', for: 'urn:xmpp:reply:0' },
        xml('body', { start: '0', end: '11' }),
      );
      await alice.send(body('> 🍕 lunch?\nyes'), replyingTo(id), fallback);
      const question = await copyOf('lunch?');
      expect((await copyOf('yes')).content).toContain(`<quote id="${question.id}"/>yes`);
      await web.post('lobby', `<quote id="${question.id}"/>no`);
      const { stanza } = await shown('<web> no');
      expect(stanza.getChildText('body')).toBe('> alice: 🍕 lunch?\n<web> no');
      expect(stanza.getChild('reply').attrs).toMatchObject({ id, to: `${ROOM}/alice` });
    });

    test.each([true, false])('only the author corrects and retracts (occupant ids: %s)', async (hasOccupantIds) => {
      const server = await openServer({ hasOccupantIds });
      const { alice, web, settled, shown, copyOf } = await bridgeXmpp(server);
      const bob = await xmppUser(server, 'bob');
      const id = await alice.say('mien');
      await copyOf('mien');
      await web.post('lobby', 'copy');
      const copy = await shown('<web> copy');
      const claim = alice.heard.findLast(({ attrs }) => attrs.from === `${ROOM}/alice`)?.getChild('occupant-id');
      const asAlice = () =>
        xml('occupant-id', { xmlns: 'urn:xmpp:occupant-id:0', id: claim?.attrs.id ?? `${ROOM}/alice` });
      await bob.send(body('his'), replacing(alice.senderIdOf(id)), asAlice());
      await bob.send(retracting(id), body('fallback'), asAlice());
      await bob.send(retracting(id, xml('moderated', { xmlns: 'urn:xmpp:message-moderate:1' })));
      await bob.retract(copy.id);
      await alice.edit(id, 'mine');
      expect(await settled()).toEqual(['mine', 'copy', 'his']);
    });

    test.each([
      [true, ['corrected']],
      [false, ['first', 'corrected']],
    ])('a correction after leaving the room needs occupant ids (%s)', async (hasOccupantIds, texts) => {
      const server = await openServer({ hasOccupantIds });
      const { settled } = await bridgeXmpp(server);
      const bob = await xmppUser(server, 'bob');
      const id = await bob.say('first');
      await bob.leave();
      await bob.enter('bob');
      await bob.edit(id, 'corrected');
      expect(await settled()).toEqual(texts);
    });

    test("a moderator's retraction crosses, and the bot moderates once it may", async () => {
      const server = await openServer();
      const { alice, api, settled, copyOf } = await bridgeXmpp(server);
      const bob = await xmppUser(server, 'bob');
      const [spam, more] = [await bob.say('spam'), await bob.say('more')];
      await copyOf('more');
      await alice.moderate(spam);
      expect(await settled()).toEqual(['more']);
      expect((await api.request('message.delete', { channel_id: ROOM, message_id: more })).status).toBe(403);
      await alice.administer({ nick: 'bot', role: 'moderator' });
      await api.remove(ROOM, more);
      expect([await alice.texts(), await settled(), await api.list(ROOM)]).toEqual([[], [], []]);
    });

    test('catching up reads several pages, with corrections, retractions and reactions', async () => {
      const { alice, relay, web, settled, copyOf, api } = await bridgeXmpp(await openServer());
      const [typo, gone] = [await alice.say('tpyo'), await alice.say('gone')];
      await copyOf('gone');
      await relay.stop();
      const texts = Array.from({ length: 55 }, (_, n) => `m${n}`);
      for (const text of texts) await alice.say(text);
      const correction = await alice.edit(typo, 'typo');
      await alice.react(correction, '👍');
      await alice.retract(gone);
      const regretted = await alice.say('regretted');
      await alice.edit(regretted, 'still regretted');
      await alice.retract(regretted);
      await relay.start();
      expect(await settled()).toEqual(['typo', ...texts]);
      expect(await web.reactors('lobby', (await copyOf('typo')).id, '👍')).toEqual(['web']);
      expect(await api.texts(ROOM)).toEqual(['typo', ...texts]);
      expect(await api.call('message.get', { channel_id: ROOM, message_id: typo })).toMatchObject({ content: 'typo' });
    });

    test("the bot's reactions add up, also across a restart", async () => {
      const { alice, relay, api, shown } = await bridgeXmpp(await openServer());
      const id = await alice.say('vote');
      await api.react(ROOM, id, '👍');
      await relay.restart();
      await api.react(ROOM, id, '🎉');
      expect((await shown('vote')).reactions.get('bot')).toEqual(['👍', '🎉']);
    });

    test('text and files go as stanzas of their own, each once although an answer is lost, and go together', async () => {
      const { alice, web, relay, line, settled } = await bridgeXmpp(await openServer());
      line.loseAnswerTo(/a\.png<\/body>/);
      const sources = [await web.upload(PIXEL), await web.upload(PIXEL, 'image/png', 'b é.png')];
      const id = await web.post('lobby', `look${sources.map((src) => `<img src="${src}"/>`).join('')}`);
      await relay.drained();
      const [text, ...urls] = await alice.texts();
      expect([text, await Promise.all(urls.map(bytesAt))]).toEqual(['<web> look', [PIXEL, PIXEL]]);
      expect(await settled()).toHaveLength(1);
      await web.remove('lobby', id);
      await expect.poll(alice.texts).toEqual([]);
    });

    test.each([
      ['is too large', true, LARGEST_UPLOAD + 1],
      ['has nowhere to go', false, 10],
    ])('a file that %s goes as a link', async (_, takesFiles, size) => {
      const { alice, web, relay } = await bridgeXmpp(await openServer({ takesFiles }));
      await web.post('lobby', `<file src="${await web.upload(Buffer.alloc(size), 'application/zip', 'a.zip')}"/>`);
      await expect.poll(alice.texts).toEqual([expect.stringContaining(`: ${relay.url}/`)]);
    });

    test('a room takes its password from room_passwords, whatever the case of its name', async () => {
      const server = await openServer();
      const prepare = (owner: Person) => owner.configure({ roomsecret: 'sesame <&>' });
      const without = await bridgeXmpp(server, { prepare, account: { room_passwords: { [ROOM]: 'wrong-one' } } });
      expect(without.relay.log()).toContain('put the right password for the room in room_passwords');
      expect(without.relay.log()).not.toMatch(new RegExp(`wrong-one|${PASSWORD}`));
      await without.relay.stop();
      const room_passwords = { [ROOM.toUpperCase()]: 'sesame <&>' };
      const { web } = await startRelay({
        accounts: { xmpp: { ...xmppAccount(server), room_passwords, nick: 'Bridge é' }, web: localAccount('lobby') },
        bridges: { main: [`xmpp/Hall@${CONFERENCE}`, 'web/lobby'] },
      });
      await web.post('lobby', 'in');
      await expect.poll(without.alice.shown).toMatchObject([{ nick: 'Bridge é', text: '<web> in' }]);
    });

    test('a room that does not exist is not made', async () => {
      const { relay } = await bridgeXmpp(await openServer(), { room: `typo@${CONFERENCE}` });
      expect(relay.log()).toContain('the room does not exist; create it');
    });

    test("a nick that is taken gets an underscore, and its holder's messages cross", async () => {
      const { alice, web, settled } = await bridgeXmpp(await openServer(), { account: { nick: 'alice' } });
      await web.post('lobby', 'ours');
      await expect.poll(alice.shown).toMatchObject([{ nick: 'alice_' }]);
      await alice.say('theirs');
      expect(await settled()).toEqual(['ours', 'theirs']);
    });

    test('while the bot is banned, messages wait on both sides', async () => {
      const { alice, web, relay, inLobby } = await bridgeXmpp(await openServer());
      await alice.administer({ jid: XMPP.userId, affiliation: 'outcast' });
      await expect.poll(relay.log).toContain('the account is banned from the room');
      await web.post('lobby', 'kept');
      await alice.say('missed');
      await alice.administer({ jid: XMPP.userId, affiliation: 'none' });
      await expect.poll(alice.texts).toEqual(['missed', '<web> kept']);
      await expect.poll(inLobby).toEqual(['kept', 'missed']);
    });

    test('in a moderated room, messages wait until the bot has voice', async () => {
      const prepare = (owner: Person) => owner.configure({ moderatedroom: '1' });
      const { alice, web, relay } = await bridgeXmpp(await openServer(), { prepare });
      await web.post('lobby', 'kept');
      await expect.poll(relay.log).toContain('give the bot voice');
      await alice.administer({ nick: 'bot', role: 'participant' });
      await expect.poll(alice.texts).toEqual(['<web> kept']);
    });

    test('a room without an archive has messages, corrections and retractions, and quotes for replies', async () => {
      const { alice, web, relay, settled, copyOf } = await bridgeXmpp(await openServer({ archives: false }));
      const stamp = () => xml('stanza-id', { xmlns: 'urn:xmpp:sid:0', by: ROOM, id: 'made-up' });
      await alice.send(body('one'), stamp());
      await alice.send(body('two'), stamp());
      await alice.edit(await alice.say('there'), 'three');
      const id = await web.post('lobby', `<quote id="${(await copyOf('three')).id}"/>fuor`);
      await web.edit('lobby', id, 'four');
      await expect.poll(async () => (await alice.texts()).at(-1)).toBe('> Reply to alice: three\n<web> four');
      await web.remove('lobby', id);
      await expect.poll(alice.texts).toEqual(['one', 'two', 'three']);
      expect(await settled()).toEqual(['one', 'two', 'three']);
      expect(relay.log()).toContain('has no archive');
    });

    test('private messages and subjects do not cross, but what is not to be archived does', async () => {
      const { alice, settled } = await bridgeXmpp(await openServer());
      alice.write(xml('message', { to: `${ROOM}/bot`, type: 'chat' }, body('whispered')));
      alice.write(xml('message', { to: XMPP.userId, type: 'chat' }, body('direct')));
      alice.write(xml('message', { to: ROOM, type: 'groupchat' }, xml('subject', {}, 'topic')));
      await alice.send(body('fleeting'), hint('no-store'));
      expect(await settled()).toEqual(['fleeting']);
    });

    test('typing crosses both ways', async () => {
      const [server, discord] = [await openServer(), await startDiscord()];
      const alice = await xmppUser(server, 'alice');
      const relay = await startRelay({
        accounts: { xmpp: xmppAccount(server), discord: discord.account },
        bridges: { main: [`xmpp/${ROOM}`, `discord/${CHANNEL}`] },
      });
      await alice.send(xml('composing', { xmlns: 'http://jabber.org/protocol/chatstates' }));
      await expect.poll(() => discord.faults.seen(/^POST .*typing/)).toHaveLength(1);
      await relay.as(XMPP).call('typing.create', { channel_id: ROOM });
      await expect
        .poll(() => alice.heard.findLast((stanza) => stanza.getChild('composing'))?.attrs.from)
        .toBe(`${ROOM}/bot`);
    });

    test('a room is a guild whose members come, change and go', async () => {
      const server = await openServer();
      const { alice, api, relay } = await bridgeXmpp(server);
      const stream = await listen(relay.url);
      const bob = await xmppUser(server, 'bob');
      const { user, guild } = await stream.next('guild-member-added');
      expect([user.name, guild]).toEqual(['bob', { id: ROOM, name: 'The Hall' }]);
      await bob.enter('rob');
      expect((await stream.next('guild-member-updated')).user).toEqual({ id: user.id, name: 'rob' });
      expect((await api.call('guild.list')).data).toEqual([guild]);
      expect((await api.call('channel.list', inRoom)).data).toEqual([{ ...guild, type: 0 }]);
      const { data: members } = await api.call('guild.member.list', inRoom);
      expect(members.map(({ nick }: any) => nick).sort()).toEqual(['alice', 'bot', 'rob']);
      expect((await api.call('guild.role.list', inRoom)).data).toHaveLength(3);
      expect((await api.request('guild.get', { guild_id: `other@${DOMAIN}` })).status).toBe(404);

      const target = { ...inRoom, user_id: user.id };
      const role = async () => (await api.call('guild.member.role.list', target)).data[0].id;
      expect((await api.request('guild.member.kick', target)).status).toBe(403);
      await alice.administer({ jid: XMPP.userId, affiliation: 'admin' });
      await api.call('guild.member.role.unset', { ...target, role_id: 'participant' });
      await expect.poll(role).toBe('visitor');
      await api.call('guild.member.role.set', { ...target, role_id: 'participant' });
      await expect.poll(role).toBe('participant');
      await api.call('guild.member.kick', target);
      expect((await stream.next('guild-member-removed')).user.id).toBe(user.id);
      await bob.enter('bob');
      await eventually(async () => (await api.request('guild.member.get', target)).status === 200);
      await api.call('guild.member.kick', { ...target, permanent: true });
      await expect(bob.enter('bob')).rejects.toThrow('forbidden');
    });
  });
}
