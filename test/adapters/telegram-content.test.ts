import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { fromEntities, toEntities } from '../../adapters/telegram/entities.js';
import { readRoom, roomOf } from '../../adapters/telegram/ids.js';
import { richContent } from '../../adapters/telegram/rich.js';
import { rawText } from '../../src/markup/simplify.js';
import { calling } from '../stand-ins/telegram/index.js';
import { BOT, GROUP, PERSON, TELEGRAM_TOKEN, type World } from '../stand-ins/telegram/world.js';
import { download, sourceIn } from '../support/api.js';
import { eventually, PIXEL } from '../support/basics.js';
import { listen } from '../support/events.js';
import { bridgeTelegram } from '../support/telegram.js';

const covered = ({ text, entities }: any) =>
  entities.map(({ type, offset, length }: any) => `${type} ${text.slice(offset, offset + length)}`);
const sketch = (content: string) => content.replace(/<img[^>]*>/g, '▣');
const KINDS = ['photo', 'video', 'animation', 'audio', 'voice', 'document', 'text'];
const kindOf = (message: any) => KINDS.find((kind) => message[kind]);
const png = (n: number) => Buffer.concat([PIXEL, Buffer.of(n)]);

describe('formatting', () => {
  test('comes in by UTF-16 offsets, with mentions', async () => {
    const { world, relay } = await bridgeTelegram();
    const stream = await listen(relay.url);
    const entity = (type: string, offset: number, length: number, more = {}) => ({ type, offset, length, ...more });
    world.post({
      text: '😀 bold both @bridge_bot @stranger Tel link noon\ncode',
      entities: [
        entity('bold', 3, 9),
        entity('spoiler', 8, 4),
        entity('mention', 13, 11),
        entity('mention', 25, 9),
        entity('text_mention', 35, 3, { user: PERSON }),
        entity('text_link', 39, 4, { url: 'https://example.org/' }),
        entity('date_time', 44, 4, { unix_time: 1700000000, date_time_format: 'r' }),
        entity('pre', 49, 4, { language: 'js' }),
      ],
    });
    expect((await stream.next('message-created')).message.content).toBe(
      `😀 <b>bold <spl>both</spl></b> <at id="${BOT.id}" name="bridge_bot"/> @stranger <at id="${PERSON.id}" name="Tel"/> ` +
        '<a href="https://example.org/">link</a> ' +
        '<time datetime="2023-11-14T22:13:20.000Z" format="R">2023-11-14 22:13 UTC</time><br/>' +
        '<code-block lang="js">code</code-block>',
    );
  });

  test('goes out as entities, and a link or person that Telegram would refuse as text', async () => {
    const { api, send, copies } = await bridgeTelegram();
    await send(
      '😀<i>a<u>b</u></i><s>c</s><spl>d</spl><code>e</code><a href="https://example.org/">f</a> ' +
        '<a href="http://intranet/">g</a> <time datetime="2030-01-01T00:00:00Z"/><blockquote>h</blockquote>' +
        '<code-block lang="js">i</code-block>',
    );
    expect(copies()[0].text).toBe('Ann: 😀abcdef g (http://intranet/) 2030-01-01 00:00 UTC\nh\ni');
    expect(covered(copies()[0]).join()).toBe(
      'bold Ann,italic ab,underline b,strikethrough c,spoiler d,code e,text_link f,date_time 2030-01-01 00:00 UTC,' +
        'blockquote h,pre i',
    );
    await api.post(GROUP, '<at id="99" name="Nobody"/> <spl>hidden</spl>');
    expect([copies()[1].text, covered(copies()[1])]).toEqual(['@Nobody hidden', ['spoiler hidden']]);
  });

  test('is split before Telegram would drop a spoiler', async () => {
    const { send, copies } = await bridgeTelegram();
    await send('<spl>x</spl> '.repeat(150));
    expect(
      copies()
        .flatMap(covered)
        .filter((entity) => entity === 'spoiler x'),
    ).toHaveLength(150);
    expect(copies()).toHaveLength(2);
  });

  test('keeps any text, whatever its entities', () => {
    const type = fc.constantFrom('bold', 'italic', 'spoiler', 'code', 'hashtag', 'custom_emoji', 'mention', 'unknown');
    const entity = fc.record({
      type,
      offset: fc.integer({ min: -3, max: 40 }),
      length: fc.integer({ min: -3, max: 40 }),
    });
    fc.assert(
      fc.property(fc.string({ unit: 'grapheme' }), fc.array(entity), (text, entities) => {
        const content = fromEntities(text, entities, () => undefined);
        const again = toEntities(content);
        expect([rawText(content), again.text]).toEqual([text, text]);
        for (const { offset, length } of again.entities)
          expect(text.slice(offset, offset + length).isWellFormed()).toBe(true);
      }),
    );
  });

  test('of a rich message is read from any JSON', () => {
    fc.assert(
      fc.property(fc.jsonValue(), (value) => void expect(rawText(richContent({ text: ['a', value] }))).toMatch(/^a/)),
    );
  });
});

test('a room name is read only if it is a chat and a topic that the server would not take for others', () => {
  fc.assert(
    fc.property(fc.bigInt({ min: -(2n ** 62n), max: -1n }), fc.bigInt({ min: 0n, max: 2n ** 32n }), (chat, topic) => {
      const address = readRoom(`${chat}/${topic}`);
      const expected = topic < 2n ? `${chat}` : topic < 2n ** 31n ? `${chat}/${topic}` : undefined;
      expect(address && roomOf(address)).toBe(expected);
    }),
  );
  expect(['@name', '-100/', '-100/2/3', '-0100', '', '1e3'].filter(readRoom)).toEqual([]);
});

test('forwards, quotes, polls and other kinds of message arrive as text, and notices not at all', async () => {
  const { world, inLobby } = await bridgeTelegram();
  const parent = world.post({ text: 'one two' });
  world.post({ text: 'yes', replyTo: parent, quote: { text: 'two', position: 4, is_manual: true } });
  world.post({ text: 'no', external_reply: { origin: { sender_user: PERSON } }, quote: { text: 'far', position: 0 } });
  world.post({ text: 'meeting at 5', forward_origin: { type: 'hidden_user', sender_user_name: 'Hidden' } });
  world.post({ poll: { question: 'Tea?', options: [{ text: 'Yes' }, { text: 'No' }] } });
  world.post({ checklist: { title: 'Trip', tasks: [{ text: 'Pack', completion_date: 1 }, { text: 'Go' }] } });
  world.edit(world.post({ location: { latitude: 1.5, longitude: 2 } }), { location: { latitude: 3, longitude: 4 } });
  world.post({ contact: { first_name: 'Desk', phone_number: '+100' } });
  world.post({ video_chat_started: {} });
  world.post({ dice: { emoji: '🎲', value: 4 } });
  world.post({ rich_message: { blocks: [{ type: 'paragraph', text: ['a ', { type: 'spoiler', text: 'b' }] }] } });
  world.post({ story: { id: 1 } });
  await expect
    .poll(inLobby)
    .toEqual([
      'one two',
      '<blockquote>two</blockquote>yes',
      '<blockquote>Reply to Telegram User: far</blockquote>no',
      '<blockquote><p><i>Forwarded from Hidden</i></p>meeting at 5</blockquote>',
      expect.stringMatching(/Poll: Tea\?.*Yes.*No/),
      '<p>Checklist: Trip</p><p>☑ Pack</p><p>☐ Go</p>',
      '<p>Location: https://www.openstreetmap.org/?mlat=1.5&amp;mlon=2</p>',
      '<p>Contact: Desk, +100</p>',
      '<p>🎲 4</p>',
      '<p>a <spl>b</spl></p>',
      '<p>[story that only Telegram can show]</p>',
    ]);
});

describe('files', () => {
  test('come in under addresses without the token, or as their name and size', async () => {
    const { world, relay, arrived } = await bridgeTelegram();
    const file = (text: string, more = {}) => ({ ...world.store(Buffer.from(text)), ...more });
    world.post({ sticker: file('still', { emoji: '😀' }) });
    world.post({ sticker: file('lottie', { emoji: '🎉', is_animated: true, thumbnail: file('preview') }) });
    world.post({ voice: file('sound', { duration: 3 }) });
    world.post({ animation: file('loop'), document: file('loop'), has_media_spoiler: true });
    world.post({ sticker: file('film', { emoji: '👀', is_video: true }) });
    world.post({ caption: 'large', document: { ...world.store(PIXEL, 30 << 20), file_name: 'big.zip' } });
    const contents = (await arrived(6)).map(({ content }) => content.replace(/<author[^>]*>/, ''));
    expect(contents.map((content) => content.replace(/ (src|size)="[^"]*"/g, ''))).toEqual([
      '<img title="😀" sticker/>',
      '<img title="🎉" sticker/>',
      '<audio duration="3" voice/>',
      '<p><spl><video/></spl></p>',
      '<p>[sticker: 👀 (4 B)]</p>',
      'large<p>[file: big.zip (30 MB)]</p>',
    ]);
    const bytes = await Promise.all(contents.slice(0, 4).map((content) => download(relay.url, sourceIn(content))));
    expect(bytes.map(String)).toEqual(['still', 'preview', 'sound', 'loop']);
    expect(JSON.stringify(await arrived(6)) + relay.log()).not.toContain(TELEGRAM_TOKEN.split(':')[1]);
  });

  test('go out as what Telegram can show, in albums that it allows, and are all deleted together', async () => {
    const { relay, web, send, copies } = await bridgeTelegram();
    const tag = async (name: string, type: string, n: number, more = '') =>
      `<${name} src="${await web.upload(png(n), type, 'a')}" ${more}/>`;
    const photos = await Promise.all(Array.from({ length: 11 }, (_, n) => tag('img', 'image/png', n)));
    const others = [
      `<spl>${await tag('video', 'video/mp4', 20)}</spl>`,
      await tag('img', 'image/gif', 21),
      await tag('audio', 'audio/ogg', 22, 'voice duration="2.4"'),
      await tag('audio', 'audio/mpeg', 23),
      await tag('file', 'application/pdf', 24, 'title="é; 100% &quot;b&quot;.pdf"'),
    ];
    const id = await send(`look${photos.join('')}${others.join('')}`);
    expect(copies().map(kindOf)).toEqual([
      ...Array(11).fill('photo'),
      'video',
      'animation',
      'voice',
      'audio',
      'document',
    ]);
    expect(new Set(copies().flatMap(({ media_group_id }) => media_group_id ?? [])).size).toBe(2);
    expect(copies()[0].caption).toBe('Ann: look');
    expect(
      copies()
        .filter(({ has_media_spoiler }) => has_media_spoiler)
        .map(kindOf),
    ).toEqual(['video']);
    expect(copies()[15].document.file_name).toBe('é; 100% "b".pdf');
    await web.remove('lobby', id).then(relay.drained);
    expect([copies(), relay.deadLetters()]).toEqual([[], []]);
  });

  test('go as a document if Telegram cannot read them as a photo', async () => {
    const { web, send, copies } = await bridgeTelegram();
    await send(`<img src="${await web.upload(Buffer.from('no image'))}"/>`);
    expect(copies().map(kindOf)).toEqual(['document']);
  });

  test('have a caption of 1024 characters, with the rest after it, and edits upload nothing', async () => {
    const { faults, relay, web, send, copies } = await bridgeTelegram();
    const image = `<img src="${await web.upload(PIXEL)}"/>`;
    const words = Array.from({ length: 500 }, (_, n) => `w${1000 + n}`);
    const id = await send(words.join(' ') + image);
    const shown = () => copies().flatMap(({ text, caption }) => (text ?? caption).split(' ').slice(1));
    expect([copies().map(kindOf), shown()]).toEqual([['photo', 'text'], words]);
    await web.edit('lobby', id, `short${image}`).then(relay.drained);
    expect(shown()).toEqual(['short']);
    await web.edit('lobby', id, words.join(' ') + image).then(relay.drained);
    expect([shown(), faults.seen(calling('sendPhoto')).length]).toEqual([words, 1]);
  });
});

describe('an album', () => {
  const part = (world: World, more = {}) => world.post({ photo: world.photo(), media_group_id: '77', ...more });

  test('is one message, whose parts all take edits, replies and reactions after a restart', async () => {
    const { world, faults, relay, web, api, inLobby, arrived } = await bridgeTelegram();
    const first = part(world, { caption: 'my dog' });
    world.post({ text: 'between' });
    await eventually(() => faults.seen(calling('getUpdates')).length >= 2);
    const second = part(world);
    const [album] = await arrived(2);
    expect((await inLobby()).map(sketch)).toEqual(['my dog▣▣', 'between']);

    await relay.restart();
    world.edit(first, { caption: 'my cat' });
    world.react(second, ['👍']);
    world.post({ text: 'nice', replyTo: second });
    const [edited, , reply] = await arrived(3);
    expect(edited).toMatchObject({ id: album.id, content: album.content.replace('dog', 'cat') });
    expect(reply.content).toContain(`<quote id="${album.id}"/>`);
    expect(await web.reactors('lobby', album.id, '👍')).toEqual(['web']);
    await api.remove(GROUP, first);
    expect(world.chat(GROUP).messages.map(kindOf)).toEqual(['text', 'text']);
  });

  test('stays with Telegram until it is whole, so a stop in its middle loses nothing', async () => {
    const { world, faults, relay, inLobby } = await bridgeTelegram();
    await eventually(() => faults.seen(/getUpdates .*"timeout":25/).length > 0);
    const release = faults.hold(calling('getUpdates'));
    part(world, { caption: 'trip' });
    part(world);
    await eventually(() => faults.seen(calling('getUpdates')).length >= 3);
    expect([world.queue.length, await inLobby()]).toEqual([2, []]);
    await relay.stop();
    release();
    part(world);
    await relay.start();
    await expect.poll(async () => (await inLobby()).map(sketch)).toEqual(['trip▣▣▣']);
  });

  test('that comes again with a late part is not repeated, and that part is not lost', async () => {
    const { world, relay, inLobby, arrived } = await bridgeTelegram();
    part(world);
    part(world);
    const unconfirmed = [...world.queue];
    await arrived(1);
    await relay.stop();
    // As if the process had died between storing the album and moving the offset.
    world.queue = unconfirmed.map((update) => ({ ...update, update_id: world.nextUpdate++ }));
    part(world);
    await relay.start();
    await expect.poll(async () => (await inLobby()).map(sketch)).toEqual(['▣▣', '▣']);
  });
});
