import { describe, expect, test } from 'vitest';
import { CHANNEL, startDiscord } from '../stand-ins/discord/index.js';
import { listen } from '../support/events.js';
import { type Homeserver, matrixUser } from '../support/matrix.js';
import { localAccount, startRelay } from '../support/relay.js';

export const AS_USER = { names: { shown: 'in the text' } };

type Bot = Awaited<ReturnType<typeof matrixUser>>;
const withToken = ({ token }: Bot) => ({ token });

export async function bridgeAsUser({ url }: Homeserver, login: (bot: Bot) => object = withToken, ready = true) {
  const [person, bot] = [await matrixUser(url), await matrixUser(url, 'Bridge')];
  const room = await person.createRoom({ invite: [bot.id] });
  await room.say('before the bridge');
  const relay = await startRelay(
    {
      accounts: { matrix: { adapter: 'matrix', homeserver: url, ...login(bot) }, web: localAccount('lobby') },
      bridges: { main: [`matrix/${room.alias}`, 'web/lobby'] },
    },
    { ready },
  );
  return { person, bot, room, relay, web: relay.web, inLobby: () => relay.web.texts('lobby') };
}

/** What is particular to an ordinary user, and holds against the stand-in and a real homeserver alike. */
export function matrixAsUser(against: string, openHomeserver: () => Promise<Homeserver>) {
  describe(`an ordinary Matrix user against ${against}`, () => {
    test('starts from now, and puts the name before the text', async () => {
      const { room, web, inLobby } = await bridgeAsUser(await openHomeserver());
      await web.post('lobby', '<author id="1" name="A &lt;b&gt;"/>hello');
      await expect.poll(room.texts).toEqual(['before the bridge', 'A <b>: hello']);
      await room.say('hi');
      await expect.poll(inLobby).toEqual(['hello', 'hi']);
    });

    test('signs in by name and password, and again once its session has been ended', async () => {
      const login = ({ id, password }: Bot) => ({ user: id.slice(1).split(':')[0], password });
      const { bot, room, relay, web, inLobby } = await bridgeAsUser(await openHomeserver(), login);
      expect((await relay.as({ platform: 'matrix', userId: bot.id }).call('login.get')).status).toBe(1);
      await bot.call('POST', 'client/v3/logout/all', {});
      await web.post('lobby', 'kept');
      await room.say('meanwhile');
      await expect.poll(async () => (await room.texts()).filter((text) => text === 'web: kept')).toEqual(['web: kept']);
      await expect.poll(inLobby).toEqual(['kept', 'meanwhile']);
      expect(relay.log()).not.toContain(bot.password);
    });

    test.each<[string, (bot: Bot) => object]>([
      ['check user and password', ({ id }) => ({ user: id, password: 'must-stay-secret' })],
      ['the homeserver rejects the token', () => ({ token: 'must-stay-secret' })],
      ['not of @other:example.org; check user', ({ token }) => ({ user: '@other:example.org', token })],
    ])('a wrong login is named: %s', async (cause, login) => {
      const { relay } = await bridgeAsUser(await openHomeserver(), login, false);
      await expect.poll(relay.log).toContain(cause);
      expect(relay.log()).not.toContain('must-stay-secret');
    });

    test('a gap longer than one answer of /sync crosses whole and in order', async () => {
      const { room, relay, inLobby } = await bridgeAsUser(await openHomeserver());
      await relay.stop();
      const missed = Array.from({ length: 110 }, (_, n) => `missed ${n}`);
      for (const text of missed) await room.say(text);
      await relay.start();
      await room.say('live');
      await expect.poll(async () => (await inLobby()).at(-1)).toBe('live');
      const { data, next } = await relay.web.call('message.list', { channel_id: 'lobby', limit: 100 });
      const earlier = await relay.web.call('message.list', { channel_id: 'lobby', limit: 100, next });
      const texts = [...earlier.data, ...data].map(({ content }: any) => content.replace(/^<author[^>]*>/, ''));
      expect(texts).toEqual([...missed, 'live']);
    });

    test('after a kick, messages wait until it is invited again', async () => {
      const { bot, room, relay, web, inLobby } = await bridgeAsUser(await openHomeserver());
      await room.moderate('kick', bot.id);
      await expect.poll(relay.log).toContain(`invite ${bot.id}`);
      await web.post('lobby', 'kept');
      await room.moderate('invite', bot.id);
      await expect.poll(room.texts).toEqual(['before the bridge', 'web: kept']);
      await room.say('back');
      await expect.poll(inLobby).toEqual(['kept', 'back']);
    });

    test("a program hears of an invitation, but not of a new room's past", async () => {
      const { person, bot, relay } = await bridgeAsUser(await openHomeserver());
      const stream = await listen(relay.url);
      const other = await person.createRoom({ invite: [], name: 'Other' });
      await other.say('old');
      await other.moderate('invite', bot.id);
      const request = await stream.next('guild-request');
      expect(request).toMatchObject({ guild: { id: other.id, name: 'Other' }, user: { id: person.id } });
      const api = relay.as({ platform: 'matrix', userId: bot.id });
      await api.call('guild.approve', { message_id: request.message.id, approve: true });
      await other.say('new');
      expect((await stream.next('message-created')).message.content).toBe('new');
    });

    test('typing crosses', async () => {
      const [{ url }, discord] = [await openHomeserver(), await startDiscord()];
      const [person, bot] = [await matrixUser(url), await matrixUser(url)];
      const room = await person.createRoom({ invite: [bot.id] });
      await startRelay({
        accounts: { matrix: { adapter: 'matrix', homeserver: url, token: bot.token }, discord: discord.account },
        bridges: { main: [`matrix/${room.id}`, `discord/${CHANNEL}`] },
      });
      const typing = `client/v3/rooms/${encodeURIComponent(room.id)}/typing/${person.id}`;
      await person.call('PUT', typing, { typing: true, timeout: 5000 });
      await expect.poll(() => discord.faults.seen(/^POST \S+\/typing/).length).toBe(1);
    });
  });
}
