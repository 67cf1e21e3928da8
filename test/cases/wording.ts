import { describe, expect, test } from 'vitest';
import { EMOJI, PERSON, user } from '../stand-ins/discord/index.js';
import { ROLE, EMOJI as STOAT_EMOJI, PERSON as STOAT_PERSON } from '../stand-ins/stoat/world.js';
import { PIXEL } from '../support/basics.js';
import { matrixUser } from '../support/matrix.js';
import { linkIn, openPlaza, type Venue } from './plaza.js';

const html = (formatted_body: string, more: object = {}) => ({
  msgtype: 'm.text',
  body: 'text',
  format: 'org.matrix.custom.html',
  formatted_body,
  ...more,
});
const pill = (id: string) => `<a href="https://matrix.to/#/${id}">someone</a>`;

export function wordingCases(venue: Venue) {
  describe('mentions and names', () => {
    test.each([false, true])(
      'typed mass pings notify nobody, in a message or an edit (mass_pings: %s)',
      async (mass_pings) => {
        const { discordServer, discord, stoat, irc, web, on, settle } = await openPlaza(venue, {
          rules: { mass_pings },
        });
        const text = `@everyone @here <@&123456789012345678> @room @online <%${ROLE}> <@${STOAT_PERSON._id}> <@${PERSON.id}>`;
        await irc.say(text);
        await settle();
        const escaped = text.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
        await web.edit('lobby', await web.post('lobby', 'harmless'), escaped);
        await settle();
        expect([discord.pings, stoat.pings]).toEqual([[], []]);
        expect(
          (await on.matrix()).map(({ current }) => [current.body.slice(-text.length), current['m.mentions']]),
        ).toEqual([
          [text, {}],
          [text, {}],
        ]);
        expect(on.stoat()[0].content.replace(/[\\\u200b]/g, '')).toBe(text);
        const writes = discordServer.faults.seen(/^(POST|PATCH) \S+webhooks\/\d/);
        expect(new Set(writes.map(({ body }) => JSON.stringify(body.allowed_mentions)))).toEqual(
          new Set(['{"parse":[]}']),
        );
      },
    );

    test('a real mass ping crosses only into rooms that ask for it, and only from those who may ping', async () => {
      const on = { mass_pings: true };
      const plaza = await openPlaza(venue, { rooms: { discord: on, matrix: on } });
      const { discord, stoat, matrix, homeserver, find, settle } = plaza;
      const stranger = await matrixUser(homeserver.url);
      await matrix.moderate('invite', stranger.id);
      const ping = (body: string) => ({ msgtype: 'm.text', body, 'm.mentions': { room: true } });
      await (await stranger.join(matrix.id)).send(ping('@room unheard'));
      stoat.post({ content: '@everyone typed' });
      await settle();
      expect([discord.pings, (await find.matrix('typed')).content['m.mentions']]).toEqual([[], {}]);
      await matrix.send(ping('@room lunch'));
      stoat.post({ content: '@everyone dinner', flags: 4 });
      await settle();
      expect([discord.pings, stoat.pings]).toEqual([['@everyone', '@everyone'], []]);
      expect((await find.matrix('dinner')).content).toMatchObject({
        body: '@room dinner',
        'm.mentions': { room: true },
      });
      expect([await find.irc('lunch'), (await find.stoat('lunch')).content]).toEqual([
        '<Mia> @room lunch',
        '@room lunch',
      ]);
    });

    test('mentioning someone who is bridged pings them at home, and nobody elsewhere', async () => {
      const { discord, stoat, matrix, irc, ivy, mia, web, relay, find, settle } = await openPlaza(venue);
      discord.post({ content: 'from Discord' });
      stoat.post({ content: 'from Stoat' });
      await Promise.all([irc.say('from IRC'), matrix.say('from Matrix')]);
      await settle();
      await relay.restart();
      const ghosts = await Promise.all(
        ['Discord', 'Stoat', 'IRC'].map(async (name) => (await find.matrix(`from ${name}`)).sender),
      );
      await matrix.send(html(`${ghosts.map(pill).join(' ')} quietly`, { 'm.mentions': {} }));
      await settle();
      expect([discord.pings, stoat.pings]).toEqual([[], []]);
      await matrix.send(html(`${ghosts.map(pill).join(' ')} look`, { 'm.mentions': { user_ids: ghosts } }));
      await web.post('lobby', `<at id="${mia.id}" name="Mia"/> you too`);
      await settle();
      expect([discord.pings, stoat.pings]).toEqual([[`<@${PERSON.id}>`], [`<@${STOAT_PERSON._id}>`]]);
      expect(await find.irc('look')).toBe(`<Mia> @someone @someone ${ivy.nick} look`);
      expect((await find.matrix('you too')).content['m.mentions']).toEqual({ user_ids: [mia.id] });
      expect((await find.discord('you too')).content).toBe('@Mia you too');
    });

    test('a reply shows its context and notifies nobody', async () => {
      const { discord, stoat, matrix, find, settle } = await openPlaza(venue);
      const parents = [discord.post({ content: 'tea?' }).id, stoat.post({ content: 'cake?' })._id];
      for (const text of ['tea?', 'cake?']) {
        const relation = { 'm.in_reply_to': { event_id: (await find.matrix(text)).event_id } };
        await matrix.send({ msgtype: 'm.text', body: `agreed on ${text}`, 'm.mentions': {}, 'm.relates_to': relation });
      }
      await settle();
      expect((await find.discord('agreed on tea')).content).toContain(`/${parents[0]}>): tea?\n`);
      expect((await find.stoat('agreed on cake')).replies).toEqual([parents[1]]);
      expect([discord.pings, stoat.pings]).toEqual([[], []]);
    });

    test('every name arrives, in a form that each platform accepts and people recognise', async () => {
      const { discord, web, on, settle } = await openPlaza(venue);
      discord.bannedNames.add('unpublished');
      const names = ['DiscordFan', 'xClydex', 'here', ' ', 'é'.repeat(90), 'unpublished', 'a\r\nQUIT'];
      for (const [id, name] of names.entries()) await web.post('lobby', `<author id="${id}" name="${name}"/>hi`);
      await settle();
      expect(on.discord().map(({ author, content }) => `${author.username}|${content}`)).toEqual([
        'Dis·cordFan|hi',
        'xCly·dex|hi',
        'here·|hi',
        '3|hi',
        `${'é'.repeat(79)}…|hi`,
        'Roomspan|**unpublished**: hi',
        'a QUIT|hi',
      ]);
      expect(on.stoat().map(({ masquerade }) => masquerade.name)).toEqual([
        ...names.slice(0, 3),
        '3',
        `${'é'.repeat(31)}…`,
        names[5],
        'a QUIT',
      ]);
      expect(on.irc().slice(4)).toEqual([`<${'é'.repeat(29)}…> hi`, '<unpublished> hi', '<a QUIT> hi']);
    });

    test('a name format holds for each room, and a name gives way to it between characters', async () => {
      const rooms = { stoat: { name_format: '{name} (Discord)' }, irc: { name_format: '[{account}] <{name}>' } };
      const { discord, matrix, on, settle } = await openPlaza(venue, {
        rules: { name_format: '{name}/{platform}' },
        rooms,
      });
      const global_name = `${'a'.repeat(17)}👩‍👩‍👧${'b'.repeat(7)}`;
      discord.post({ content: 'hi', author: user('5', 'long', { global_name }) });
      await settle();
      expect(on.stoat()).toMatchObject([{ content: 'hi', masquerade: { name: `${'a'.repeat(17)}… (Discord)` } }]);
      expect((await matrix.member((await on.matrix())[0].sender)).displayname).toBe(`${global_name}/discord`);
      expect(on.irc()).toEqual([`[discord] <${'a'.repeat(17)}…> hi`]);
    });
  });

  describe('formatting', () => {
    test('an address is unchanged in every direction', async () => {
      const { discord, stoat, matrix, irc, texts, settle } = await openPlaza(venue);
      const link = 'https://example.org/a_b_c/~x~?q=1_2';
      discord.post({ content: link });
      stoat.post({ content: link });
      await Promise.all([matrix.say(link), irc.say(link)]);
      await settle();
      const { irc: lines, ...others } = await texts();
      expect([...Object.values(others).flat(), ...lines.map((line) => line.replace(/^<.+?> /, ''))]).toEqual(
        Array(15).fill(link),
      );
    });

    test('each format is native where it can be, and readable where it cannot', async () => {
      const { discord, on, settle } = await openPlaza(venue, { rules: { max_lines: 'off' } });
      const inline = '**b** *i* __u__ ~~s~~ `c` [site](<https://example.org>) <t:86400:R>';
      const content = `# Title\n${inline}\n> quoted\n- one\n  - inner\n- two\n1. first\n2. second\n\`\`\`js\nlet a;\n\`\`\``;
      discord.post({ content });
      await settle();
      expect((await on.matrix())[0].content.formatted_body).toBe(
        '<h1>Title</h1><b>b</b> <i>i</i> <u>u</u> <s>s</s> <code>c</code> <a href="https://example.org">site</a> 1970-01-02 00:00 UTC<br>' +
          '<blockquote>quoted</blockquote><ul><li>one<ul><li>inner</li></ul></li><li>two</li></ul><ol><li>first</li><li>second</li></ol>' +
          '<pre><code class="language-js">let a;</code></pre>',
      );
      expect(on.stoat()[0].content).toBe(
        `# Title\n${inline.replace('__u__', 'u')}\n> quoted\n\n- one\n    - inner\n- two\n1. first\n2. second\n\n\`\`\`js\nlet a;\n\`\`\``,
      );
      expect(on.irc().map((line) => line.replace('<Discord User> ', ''))).toEqual([
        '\x02Title\x02',
        '\x02b\x02 \x1di\x1d \x1fu\x1f \x1es\x1e \x11c\x11 site (https://example.org) 1970-01-02 00:00 UTC',
        ...['> quoted', '• one', '  • inner', '• two', '1. first', '2. second', '\x11let a;\x11'],
      ]);
    });

    test('formats from Matrix, Stoat and IRC reach Discord', async () => {
      const { stoat, matrix, irc, on, settle } = await openPlaza(venue);
      await matrix.send(html('<h2>Plan</h2>\n<ol start="3">\n<li><em>go</em></li>\n</ol>\n<p><u>now</u></p>'));
      await settle();
      stoat.post({ content: '__strong__ ||hidden|| <t:5:d>\n>quote' });
      await settle();
      await irc.say('\x02bold \x1dboth\x0f \x0304red\x03 \x0301,01secret\x03 *typed*');
      await settle();
      expect(on.discord().map(({ content }) => content)).toEqual([
        '## Plan\n3. *go*\n__now__',
        '**strong** ||hidden|| <t:5:d>\n> quote',
        '**bold *both*** red ||secret|| \\*typed\\*',
      ]);
    });

    test('an action is one on Matrix and IRC', async () => {
      const { matrix, irc, on, texts, settle } = await openPlaza(venue);
      await irc.say('\x01ACTION waves\x01');
      await irc.say('\x01VERSION\x01');
      await settle();
      await matrix.send({ msgtype: 'm.emote', body: 'bows' });
      await settle();
      expect((await on.matrix())[0].content).toMatchObject({ msgtype: 'm.emote', body: 'waves' });
      expect(await texts()).toMatchObject({ discord: ['*waves*', '*bows*'], irc: ['\x01ACTION <Mia> bows\x01'] });
    });

    test('no text becomes a command on IRC', async () => {
      const { matrix, irc, botNick, ivy, on, settle } = await openPlaza(venue);
      await matrix.say(`\x01DCC SEND x\x01\rPART ${irc.name}\nQUIT :\x02\x0304bye`);
      await settle();
      expect(on.irc()).toEqual([`<Mia> DCC SEND x PART ${irc.name}`, '<Mia> QUIT :04bye']);
      expect(ivy.lines.filter((line) => line.startsWith(`:${botNick}!`) && !/^\S+ (PRIVMSG|JOIN) /.test(line))).toEqual(
        [],
      );
    });

    test('a padded spoiler and a spoiler image are hidden where they can be, and labelled where not', async () => {
      const { discord, matrix, mia, on, settle } = await openPlaza(venue);
      discord.post({
        content: '|| the ship sinks ||',
        attachments: [discord.attach('SPOILER_end.png', 'image/png', PIXEL)],
      });
      await settle();
      expect((await on.matrix())[0].content).toMatchObject({
        msgtype: 'm.file',
        filename: 'SPOILER_end.png',
        body: '[spoiler]',
        formatted_body: '<span data-mx-spoiler> the ship sinks </span>',
      });
      expect(on.stoat()).toMatchObject([
        { content: '||the ship sinks|| \n\\[spoiler: end.png]', attachments: [{ filename: 'SPOILER_end.png' }] },
      ]);
      expect(on.irc()).toEqual([
        '<Discord User> [spoiler] \x0301,01 the ship sinks \x03',
        `<Discord User> [spoiler] \x0301,01end.png (70 B): ${linkIn(on.irc()[1])}\x03`,
      ]);
      const url = await mia.upload(PIXEL, 'image/png');
      await matrix.send({
        msgtype: 'm.image',
        body: 'twist.png',
        url,
        'page.codeberg.everypizza.msc4193.spoiler': true,
      });
      await settle();
      expect(on.discord()[1].attachments).toMatchObject([{ filename: 'SPOILER_twist.png' }]);
    });

    test('a custom emoji is the matching one, its image, or its name', async () => {
      const { discord, stoat, mia, on, settle } = await openPlaza(venue);
      discord.post({ content: `<:PartyCat:123456789012345678> <:party:${EMOJI}>` });
      await settle();
      stoat.post({ content: `:${STOAT_EMOJI}:` });
      await settle();
      const { body, formatted_body } = (await on.matrix())[0].content;
      const [, image] = /^<img data-mx-emoticon src="([^"]+)" alt=":PartyCat:"/.exec(formatted_body) ?? [];
      expect([body, await mia.download(image)]).toEqual([':PartyCat: :party:', PIXEL]);
      expect([on.stoat()[0].content, on.discord()[1].content]).toEqual([
        `:PartyCat: :${STOAT_EMOJI}:`,
        `<:party:${EMOJI}>`,
      ]);
      expect(on.irc()).toEqual(['<Discord User> :PartyCat: :party:', '<Stoat User> :party:']);
    });

    test('embeds, layouts, forwards and polls arrive as text, with their files', async () => {
      const { discord, stoat, matrix, on, find, settle } = await openPlaza(venue, { rules: { max_lines: 'off' } });
      const fields = [{ name: 'Took', value: '3 s' }];
      discord.post({
        embeds: [
          {
            type: 'rich',
            title: 'Build',
            url: 'https://example.org/1',
            description: 'passed',
            fields,
            footer: { text: 'ci' },
          },
        ],
      });
      discord.post({ components: [{ type: 17, components: [{ type: 10, content: 'laid **out**' }] }] });
      const attachments = [discord.attach('room.png', 'image/png', PIXEL)];
      discord.post({ message_snapshots: [{ message: { content: 'meeting at 5', attachments } }] });
      discord.post({ poll: { question: { text: 'Tea?' }, answers: [{ poll_media: { text: 'Yes' } }] } });
      await settle();
      stoat.post({ embeds: [{ type: 'Text', title: 'Card', description: 'text' }] });
      await settle();
      const words = (text: string) => ({ 'org.matrix.msc1767.text': text });
      await matrix.send(
        { 'org.matrix.msc3381.poll.start': { question: words('Cake?'), answers: [words('No')] } },
        'org.matrix.msc3381.poll.start',
      );
      await settle();
      expect(on.irc().map((line) => line.replace(/^<.+?> |\p{Cc}|http:\S+/gu, ''))).toEqual([
        ...['> Build (https://example.org/1)', '> passed', '> Took: 3 s', '> ci', 'laid out'],
        ...[
          '> Forwarded',
          '> meeting at 5',
          '> room.png (70 B): ',
          'Poll: Tea?',
          '• Yes',
          '> Card',
          '> text',
          'Poll: Cake?',
          '• No',
        ],
      ]);
      expect((await find.stoat('meeting')).attachments).toMatchObject([{ filename: 'room.png' }]);
      expect((await find.discord('Cake?')).content).toBe('Poll: Cake?\n- No');
    });
  });
}
