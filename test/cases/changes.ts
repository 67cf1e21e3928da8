import { describe, expect, test } from 'vitest';
import { CHANNEL, EXECUTE_WEBHOOK, user } from '../stand-ins/discord/index.js';
import { SEND_MESSAGE } from '../stand-ins/stoat/index.js';
import { CHANNEL as STOAT_CHANNEL } from '../stand-ins/stoat/world.js';
import { eventually, PIXEL } from '../support/basics.js';
import { matrixUser } from '../support/matrix.js';
import { openPlaza, type Venue } from './plaza.js';

const persona = (name: string, content: string) => ({
  content,
  webhook_id: '700000000000000001',
  application_id: '700000000000000002',
  author: user('700000000000000001', name, { bot: true }),
});

export function changeCases(venue: Venue) {
  describe('duplicates, echoes and order', () => {
    test('a copy that is reported before its send is answered does not come back', async () => {
      const { discordServer, stoatServer, irc, ivy, find, texts, settle } = await openPlaza(venue);
      const releases = [discordServer.faults.hold(EXECUTE_WEBHOOK, true), stoatServer.faults.hold(SEND_MESSAGE, true)];
      await irc.say('ping');
      await Promise.all([find.discord('ping'), find.stoat('ping')]);
      for (const release of releases) release();
      await settle();
      expect(await texts()).toEqual({ discord: ['ping'], matrix: ['ping'], stoat: ['ping'], irc: [] });
      expect((await find.stoat('ping')).masquerade.name).toBe(ivy.nick);
    });

    test("someone with the bridge's name or words is no echo", async () => {
      const { discord, stoat, on, settle } = await openPlaza(venue);
      discord.post(persona('Bridge Bot', 'ping'));
      await settle();
      stoat.post({ content: 'ping', masquerade: { name: 'Bridge Bot' } });
      await settle();
      expect(await on.web()).toEqual(['ping', 'ping']);
    });

    test("with a hold, only PluralKit's copy crosses", async () => {
      const { discord, relay, on, texts, settle } = await openPlaza(venue, { rooms: { discord: { hold: '3s' } } });
      const { id } = discord.post({ content: 'k: hello' });
      await eventually(() => relay.waiting() > 0);
      await new Promise((resolve) => setTimeout(resolve, 400));
      discord.post(persona('Kite', 'hello'));
      discord.remove(id);
      await settle();
      expect(await texts()).toEqual({ discord: ['hello'], matrix: ['hello'], stoat: ['hello'], irc: ['<Kite> hello'] });
      expect(on.stoat()[0].masquerade.name).toBe('Kite');
    });

    test('each persona of a webhook has a ghost of its own, which is never renamed', async () => {
      const { discord, matrix, on, settle } = await openPlaza(venue);
      for (const name of ['Red', 'Blue', 'Red']) discord.post(persona(name, `I am ${name}`));
      await settle();
      const [red, blue, again] = (await on.matrix()).map(({ sender }) => sender);
      const namesOf = async (ghost: string) => [
        ...new Set(
          (await matrix.events())
            .filter(({ state_key }) => state_key === ghost)
            .flatMap(({ content }) => content.displayname ?? []),
        ),
      ];
      expect([again, await namesOf(red), await namesOf(blue)]).toEqual([red, ['Red'], ['Blue']]);
    });
  });

  describe('edits and deletes', () => {
    test('after a restart, an edit, a reply and a delete find the copies', async () => {
      const { discord, relay, on, find, texts, settle } = await openPlaza(venue);
      const { id } = discord.post({ content: 'teh plan' });
      await settle();
      await relay.restart();
      discord.edit(id, 'the plan');
      discord.post({ content: 'agreed', replyTo: id });
      await settle();
      const [onMatrix, onStoat] = [await on.matrix(), on.stoat()];
      expect(onMatrix.map(({ current }) => current.body)).toEqual(['the plan', 'agreed']);
      expect(onMatrix[1].content['m.relates_to']).toEqual({ 'm.in_reply_to': { event_id: onMatrix[0].event_id } });
      expect(onStoat).toMatchObject([{ content: 'the plan' }, { content: 'agreed', replies: [onStoat[0]._id] }]);
      discord.remove(id);
      await find.irc('deleted');
      await settle();
      expect(await texts()).toEqual({
        discord: ['agreed'],
        matrix: ['agreed'],
        stoat: ['agreed'],
        irc: [
          '<Discord User> teh plan',
          '<Discord User> (edited) the plan',
          '<Discord User> (re Discord User: the plan) agreed',
          '* A message by Discord User was deleted',
        ],
      });
    });

    test('a link preview makes no post and no edit, whatever its time and however the files are signed', async () => {
      const { discord, stoat, matrix, on, settle } = await openPlaza(venue);
      const attachment = discord.attach('a.png', 'image/png', PIXEL);
      const known = discord.post({ content: 'https://example.org/page', attachments: [attachment] });
      const onStoat = stoat.post({ content: 'https://example.org/other' });
      await settle();
      const before = [on.irc(), (await matrix.shown()).length];
      const embeds = [{ type: 'rich', url: 'https://example.org/page', title: 'Page' }];
      const attachments = [{ ...attachment, url: attachment.url.replace('ex=1', 'ex=9') }];
      for (const id of [known.id, '600000000000000001']) {
        for (const edited_timestamp of [null, '2020-01-01T00:00:00Z']) {
          discord.announce('MESSAGE_UPDATE', { ...known, id, embeds, attachments, edited_timestamp });
        }
      }
      stoat.raise('MessageAppend', {
        id: onStoat._id,
        channel: STOAT_CHANNEL,
        append: { embeds: [{ type: 'Website' }] },
      });
      stoat.update(onStoat._id, { embeds: [{ type: 'Website', title: 'Other' }] });
      await settle();
      expect(on.irc()).toEqual(before[0]);
      expect((await matrix.events()).filter(({ content }) => content['m.new_content'])).toEqual([]);
      expect(on.stoat().filter(({ edited }) => edited)).toEqual([]);
    });

    test('an edited caption changes in place, with no second upload', async () => {
      const { discord, stoat, mia, matrix, on, settle } = await openPlaza(venue);
      const { id } = discord.post({ content: 'my dog', attachments: [discord.attach('cat.png', 'image/png', PIXEL)] });
      await settle();
      discord.edit(id, 'my cat');
      await settle();
      const [{ content, current }, ...more] = await on.matrix();
      expect([current, more]).toMatchObject([
        { msgtype: 'm.image', body: 'my cat', filename: 'cat.png', url: content.url },
        [],
      ]);
      expect(on.stoat()).toMatchObject([{ content: 'my cat', attachments: [{ filename: 'cat.png' }] }]);
      expect([stoat.files.size, discord.downloads]).toEqual([1, ['cat.png']]);

      const file = { msgtype: 'm.image', filename: 'dog.png', url: await mia.upload(PIXEL, 'image/png') };
      const event_id = await matrix.send({ ...file, body: 'old' });
      await settle();
      const relation = { 'm.relates_to': { rel_type: 'm.replace', event_id } };
      await matrix.send({ ...file, ...relation, body: '* dog.png', 'm.new_content': { ...file, body: 'dog.png' } });
      await settle();
      expect(on.discord().slice(1)).toMatchObject([{ content: '', attachments: [{ filename: 'dog.png' }] }]);
      expect(on.stoat().slice(1)).toMatchObject([{ content: '\u200b', attachments: [{ filename: 'dog.png' }] }]);
    });

    test('an edit that takes a file away takes it from the copies', async () => {
      const { discord, on, settle } = await openPlaza(venue);
      const attachments = ['keep.png', 'secret.png'].map((name) => discord.attach(name, 'image/png', PIXEL));
      const message = discord.post({ content: 'two', attachments });
      await settle();
      message.attachments = attachments.slice(0, 1);
      discord.edit(message.id, 'one');
      await settle();
      expect((await on.matrix()).map(({ current }) => [current.body, current.filename])).toEqual([['one', 'keep.png']]);
      expect(on.stoat()).toMatchObject([{ content: 'one', attachments: [{ filename: 'keep.png' }] }]);
      expect(await on.web()).toEqual([expect.not.stringContaining('secret')]);
    });

    test('a delete removes every part and file, and ends their links', async () => {
      const { discord, on, texts, settle } = await openPlaza(venue);
      const attachments = [...'abcdefg'].map((name) => discord.attach(`${name}.png`, 'image/png', PIXEL));
      const { id } = discord.post({ content: 'holiday', attachments });
      await settle();
      expect((await on.matrix()).map(({ current }) => current.filename).join()).toBe(
        attachments.map((a) => a.filename).join(),
      );
      expect(on.stoat().map(({ attachments }) => attachments.length)).toEqual([5, 2]);
      const link = on.irc()[1].split(': ')[1];
      expect((await fetch(link)).status).toBe(200);
      discord.remove(id);
      await settle();
      expect(await texts()).toMatchObject({ matrix: [], stoat: [] });
      expect((await fetch(link)).status).toBe(404);
    });

    test('bulk deletes remove every copy', async () => {
      const { discord, stoat, texts, settle } = await openPlaza(venue, { rooms: { irc: { as_text: ['edits'] } } });
      const ids = ['a', 'b'].map((content) => discord.post({ content }).id);
      const stoatIds = ['c', 'd'].map((content) => stoat.post({ content })._id);
      await settle();
      discord.raise('MESSAGE_DELETE_BULK', { ids, channel_id: CHANNEL });
      stoat.raise('Bulk', { v: [{ type: 'BulkMessageDelete', ids: stoatIds, channel: STOAT_CHANNEL }] });
      await settle();
      expect(await texts()).toMatchObject({ discord: ['a', 'b'], stoat: ['c', 'd'], matrix: [], irc: { length: 4 } });
    });

    test('deleting a copy deletes the original only where the room allows it, and once', async () => {
      const plaza = await openPlaza(venue, { rooms: { stoat: { delete_original: true } } });
      const { discordServer, discord, stoat, matrix, find, on, texts, settle } = plaza;
      for (const content of ['buy coins', 'fine']) discord.post({ content });
      await settle();
      stoat.remove((await find.stoat('buy coins'))._id);
      await matrix.redact((await find.matrix('fine')).event_id);
      await settle();
      expect(await texts()).toMatchObject({ discord: ['fine'], matrix: [], stoat: ['fine'] });
      expect([await on.web(), on.irc().at(-1), on.irc().length]).toEqual([
        ['fine'],
        '* A message by Discord User was deleted',
        3,
      ]);
      expect(discordServer.faults.seen(/^DELETE/)).toHaveLength(1);
    });

    test("a stranger's edit or redaction changes nothing, and a moderator's redaction does", async () => {
      const { matrix, homeserver, relay, on, settle } = await openPlaza(venue);
      const stranger = await matrixUser(homeserver.url, 'Stranger');
      await matrix.moderate('invite', stranger.id);
      const theirView = await stranger.join(matrix.id);
      const [mine, theirs] = [await matrix.say('mine'), await theirView.say('theirs')];
      await theirView.edit(mine, 'forged');
      await settle();
      // A homeserver refuses this from its own users, but passes on those of other servers.
      const forged = {
        type: 'm.room.redaction',
        event_id: '$forged',
        room_id: matrix.id,
        sender: stranger.id,
        redacts: mine,
        content: {},
      };
      const answer = await fetch(`${relay.url}/_matrix/app/v1/transactions/forged`, {
        method: 'PUT',
        headers: { authorization: 'Bearer hs-token-must-stay-secret' },
        body: JSON.stringify({ events: [forged] }),
      });
      await matrix.redact(theirs);
      await settle();
      expect([answer.status, await on.web()]).toEqual([200, ['mine']]);
    });
  });

  describe('length limits', () => {
    test('a long message with a code block goes in parts that fit, and an edit removes the spare ones', async () => {
      const { matrix, on, texts, settle } = await openPlaza(venue);
      const code = Array.from({ length: 100 }, (_, n) => `line(${n});`).join('\n');
      const [before, after] = ['é'.repeat(9).concat(' ').repeat(150), 'word '.repeat(400)];
      const formatted_body = `${before}<pre><code class="language-js">${code}</code></pre>${after}`;
      const id = await matrix.send({
        msgtype: 'm.text',
        body: 'long',
        format: 'org.matrix.custom.html',
        formatted_body,
      });
      await settle();
      const { discord, stoat } = await texts();
      for (const parts of [discord, stoat]) {
        expect(parts.length).toBeGreaterThan(2);
        expect(parts.map((part) => part.match(/```/g)?.length ?? 0).filter((fences) => fences % 2 === 1)).toEqual([]);
        expect(
          parts
            .join(' ')
            .replace(/```(js)?/g, '')
            .split(/\s+/),
        ).toEqual(`${before}${code} ${after}`.trim().split(/\s+/));
      }
      await matrix.edit(id, 'short');
      await settle();
      expect(await texts()).toMatchObject({ discord: ['short'], stoat: ['short'] });
      expect(on.irc().at(-1)).toBe('<Mia> (edited) short');
    });

    test('pasted code is a few lines on IRC, and a link to the rest or its count', async () => {
      const code = Array.from({ length: 60 }, (_, n) => `  step(${n})`);
      const linked = await openPlaza(venue, { rooms: { discord: { replace: [{ pattern: '59', with: 'last' }] } } });
      linked.discord.post({ content: `\`\`\`py\n${code.join('\n')}\n\`\`\`` });
      await linked.settle();
      const lines = linked.on.irc();
      expect(lines.slice(0, -1)).toEqual(code.slice(0, 6).map((line) => `<Discord User> \x11${line}\x11`));
      const [, link] = /^<Discord User> … 54 more lines: (\S+)$/.exec(lines[6]) ?? [];
      const page = await fetch(link);
      expect([page.headers.get('content-type'), await page.text()]).toEqual([
        'text/plain; charset=utf-8',
        code.join('\n').replace('59', 'last'),
      ]);
      await linked.relay.stop();

      const counted = await openPlaza(venue, { server: { public_url: undefined }, rooms: { irc: { max_lines: 2 } } });
      counted.stoat.post({ content: code.map((line) => line.trim()).join('\n') });
      await counted.settle();
      expect(counted.on.irc()).toEqual(
        ['step(0)', 'step(1)', '… 58 more lines left out'].map((line) => `<Stoat User> ${line}`),
      );
    });

    test('a long line reaches IRC whole, cut by bytes between characters and outside its link', async () => {
      const { discord, on, settle } = await openPlaza(venue);
      const link = `https://example.org/${'a'.repeat(150)}`;
      const content = `${'日本語👩‍👩‍👧'.repeat(9)}${link} ${'語'.repeat(300)}`;
      discord.post({ content });
      await settle();
      const lines = on.irc().map((line) => line.replace('<Discord User> ', ''));
      expect(lines.join('').replaceAll(' ', '')).toBe(content.replaceAll(' ', ''));
      expect(lines.filter((line) => line.includes(link))).toHaveLength(1);
    });
  });
}
