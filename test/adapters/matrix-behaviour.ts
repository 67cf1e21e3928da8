import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { eventually, PIXEL } from '../support/basics.js';
import { type Homeserver, MATRIX, matrixUser } from '../support/matrix.js';
import { matrixAccount } from '../support/matrix-account.js';
import { localAccount, startRelay } from '../support/relay.js';
import { visitor } from '../support/visitor.js';

export async function bridgeMatrix({ url, relayPort }: Homeserver, roomOptions = {}) {
  const person = await matrixUser(url);
  const room = await person.createRoom(roomOptions);
  const relay = await startRelay({
    server: { port: relayPort },
    accounts: { matrix: matrixAccount(url), web: localAccount('lobby') },
    bridges: { main: [`matrix/${room.alias}`, 'web/lobby'] },
  });
  const shown = (text: string) =>
    eventually(async () => (await room.shown()).find(({ current }) => current.body === text));
  return { person, room, relay, web: relay.web, shown, inLobby: () => relay.web.texts('lobby') };
}

/** What is particular to Matrix, and holds against the stand-in and a real homeserver alike. */
export function matrixBehaviour(against: string, openHomeserver: () => Promise<Homeserver>) {
  describe(`Matrix's particulars against ${against}`, () => {
    test('each remote person has one ghost, which follows a rename', async () => {
      const { web, room, shown } = await bridgeMatrix(await openHomeserver());
      await web.post('lobby', '<author id="1" name="Same"/>a');
      await web.post('lobby', '<author id="2" name="Same"/>b');
      await web.post('lobby', '<author id="1" name="Ünï <b> 名前"/>c');
      const [a, b, c] = [await shown('a'), await shown('b'), await shown('c')];
      // Homeservers keep this id, so no later version may derive another.
      expect(a.sender).toBe('@_roomspan_local_841cce6f421fa7ce99eb:example.org');
      expect([b.sender === a.sender, c.sender === a.sender]).toEqual([false, true]);
      await expect.poll(async () => (await room.member(a.sender)).displayname).toBe('Ünï <b> 名前');
    });

    test('messages wait until the bot is invited', async () => {
      const { web, room, relay } = await bridgeMatrix(await openHomeserver(), { invite: [] });
      await web.post('lobby', 'early');
      expect(relay.log()).toContain(`invite ${MATRIX.userId}`);
      await room.moderate('invite', MATRIX.userId);
      await expect.poll(room.texts).toEqual(['early']);
    });

    test('after the bot is kicked, messages wait until it is invited again', async () => {
      const { web, room, relay } = await bridgeMatrix(await openHomeserver());
      await room.moderate('kick', MATRIX.userId);
      await expect.poll(relay.log).toContain(`invite ${MATRIX.userId}`);
      await web.post('lobby', 'kept');
      await room.moderate('invite', MATRIX.userId);
      await expect.poll(room.texts).toEqual(['kept']);
    });

    test('messages wait for an alias that does not exist yet', async () => {
      const { url, relayPort } = await openHomeserver();
      const name = `later-${Date.now()}`;
      const relay = await startRelay({
        server: { port: relayPort },
        accounts: { matrix: matrixAccount(url), web: localAccount('lobby') },
        bridges: { main: [`matrix/#${name}:example.org`, 'web/lobby'] },
      });
      await relay.web.post('lobby', 'one');
      const direct = { channel_id: `#${name}:example.org`, content: 'two' };
      expect((await relay.as(MATRIX).request('message.create', direct, { prefer: 'respond-async' })).status).toBe(202);
      await relay.web.post('lobby', 'three');
      const room = await (await matrixUser(url)).createRoom({}, name);
      await expect.poll(room.texts).toEqual(['one', 'two', 'three']);
      await expect.poll(() => relay.web.texts('lobby')).toEqual(['one', 'three', 'two']);
    });

    test('a room named by id in one bridge and by alias in another is one room', async () => {
      const { url, relayPort } = await openHomeserver();
      const room = await (await matrixUser(url)).createRoom();
      const { web, drained } = await startRelay({
        server: { port: relayPort },
        accounts: { matrix: matrixAccount(url), web: localAccount('lobby') },
        bridges: { one: [`matrix/${room.id}`, 'web/lobby'], two: [`matrix/${room.alias}`, 'web/lobby'] },
      });
      await web.post('lobby', 'out');
      await drained();
      await room.say('in');
      await expect.poll(() => web.texts('lobby')).toEqual(['out', 'in']);
      await drained();
      expect(await room.texts()).toEqual(['out', 'in']);
    });

    test('where the bot may not invite ghosts, it posts itself under the name', async () => {
      const { web, shown } = await bridgeMatrix(await openHomeserver(), {
        power_level_content_override: { invite: 50 },
      });
      const id = await web.post('lobby', '<author name="Remote"/>hi');
      expect((await shown('Remote: hi')).sender).toBe(MATRIX.userId);
      await web.edit('lobby', id, 'hello');
      expect((await shown('Remote: hello')).sender).toBe(MATRIX.userId);
    });

    test('a kicked ghost comes back, and a banned one is a dead letter', async () => {
      const { web, room, relay, shown } = await bridgeMatrix(await openHomeserver());
      await web.post('lobby', '<author name="Remote"/>one');
      const { sender } = await shown('one');
      await room.moderate('kick', sender);
      await web.post('lobby', '<author name="Remote"/>two');
      await shown('two');
      await room.moderate('ban', sender);
      await web.post('lobby', '<author name="Remote"/>three');
      await web.post('lobby', '<author name="Other"/>four');
      await expect.poll(room.texts).toEqual(['one', 'two', 'four']);
      expect(relay.deadLetters()).toEqual([`${sender} is banned from the room`]);
    });

    test("a stranger's edit, and a person's edit of a copy, change nothing", async () => {
      const homeserver = await openHomeserver();
      const { web, room, shown, inLobby } = await bridgeMatrix(homeserver, { preset: 'public_chat' });
      const stranger = await (await matrixUser(homeserver.url, 'Stranger')).join(room.id);
      await web.post('lobby', 'copy');
      await room.edit((await shown('copy')).event_id, 'forged');
      await stranger.edit(await room.say('true'), 'forged');
      await room.say('end');
      await expect.poll(inLobby).toEqual(['copy', 'true', 'end']);
    });

    test('an old reply fallback is stripped, and a typed quote is kept', async () => {
      const { room, inLobby } = await bridgeMatrix(await openHomeserver());
      const parent = await room.say('lunch?');
      await room.say('> <@a:example.org> lunch?\n\nyes', parent);
      await room.send({
        msgtype: 'm.text',
        body: '> <@a:example.org> lunch?\n\nsure',
        format: 'org.matrix.custom.html',
        formatted_body: '<mx-reply><blockquote>lunch?</blockquote></mx-reply><em>sure</em>',
        'm.relates_to': { 'm.in_reply_to': { event_id: parent } },
      });
      await room.say('> typed\n\nno', parent);
      await expect.poll(inLobby).toEqual(['lunch?', 'yes', '<em>sure</em>', '&gt; typed\n\nno']);
    });

    test('an image crosses as a link that serves its bytes and holds no token', async () => {
      const { person, room, relay } = await bridgeMatrix(await openHomeserver());
      const url = await person.upload(PIXEL, 'image/png');
      await room.send({ msgtype: 'm.image', body: 'my cat', filename: 'cat.png', url });
      const message = await eventually(async () => (await visitor(relay.url, 'lobby').messages())[0]);
      expect(message).toMatchObject({ content: ['my cat'], files: [{ title: 'cat.png', isImage: true }] });
      const { path } = message.files[0];
      expect(Buffer.from(await (await fetch(relay.url + path)).arrayBuffer())).toEqual(PIXEL);
      expect(Buffer.from(path.split('/').at(-1), 'base64url').toString()).toMatch(
        new RegExp(`^internal:matrix/${MATRIX.userId}/signed/[\\w-]+/media/${url.slice(6)}$`),
      );
    });

    test('what is written while Roomspan is down arrives afterwards, in order', async () => {
      const { room, relay, inLobby } = await bridgeMatrix(await openHomeserver());
      await relay.stop();
      await room.edit(await room.say('on'), 'one');
      await room.redact(await room.say('gone'));
      await room.say('two');
      await relay.start();
      await expect.poll(inLobby).toEqual(['one', 'two']);
    });

    test('past catch_up the latest cross and the others are counted, and with it off none do', async () => {
      const { room, relay, inLobby } = await bridgeMatrix(await openHomeserver());
      const config = readFileSync(relay.file, 'utf8');
      const missWith = async (limit: string, texts: string[]) => {
        await relay.stop();
        writeFileSync(relay.file, config.replace('adapter: matrix', `$&\n    catch_up: ${limit}`));
        for (const text of texts) await room.say(text);
        await relay.start();
      };
      await missWith('2', ['a', 'b', 'c', 'd', 'e']);
      const crossed = ['[3 messages from while the bridge was away did not cross]', 'd', 'e'];
      await expect.poll(inLobby).toEqual(crossed);
      await room.say('live');
      await expect.poll(inLobby).toEqual([...crossed, 'live']);
      await missWith('off', ['f']);
      await room.say('end');
      await expect.poll(inLobby).toEqual([...crossed, 'live', 'end']);
    });
  });
}
