import { describe, expect, test } from 'vitest';
import { linkIn, openPlaza, STAND_INS } from '../cases/plaza.js';
import { CHANNEL, EXECUTE_WEBHOOK, startDiscord, user } from '../stand-ins/discord/index.js';
import { startIrc } from '../stand-ins/irc/index.js';
import { satori } from '../support/api.js';
import { eventually, PIXEL } from '../support/basics.js';
import { listen } from '../support/events.js';
import { ircAccount, ircUser } from '../support/irc.js';
import { localAccount, startRelay } from '../support/relay.js';
import { visitor } from '../support/visitor.js';
import { failTwice } from './trouble.js';

const GRETA = user('77', 'greta_real', { global_name: 'Greta Real' });
const REPLACE = { replace: [{ pattern: 'key-\\w+', with: 'key-hidden' }] };
const RENAME = { replace_names: [{ pattern: '^(Greta Real|Mia|ivy\\w+)$', with: 'Staff' }] };
const IGNORE = { ignore: { patterns: ['^!private'] } };

const inThread = (event_id: string, body: string) => ({
  msgtype: 'm.text',
  body,
  'm.relates_to': { rel_type: 'm.thread', event_id },
});

/** A plaza in which one room has rules. `leaks` quotes whatever the other rooms and their events show of `hidden`. */
async function openWithRules(source: 'discord' | 'matrix' | 'irc', rules: object) {
  const plaza = await openPlaza(STAND_INS, { rooms: { [source]: rules } });
  const { discord, stoat, matrix, relay, web, on, settle } = plaza;
  const stream = await listen(relay.url);
  const leaks = async (hidden: RegExp) => {
    await settle();
    await web.post('lobby', 'last event');
    await stream.next('message-created', ({ message }) => message.content.includes('last event'));
    const shown = {
      discord: [discord.messages, discord.threads],
      matrix: await matrix.events(),
      stoat: stoat.messages,
      irc: on.irc(),
      'message.list': await web.list('lobby'),
      page: await visitor(relay.url, 'lobby').messages(),
      events: stream.events.filter(({ login }) => login.platform !== source),
    };
    return Object.entries(shown).flatMap(([place, value]) => {
      const text = JSON.stringify(value);
      const at = place === source ? -1 : text.search(hidden);
      return at < 0 ? [] : `${place}: ${text.slice(Math.max(0, at - 60), at + 40)}`;
    });
  };
  return { ...plaza, stream, leaks };
}

/** Puts a message into Discord's history of which Roomspan never hears. */
function postUnheard(discord: Awaited<ReturnType<typeof startDiscord>>['world'], content: string): string {
  const message = { ...discord.post({ content: 'hello' }), id: discord.nextId(), author: GRETA, content };
  discord.messages.push(message);
  return message.id;
}

describe('threads', () => {
  test('a name and a label that come from the root have its replacements', async () => {
    const { matrix, discord, find, leaks } = await openWithRules('matrix', REPLACE);
    await matrix.send(inThread(await matrix.say('use key-s3cret'), 'thanks'));
    expect(await leaks(/s3cret/)).toEqual([]);
    expect([discord.threads[0].name, await find.irc('thanks')]).toEqual([
      'use key-hidden',
      '<Mia> [use key-hidden] thanks',
    ]);
  });

  test("they have the root's replacements also when another room starts the thread", async () => {
    const { matrix, discord, find, leaks } = await openWithRules('discord', REPLACE);
    discord.post({ content: 'use key-s3cret' });
    await matrix.send(inThread((await find.matrix('use key')).event_id, 'thanks'));
    expect(await leaks(/s3cret/)).toEqual([]);
    expect(await find.irc('thanks')).toBe('<Mia> [use key-hidden] thanks');
  });

  test('a name that a person gave is replaced', async () => {
    const { discord, find, leaks } = await openWithRules('discord', REPLACE);
    discord.post({ channel_id: discord.openThread('about key-s3cret').id, content: 'thanks' });
    expect(await leaks(/s3cret/)).toEqual([]);
    expect(await find.irc('thanks')).toBe('<Discord User> [about key-hidden] thanks');
  });

  test('an ignored root gives no name and no label', async () => {
    const { matrix, on, leaks } = await openWithRules('matrix', IGNORE);
    await matrix.send(inThread(await matrix.say('!private s3cret'), 'thanks'));
    expect(await leaks(/s3cret/)).toEqual([]);
    expect(on.irc()).toContainEqual(expect.stringMatching(/thanks$/));
  });
});

describe('quotes', () => {
  const posters = {
    knows: (discord: any, content: string) => discord.post({ author: GRETA, content }).id,
    'does not know': postUnheard,
  };

  describe.each(['knows', 'does not know'] as const)('of a parent that the id map %s', (kind) => {
    test('have its replacements and its replaced name', async () => {
      const { discord, find, leaks } = await openWithRules('discord', { ...REPLACE, ...RENAME });
      discord.post({ content: 'noted', replyTo: posters[kind](discord, 'use key-s3cret') });
      expect(await leaks(/s3cret|greta/i)).toEqual([]);
      expect(await find.irc('noted')).toBe('<Discord User> (re Staff: use key-hidden) noted');
    });

    test.each([
      ['text', IGNORE],
      ['author', { ignore: { users: [GRETA.id] } }],
      ["author's name", { ignore: { names: ['^Greta'] } }],
    ])('have no excerpt if its %s is ignored', async (_, rules) => {
      const { discord, on, leaks } = await openWithRules('discord', rules);
      discord.post({ content: 'noted', replyTo: posters[kind](discord, '!private s3cret') });
      expect(await leaks(/s3cret/)).toEqual([]);
      expect(on.irc()).toContainEqual(expect.stringMatching(/noted$/));
    });
  });

  test('of a parent that was edited into ignored text do not show that text, whoever replies', async () => {
    const { discord, matrix, relay, on, find, settle, leaks } = await openWithRules('discord', IGNORE);
    const { id } = discord.post({ content: 'harmless' });
    const [onMatrix, onWeb] = [await find.matrix('harmless'), await find.web('harmless')];
    discord.edit(id, '!private s3cret');
    await settle();
    discord.post({ content: 'noted', replyTo: id });
    await matrix.say('noted', onMatrix.event_id);
    await visitor(relay.url, 'lobby').say('noted', onWeb.id);
    expect(await leaks(/s3cret/)).toEqual([]);
    expect(on.irc().filter((line) => line.endsWith('noted'))).toHaveLength(3);
  });

  test('in the event of a reply to a copy read as that copy does', async () => {
    const { discord, matrix, relay, stream, find, leaks } = await openWithRules('discord', { ...REPLACE, ...RENAME });
    discord.post({ author: GRETA, content: 'use key-s3cret' });
    await matrix.say('noted', (await find.matrix('use key')).event_id);
    await visitor(relay.url, 'lobby').say('me too', (await find.web('use key')).id);
    expect(await leaks(/s3cret|greta/i)).toEqual([]);
    const isReply = ({ login, message }: any) => login.platform === 'local' && message.content.endsWith('me too');
    expect(JSON.stringify((await stream.next('message-created', isReply)).message)).toContain('use key-hidden');
  });
});

describe('notes of a reaction, a pin and a deletion', () => {
  async function reactPinAndDelete({ matrix, settle }: Awaited<ReturnType<typeof openWithRules>>, id: string) {
    await settle();
    await matrix.react(id, '👍');
    await matrix.setState('m.room.pinned_events', { pinned: [id] });
    await settle();
    await matrix.redact(id);
  }

  test('have the replacements and the replaced names', async () => {
    const plaza = await openWithRules('matrix', { ...REPLACE, ...RENAME });
    await reactPinAndDelete(plaza, await plaza.matrix.say('use key-s3cret'));
    expect(await plaza.leaks(/s3cret|\bMia\b/)).toEqual([]);
    expect(plaza.on.irc().slice(1, 4)).toEqual([
      '* Staff reacted with 👍 to Staff: use key-hidden',
      '* Staff pinned Staff: use key-hidden',
      '* A message by Staff was deleted',
    ]);
  });

  test('do not show an edit that was ignored', async () => {
    const plaza = await openWithRules('matrix', IGNORE);
    const id = await plaza.matrix.say('harmless');
    await plaza.find.irc('harmless');
    await plaza.matrix.edit(id, '!private s3cret');
    await reactPinAndDelete(plaza, id);
    expect(await plaza.leaks(/s3cret/)).toEqual([]);
  });
});

describe('a replaced name', () => {
  test("stands in the copy's events and in message.list", async () => {
    const { discord, find, leaks } = await openWithRules('discord', RENAME);
    const { id } = discord.post({ author: GRETA, content: 'hello' });
    await find.web('hello');
    discord.edit(id, 'hello all');
    expect(await leaks(/greta/i)).toEqual([]);
    expect((await find.web('hello all')).content).toContain('name="Staff"');
  });

  test('is not given away by an id that is the name', async () => {
    const { irc, ivy, find, leaks } = await openWithRules('irc', RENAME);
    await irc.say('hello');
    expect(await leaks(new RegExp(ivy.nick))).toEqual([]);
    expect((await find.web('hello')).content).toContain('name="Staff"');
  });

  test('stands in a mention of that person', async () => {
    const { discord, find, leaks } = await openWithRules('discord', RENAME);
    discord.post({ content: `ask <@${GRETA.id}>`, mentions: [GRETA] });
    expect(await leaks(/greta/i)).toEqual([]);
    expect(await find.irc('ask')).toBe('<Discord User> ask @Staff');
  });
});

describe('replacements', () => {
  test("hold for a file's name", async () => {
    const { matrix, mia, on, leaks } = await openWithRules('matrix', REPLACE);
    await matrix.send({ msgtype: 'm.image', body: 'key-s3cret.png', url: await mia.upload(PIXEL, 'image/png') });
    expect(await leaks(/s3cret/)).toEqual([]);
    expect(on.discord()[0].attachments).toMatchObject([{ filename: 'key-hidden.png' }]);
  });

  test("hold for a link's address", async () => {
    const { discord, find, leaks } = await openWithRules('discord', REPLACE);
    discord.post({ content: '[docs](https://example.org/?k=key-s3cret) or https://example.org/key-s3cret' });
    expect(await leaks(/s3cret/)).toEqual([]);
    expect(await find.irc('docs')).toBe(
      '<Discord User> docs (https://example.org/?k=key-hidden) or https://example.org/key-hidden',
    );
  });
});

describe('the link to the whole of a long message', () => {
  async function shareLongText(rules: object, otherBridges: object = {}) {
    const { port } = await startIrc();
    const irc = await (await ircUser(port, 'ivy')).join();
    const accounts = { irc: ircAccount(port, 'bot'), web: localAccount('lobby', 'mirror') };
    const main = { rooms: ['web/lobby', `irc/${irc.name}`], max_lines: 1, ...rules };
    const relay = await startRelay({ accounts, bridges: { ...otherBridges, main } });
    const id = await relay.web.post('lobby', '<author name="Ann"/>one\ntwo\nthree\nuse key-s3cret');
    const link = await eventually(() => irc.heard().map(linkIn).find(Boolean));
    return { relay, accounts, id, read: async () => (await fetch(link)).text() };
  }

  test("has the replacements of the bridge that it crossed, which need not be the room's first", async () => {
    const { read } = await shareLongText(REPLACE, { first: ['web/lobby', 'web/mirror'] });
    expect(await read()).toBe('one\ntwo\nthree\nuse key-hidden');
  });

  test('does not show the replaced text once the bridge is removed', async () => {
    const { relay, accounts, read } = await shareLongText(REPLACE);
    expect(await read()).toContain('key-hidden');
    await relay.reload({ accounts });
    expect(await read()).not.toContain('s3cret');
  });

  test('does not show an edit that was ignored', async () => {
    const { relay, id, read } = await shareLongText(IGNORE);
    await relay.web.edit('lobby', id, '!private the door code is 4711').then(relay.drained);
    expect(await read()).not.toContain('4711');
  });
});

describe('a reload while messages wait', () => {
  const rooms = [`discord/${CHANNEL}`, 'web/lobby', 'web/mirror'];

  /** Gives what Discord shows in the end. */
  async function reloadWhileWaiting(rules: object, texts: string[], bridges: Record<string, object>) {
    const { account, faults, world } = await startDiscord();
    const accounts = { discord: account, web: localAccount('lobby', 'mirror') };
    const relay = await startRelay({ accounts, bridges: { main: { rooms, ...rules } } });
    const outage = failTwice(faults, EXECUTE_WEBHOOK, 503);
    const greta = visitor(relay.url, 'lobby', { name: 'Greta Real' });
    for (const text of texts) await greta.say(text);
    await outage.reached();
    await relay.reload({ accounts, bridges });
    outage.end();
    await relay.drained();
    return world.messages.map(({ author, content }) => `${author.username}: ${content}`);
  }

  test.each([
    ['takes their target room out', { main: { rooms: rooms.slice(1), ...REPLACE, ...RENAME } }],
    ['removes their bridge', {}],
  ])('leaves them their replacements when it %s', async (_, bridges) => {
    const shown = await reloadWhileWaiting({ ...REPLACE, ...RENAME }, ['use key-s3cret', 'or key-0ther'], bridges);
    expect(shown).toEqual(['Staff: use key-hidden', 'Staff: or key-hidden']);
  });

  test('stops those that a new ignore matches', async () => {
    const texts = ['!private one', 'public', '!private two'];
    expect(await reloadWhileWaiting({}, texts, { main: { rooms, ...IGNORE } })).toEqual(['Greta Real: public']);
  });
});

test('a message that a limited token asks for by its origin keeps the rules of the room where it began', async () => {
  const token = 'token-for-the-web-account';
  const relay = await startRelay({
    server: { tokens: { news: { token, accounts: ['web'] } } },
    accounts: { inner: localAccount('board'), web: localAccount('news', 'staff') },
    bridges: { main: [{ room: 'inner/board', direction: 'in', ...REPLACE, ...RENAME }, 'web/news'] },
  });
  const [web, stream] = [satori(relay.url, undefined, token), await listen(relay.url, { token })];
  await relay.as({ platform: 'local', userId: 'inner' }).post('board', '<author name="Greta Real"/>use key-s3cret');
  const { id } = (await stream.next('message-created'))._roomspan;
  const answer = await web.call('message.create', {
    channel_id: 'staff',
    content: 'x',
    _roomspan: { id, revision: 0 },
  });
  await stream.next('message-created', ({ channel }) => channel.id === 'staff');
  expect(await web.texts('staff')).toEqual(['use key-hidden']);
  const seen = [answer, stream.events, await web.list('news'), await web.list('staff')];
  expect(JSON.stringify(seen)).not.toMatch(/s3cret|greta/i);
});
