import { describe, expect, test } from 'vitest';
import { METHOD_NAMES } from '../../src/protocol/methods.js';
import { escapeText } from '../../src/protocol/serialize.js';
import { PIXEL, serve } from '../support/basics.js';
import { listen } from '../support/events.js';
import { visitor } from '../support/visitor.js';
import { basics } from './basics.js';
import { AUTHOR, type Bench, benchFor, poll } from './bridged.js';
import { recovery } from './recovery.js';
import { reloading } from './reloading.js';
import { bytesAt, type Side, textsOn } from './side.js';

/** For a built-in adapter. `mode` has the capabilities that the account changes. */
export async function adapterContract(name: string, against: string, openSide: () => Promise<Side>, mode = {}) {
  const bench = await benchFor(name, () => openSide(), mode);
  describe(`${name} against ${against}`, () => declareContract(bench));
}

/** What every adapter must do, as far as it declares that it can. */
export function declareContract(bench: Bench) {
  const { name, features, capabilities, has, bridged } = bench;
  const hearsDeletes = capabilities.hearsDeletes !== false;
  const withMethods = (...methods: string[]) => bench.needing('receive', ...methods);

  basics(bench);
  recovery(bench);
  reloading(bench);

  test('reports an online login with its features', async () => {
    const { api, side } = await bridged();
    expect(await api.call('login.get')).toMatchObject({
      status: 1,
      adapter: name,
      platform: side.login.platform,
      user: { id: side.login.userId },
      features: expect.arrayContaining(['login.get', 'upload.create']),
    });
  });

  test('has exactly the methods that its features list', async () => {
    const { api } = await bridged();
    const listed = (await api.call('login.get')).features;
    const served: string[] = [];
    // Without their parameters, none of these calls can change anything.
    for (const method of METHOD_NAMES) if ((await api.request(method, {})).status !== 404) served.push(method);
    expect(served.sort()).toEqual(listed.filter((feature: string) => feature !== 'message.list.from'));
    expect(features).toEqual(expect.arrayContaining(listed));
  });

  test.runIf(has('receive', 'message.update', 'message.delete') && capabilities.replies)(
    "raises one event for each of a person's acts and of the relay's, each with what clients need",
    async () => {
      const { side, relay, web, api, probed, shown, quiet } = await bridged();
      const stream = await listen(relay.url);
      const theirs = await side.say('one');
      const ours = await web.post('probe', `${AUTHOR}<quote id="${(await probed('one')).id}"/>two`);
      const copy = await shown('two');
      await side.say('three', copy.id);
      await side.edit(theirs, 'one!');
      await probed('one!');
      await web.edit('probe', ours, 'two!');
      await web.remove('probe', ours);
      await relay.drained();
      await side.remove(theirs);
      await quiet();
      await stream.next('message-created', ({ message }) => message.content === 'end');

      const events = stream.events.filter(
        ({ type, login }) => type.startsWith('message-') && login.user.id === side.login.userId,
      );
      const by = ({ user }: any) => (user.id === side.login.userId ? 'login' : (user.nick ?? user.name));
      const brief = ({ content }: any) => content.replace(/<quote.*<\/quote>/, '[re]').replace(AUTHOR, '[for]');
      const { name } = side.person;
      expect(events.map((event) => `${event.type} ${by(event)} ${brief(event.message)}`)).toEqual([
        `message-created ${name} one`,
        'message-created login [for][re]two',
        `message-created ${name} [re]three`,
        `message-updated ${name} one!`,
        'message-updated login [for][re]two!',
        'message-deleted login ',
        ...(hearsDeletes ? [`message-deleted ${name} `] : []),
        `message-created ${name} end`,
      ]);
      expect(events[2].message.content).toBe(
        `<quote id="${copy.id}">${AUTHOR}<user id="7" name="Remote Person"/>two</quote>three`,
      );
      const changed = [theirs, copy.id, copy.id, ...(hearsDeletes ? [theirs] : [])];
      expect(events.map(({ message }) => message.id).slice(3, -1)).toEqual(changed);
      const { channel, guild } = events[0];
      if (has('channel.get')) expect(await api.call('channel.get', { channel_id: side.room })).toEqual(channel);
      if (has('guild.get')) expect(await api.call('guild.get', { guild_id: guild.id })).toEqual(guild);
    },
  );

  withMethods(
    'reaction.create',
    'reaction.delete',
    'reaction.list',
  )('carries reactions both ways, until the last person has taken theirs back', async () => {
    const { side, relay, web, api, probed, quiet } = await bridged();
    const stream = await listen(relay.url);
    const id = await side.say('vote');
    const copy = await probed('vote');
    await side.react(id, '🎉');
    await poll(() => web.reactors('probe', copy.id, '🎉')).toEqual(['web']);
    const { user } = await stream.next('reaction-added', ({ message }) => message.id === id);
    expect(await api.reactors(side.room, id, '🎉')).toEqual([user.id]);

    const [one, two] = [visitor(relay.url, 'probe'), visitor(relay.url, 'probe')];
    for (const guest of [one, two]) await guest.react(copy.id, '👍');
    await one.react(copy.id, '👍', false);
    await quiet();
    expect(await side.reactions(id)).toEqual(['👍']);
    await two.react(copy.id, '👍', false);
    await side.react(id, '🎉', false);
    await poll(() => side.reactions(id)).toEqual([]);
    await poll(() => web.reactors('probe', copy.id, '🎉')).toEqual([]);
    const seen = () => stream.events.filter(({ type, message }) => type.startsWith('reaction-') && message.id === id);
    await poll(() =>
      seen()
        .map(({ type, emoji }) => `${type} ${emoji.id}`)
        .sort(),
    ).toEqual(['reaction-added 🎉', 'reaction-added 👍', 'reaction-removed 🎉', 'reaction-removed 👍']);
  });

  withMethods('reaction.create', 'reaction.clear')(
    "relays a program's reaction, and what it clears as a moderator",
    async () => {
      const { side, relay, web, api, probed } = await bridged();
      const id = await side.say('vote');
      const copy = await probed('vote');
      const inProbe = async () =>
        (await visitor(relay.url, 'probe').messages())[0].reactions.map(({ emoji }: any) => emoji).sort();
      await api.react(side.room, id, '👍');
      await api.react(side.room, id, '👍');
      expect(await side.reactions(id)).toEqual(['👍']);
      for (const emoji of ['🎉', '😄']) await side.react(id, emoji);
      await poll(inProbe).toEqual(['🎉', '👍', '😄']);

      const [user_id] = await api.reactors(side.room, id, '🎉');
      await api.call('reaction.delete', { channel_id: side.room, message_id: id, emoji: '🎉', user_id });
      await poll(inProbe).toEqual(['👍', '😄']);
      await api.call('reaction.clear', { channel_id: side.room, message_id: id });
      await poll(inProbe).toEqual([]);
      await web.react('probe', copy.id, '👍');
      await poll(() => side.reactions(id)).toEqual(['👍']);
      expect(
        (
          await api.request('reaction.create', {
            channel_id: side.room,
            message_id: '123456789012345678',
            emoji_id: '👍',
          })
        ).status,
      ).toBe(404);
    },
  );

  withMethods(
    'pin.create',
    'pin.delete',
    'pin.list',
    'typing.create',
  )('pins, unpins and types', async () => {
    const { side, api } = await bridged();
    const ids = [await side.say('a'), await side.say('b'), await side.say('c')];
    const target = { channel_id: side.room };
    for (const message_id of ids) await api.call('pin.create', { ...target, message_id });
    await api.call('pin.delete', { ...target, message_id: ids[1] });
    expect((await api.call('pin.list', target)).data.map(({ content }: any) => content)).toEqual(['c', 'a']);
    expect(await api.call('typing.create', target)).toEqual({});
  });

  withMethods('message.update', 'message.delete')(
    "brings in a person's message, edit and delete, under their name and avatar",
    async () => {
      const { side, relay, web, probed } = await bridged();
      const id = await side.say('teh plan');
      const copy = await probed('teh plan');
      expect(copy.user.id).toBe('web');
      expect(copy.content).toMatch(new RegExp(`^<author id="[^"]+" name="${side.person.name}"`));
      const [{ avatar }] = await visitor(relay.url, 'probe').messages();
      expect(await bytesAt(avatar && relay.url + avatar)).toEqual(side.person.hasAvatar ? PIXEL : undefined);

      await side.edit(id, 'the plan');
      expect((await probed('the plan')).id).toBe(copy.id);
      await side.remove(id);
      if (hearsDeletes) await poll(() => web.list('probe')).toEqual([]);
    },
  );

  withMethods(
    'message.create',
    'message.update',
    'message.delete',
  )("posts, edits and deletes a copy under the author's name and avatar, with no echo", async () => {
    const avatars = await serve((_, response) => response.setHeader('content-type', 'image/png').end(PIXEL));
    const { side, web, shown, quiet } = await bridged({ allow: [avatars.url] });
    const id = await web.post('probe', `<author id="7" name="Remote Person" avatar="${avatars.url}/a.png"/>first`);
    const copy = await shown('first');
    expect(copy.name).toBe('Remote Person');
    expect(await copy.avatar()).toEqual(capabilities.names?.shown ? undefined : PIXEL);

    await web.edit('probe', id, 'second');
    expect(await shown('second')).toMatchObject({ id: copy.id, name: 'Remote Person' });
    await quiet();
    expect(await web.texts('probe')).toEqual(['second', 'end']);
    await web.remove('probe', id);
    await poll(() => textsOn(side)).toEqual(['end']);
  });

  test.runIf(capabilities.replies)('links replies to the right message, whichever side wrote the parent', async () => {
    const { side, web, probed, shown } = await bridged();
    const theirs = await side.say('question');
    const ours = await web.post('probe', `${AUTHOR}<quote id="${(await probed('question')).id}"/>answer`);
    const answer = await shown('answer');
    expect(answer).toMatchObject({ replyTo: theirs, name: 'Remote Person' });
    await side.say('thanks', answer.id);
    expect((await probed('thanks')).content).toContain(`<quote id="${ours}"/>thanks`);
  });

  withMethods(
    'message.create',
    'message.update',
    'message.delete',
  )('keeps the id map across a restart', async () => {
    const { side, relay, web, probed, shown } = await bridged();
    const theirs = await side.say('theirs');
    await probed('theirs');
    const ours = await web.post('probe', `${AUTHOR}ours`);
    const copy = await shown('ours');
    await relay.restart();

    await side.edit(theirs, 'theirs again');
    await web.edit('probe', ours, 'ours again');
    await side.say('reply', copy.id);
    if (capabilities.replies) expect((await probed('reply')).content).toContain(`<quote id="${ours}"/>`);
    await poll(() => web.texts('probe')).toEqual(['theirs again', 'ours again', 'reply']);
    await poll(() => textsOn(side)).toEqual(['theirs again', 'ours again', 'reply']);
    await side.remove(theirs);
    await web.remove('probe', ours);
    await poll(() => web.texts('probe')).toEqual([...(hearsDeletes ? [] : ['theirs again']), 'reply']);
    await poll(() => textsOn(side)).toEqual(['reply']);
  });

  withMethods('message.create')('names both sides of a conversation, to each other and to programs', async () => {
    const { side, relay, web, api, probed, shown, quiet } = await bridged();
    const stream = await listen(relay.url);
    await side.say('hello');
    expect((await probed('hello')).content).toMatch(new RegExp(`^<author id="[^"]+" name="${side.person.name}"`));
    await web.post('probe', `${AUTHOR}welcome`);
    expect((await shown('welcome')).name).toBe('Remote Person');
    const isHere = ({ login }: any) => login.user.id === side.login.userId;
    const [theirs, ours] = [await stream.next('message-created', isHere), await stream.next('message-created', isHere)];
    expect([theirs.message.content, ours.message.content]).toEqual(['hello', `${AUTHOR}welcome`]);
    if (has('channel.get')) expect(await api.call('channel.get', { channel_id: side.room })).toEqual(theirs.channel);
    await quiet();
    expect(await web.texts('probe')).toEqual(['hello', 'welcome', 'end']);
  });

  withMethods('message.create')('keeps the order both ways, and messages with the same text', async () => {
    const { side, web, quiet } = await bridged();
    const texts = ['1', '2', 'same', 'same', '5', '6', '7'];
    for (const text of texts) await web.post('probe', AUTHOR + text);
    await poll(() => textsOn(side)).toEqual(texts);
    for (const text of texts) await side.say(text);
    await quiet();
    expect(await web.texts('probe')).toEqual([...texts, ...texts, 'end']);
  });

  bench.needing('message.create')('leaves plain text plain', async () => {
    const { web, shown } = await bridged();
    const text = '**a** _b_ `c` <b>d</b> &amp; ||e|| \\ 日本語 👩‍👩‍👧\n> f\n# g\nhttps://example.org/a_b_c/~x~?q=1_2';
    await web.post('probe', AUTHOR + escapeText(text));
    for (const line of capabilities.length?.isOneLine ? text.split('\n') : [text]) {
      expect((await shown(line)).isFormatted).toBe(false);
    }
  });

  bench.needing('message.create', 'message.update')('lets no mass ping through, in a message or an edit', async () => {
    const { side, web, shown } = await bridged();
    const pings =
      '<at type="all"/> <at type="here"/> <at role="1" name="staff"/> @everyone @room &lt;@&amp;123456789012345678&gt;';
    const readable = '@everyone @here @staff @everyone @room <@&123456789012345678>';
    const id = await web.post('probe', AUTHOR + pings);
    await shown(readable);
    await web.edit('probe', id, `${pings}!`);
    await shown(`${readable}!`);
    expect(await side.massPings()).toEqual([]);
  });

  withMethods(
    'message.create',
    'message.update',
    'message.delete',
  )('carries a long message whole, in parts that an edit shrinks and grows and a delete removes', async () => {
    const { side, web, probed, quiet } = await bridged();
    const words = Array.from(
      { length: Math.ceil((capabilities.length?.max ?? 2000) * 0.33) },
      (_, n) => `é${1000 + n}`,
    );
    const wordsShown = async () => (await textsOn(side)).join(' ').split(/\s+/).filter(Boolean);
    const id = await web.post('probe', AUTHOR + words.join(' '));
    await poll(wordsShown).toEqual(words);
    const parts = await side.seen();
    expect(parts.length > 1).toBe(capabilities.length !== undefined);

    await web.edit('probe', id, 'short');
    await poll(side.seen).toMatchObject([{ id: parts[0]?.id, text: 'short' }]);
    await web.edit('probe', id, words.join(' '));
    await poll(wordsShown).toEqual(words);

    await side.say('to the last part', (await side.seen()).at(-1)?.id);
    const { content } = await probed('to the last part');
    if (capabilities.replies) expect(content).toContain(`<quote id="${id}"/>`);
    await web.remove('probe', id);
    await quiet();
    expect(await textsOn(side)).toEqual(['to the last part', 'end']);
  });

  withMethods(
    'message.create',
    'message.update',
    'message.delete',
    'message.get',
  )("serves the API's writes in the room, and relays them once", async () => {
    const { side, api, web, probed, quiet } = await bridged();
    const target = { channel_id: side.room };
    const [posted] = await api.call('message.create', { ...target, content: `${AUTHOR}from a program` });
    expect(posted).toMatchObject({ user: { id: side.login.userId }, content: `${AUTHOR}from a program` });
    expect(await side.seen()).toMatchObject([{ id: posted.id, name: 'Remote Person', text: 'from a program' }]);
    expect((await probed('from a program')).content).toBe(`${AUTHOR}from a program`);

    await api.edit(side.room, posted.id, '<b>changed</b>');
    const fetched = await api.call('message.get', { ...target, message_id: posted.id });
    const isBold = capabilities.formats === 'elements' || capabilities.formats.includes('bold');
    const changed = `${AUTHOR}${isBold ? '<b>changed</b>' : 'changed'}`;
    const content = capabilities.names?.shown === 'in the text' ? expect.stringContaining('changed') : changed;
    expect(fetched).toMatchObject({ user: { id: side.login.userId }, content });
    const replyTo = capabilities.replies && posted.id;
    const own = await api.post(side.room, `${replyTo ? `<quote id="${replyTo}"/>` : ''}as itself`);
    expect((await side.seen())[1]).toMatchObject({ id: own, text: 'as itself', ...(replyTo && { replyTo }) });
    await quiet();
    expect(await web.texts('probe')).toEqual(['<b>changed</b>', 'as itself', 'end']);

    await api.remove(side.room, posted.id);
    expect(await textsOn(side)).toEqual(['as itself', 'end']);
    await poll(() => web.texts('probe')).toEqual(['as itself', 'end']);
    expect((await api.request('message.get', { ...target, message_id: posted.id })).status).toBe(404);
  });

  withMethods(
    'message.get',
    'message.update',
    'message.delete',
  )('refuses what does not exist or is not its own', async () => {
    const { side, api, probed } = await bridged();
    const id = await side.say('mine');
    await probed('mine');
    const status = async (method: string, message_id: string) =>
      (await api.request(method, { channel_id: side.room, message_id, content: 'x' })).status;
    expect(await status('message.update', id)).toBe(403);
    for (const method of ['message.get', 'message.update', 'message.delete']) {
      for (const unknown of ['123456789012345678', '../../x', '..']) expect(await status(method, unknown)).toBe(404);
    }
    expect(await textsOn(side)).toEqual(['mine']);
  });

  withMethods('message.list')('lists its history in pages, in every direction', async () => {
    const { side, api } = await bridged();
    const ids: string[] = [];
    for (const text of has('message.update') ? 'abcdexg' : 'abcdefg') ids.push(await side.say(text));
    if (has('message.update')) await side.edit(String(ids[5]), 'f');
    if (has('message.delete')) await side.remove(await side.say('gone'));
    const list = async (params: object) => {
      const { data, prev, next } = await api.call('message.list', { channel_id: side.room, ...params });
      expect(data.every(({ user }: any) => (user.nick ?? user.name) === side.person.name)).toBe(true);
      return [data.map(({ content }: any) => content).join(''), prev, next];
    };
    expect(await list({})).toEqual(['abcdefg', undefined, undefined]);
    expect(await list({ limit: 3 })).toEqual(['efg', ids[4], ids[4]]);
    expect(await list({ limit: 3, next: ids[4], order: 'desc' })).toEqual(['dcb', ids[1], ids[1]]);
    expect(await list({ limit: 3, next: ids[1] })).toEqual(['a', undefined, undefined]);
    expect(await list({ limit: 2, next: ids[1], direction: 'after' })).toEqual(['cd', ids[3], ids[3]]);
    expect(await list({ limit: 3, next: ids[3], direction: 'after' })).toEqual(['efg', undefined, undefined]);
    expect(await list({ limit: 3, next: ids[3], direction: 'around' })).toEqual(['cde', ids[2], ids[4]]);
  });
}
