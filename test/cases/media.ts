import { once } from 'node:events';
import { describe, expect, test } from 'vitest';
import { bytesAt } from '../contract/sides.js';
import { EXECUTE_WEBHOOK } from '../stand-ins/discord/index.js';
import { PIXEL, serve } from '../support/basics.js';
import { matrixAccount } from '../support/matrix-account.js';
import { linkIn, openPlaza, type Venue } from './plaza.js';

const MB = 1024 ** 2;

export function mediaCases(venue: Venue) {
  describe('media', () => {
    test("a Discord file is fetched once, and outlives Discord's link everywhere", async () => {
      const { discord, stoat, mia, relay, on, settle } = await openPlaza(venue);
      discord.post({ attachments: [discord.attach('map.png', 'image/png', PIXEL, { width: 1, height: 1 })] });
      await settle();
      discord.files.clear();
      await relay.restart();
      const { content } = (await on.matrix())[0];
      expect(content).toMatchObject({
        msgtype: 'm.image',
        body: 'map.png',
        info: { mimetype: 'image/png', size: 70, w: 1, h: 1 },
      });
      expect(on.irc()).toEqual([expect.stringMatching(/^<Discord User> map.png \(70 B\): http\S+\/map.png$/)]);
      const held = [
        await mia.download(content.url),
        stoat.files.get(on.stoat()[0].attachments[0]._id)?.bytes,
        await bytesAt(linkIn(on.irc()[0])),
      ];
      expect([held, discord.downloads]).toEqual([[PIXEL, PIXEL, PIXEL], ['map.png']]);
    });

    test("Matrix files and avatars arrive as their bytes, never as an error's, and no address holds the token", async () => {
      const { discord, stoat, matrix, mia, on, settle } = await openPlaza(venue);
      await matrix.send({ msgtype: 'm.image', body: 'real.png', url: await mia.upload(PIXEL, 'image/png') });
      await matrix.send({ msgtype: 'm.image', body: 'gone.png', url: 'mxc://example.org/nothing' });
      await settle();
      const [[real, gone], [onStoat]] = [on.discord(), on.stoat()];
      const avatars = [real.avatarUrl, onStoat.masquerade.avatar];
      const links = [real.attachments[0].url, linkIn(on.irc()[0]), ...avatars];
      expect([
        ...(await Promise.all(links.map(bytesAt))),
        ...[...stoat.files.values()].map(({ bytes }) => bytes),
      ]).toEqual(Array(5).fill(PIXEL));
      expect([gone.content, gone.attachments, discord.files.size]).toEqual(['[image: gone.png]', [], 1]);
      expect(JSON.stringify([links, on.irc(), stoat.messages])).not.toContain(matrixAccount('').as_token);
    });

    test('a file too large for a platform becomes a link there, and is uploaded where it fits', async () => {
      const { matrix, mia, stoat, on, settle } = await openPlaza(venue);
      const [large, medium] = [Buffer.alloc(30 * MB, 1), Buffer.alloc(12 * MB, 2)];
      await matrix.send({ msgtype: 'm.video', body: 'large.mp4', url: await mia.upload(large, 'video/mp4') });
      await matrix.send({ msgtype: 'm.video', body: 'medium.mp4', url: await mia.upload(medium, 'video/mp4') });
      await settle();
      const contents = on.discord().map(({ content }) => content);
      expect(contents).toEqual([
        expect.stringMatching(/^large.mp4 \(30 MB\): http/),
        expect.stringMatching(/^medium.mp4 \(12 MB\): http/),
      ]);
      expect((await bytesAt(linkIn(contents[0])))?.equals(large)).toBe(true);
      expect([...stoat.files.values()].map(({ bytes }) => bytes.equals(medium))).toEqual([true]);
    });

    test('without public_url such a file has its name and size', async () => {
      const { matrix, mia, texts, settle } = await openPlaza(venue, { server: { public_url: undefined } });
      const url = await mia.upload(PIXEL, 'video/mp4');
      await matrix.send({ msgtype: 'm.video', body: 'large.mp4', url, info: { size: 30 * MB } });
      await settle();
      const text = '[video: large.mp4 (30 MB)]';
      expect(await texts()).toMatchObject({ discord: [text], stoat: [`\\${text}`], irc: [`<Mia> ${text}`] });
    });

    test('fetching stops at the cap, also where no size is told', async () => {
      let sent = 0;
      const { url } = await serve(async (_request, response) => {
        const closed = once(response, 'close');
        for (; !response.destroyed; sent++)
          if (!response.write(Buffer.alloc(MB))) await Promise.race([once(response, 'drain'), closed]);
      });
      const { web, on, settle } = await openPlaza(venue, { media: { max_file: '2MB', allow: [url] } });
      await web.post('lobby', `<video src="${url}/endless.mp4" title="endless.mp4"/>`);
      await settle();
      expect(on.discord()).toMatchObject([{ content: expect.stringContaining('endless.mp4: http'), attachments: [] }]);
      // The sockets' buffers hold some more.
      expect(sent).toBeLessThan(50);
    });

    test('a file that a platform refuses goes as a link, and the text is not lost', async () => {
      const { discordServer, stoatServer, stoat, web, on, settle } = await openPlaza(venue);
      stoat.permissions.delete('UploadFiles');
      discordServer.faults.add({
        on: EXECUTE_WEBHOOK,
        answer: { status: 413, body: { code: 40005, message: 'Too large' } },
      });
      await web.post('lobby', `<author name="A"/>look<img src="${await web.upload(PIXEL)}"/>`);
      await settle();
      stoat.permissions.add('UploadFiles');
      stoatServer.faults.add({
        on: /^POST \/autumn/,
        times: 99,
        answer: { status: 500, body: { type: 'ImageProcessingFailed' } },
      });
      await web.post('lobby', `<author name="A"/>again<img src="${await web.upload(PIXEL)}"/>`);
      await settle();
      const linked = [on.discord()[0], ...on.stoat()].map(({ content }) => content);
      expect(linked.map((text) => text.replace(/http\S+/, ''))).toEqual(
        ['look', 'look', 'again'].map((text) => `${text}\na.png (70 B): `),
      );
      expect(await bytesAt(linkIn(linked[1]))).toEqual(PIXEL);
    });

    test("a user's address is fetched only if it is public or allowed, also after a redirect", async () => {
      const asked: string[] = [];
      const inner = await serve((request, response) => void response.end(`${asked.push(request.url ?? '')}`));
      const allowed = await serve((request, response) => {
        if (request.url === '/away.png') response.writeHead(302, { location: `${inner.url}/redirected` }).end();
        else response.writeHead(200, { 'content-type': 'image/png' }).end(PIXEL);
      });
      const { discord, web, on, settle } = await openPlaza(venue, { media: { allow: [allowed.url] } });
      for (const src of [`${inner.url}/a.png`, `${allowed.url}/away.png`, `${allowed.url}/here`])
        await web.post('lobby', `<img src="${src}"/>`);
      discord.post({ attachments: [{ url: 'file:///nothing.png', filename: 'disk.png' }] });
      await settle();
      expect(on.stoat().map(({ attachments }) => attachments?.[0].filename)).toEqual([
        undefined,
        undefined,
        'image.png',
        undefined,
      ]);
      expect([on.stoat()[0].content, on.stoat()[3].content]).toEqual([`${inner.url}/a.png`, '\\[file: disk.png]']);
      expect([(await fetch(linkIn(on.irc()[1]))).status, asked]).toEqual([403, []]);
    });

    test("a served file cannot run as a page on Roomspan's origin, and a link cannot be made up", async () => {
      const { discord, on, settle } = await openPlaza(venue);
      const script = Buffer.from('<script>alert(1)</script>');
      discord.post({
        attachments: [discord.attach('a.html', 'text/html', script), discord.attach('b.svg', 'image/svg+xml', script)],
      });
      await settle();
      for (const { headers } of await Promise.all(on.irc().map((line) => fetch(linkIn(line))))) {
        expect(Object.fromEntries(headers)).toMatchObject({
          'content-type': 'application/octet-stream',
          'content-disposition': 'attachment',
          'content-security-policy': expect.stringContaining('sandbox'),
          'x-content-type-options': 'nosniff',
        });
      }
      expect((await fetch(linkIn(on.irc()[0]).replace(/(shared\/\d+\/)[^/]+/, `$1${'A'.repeat(22)}`))).status).toBe(
        404,
      );
    });

    test('stickers and voice messages are files, or else their name', async () => {
      const { discord, matrix, mia, on, settle } = await openPlaza(venue);
      await matrix.send({ body: 'wave', url: await mia.upload(PIXEL, 'image/png'), info: {} }, 'm.sticker');
      await settle();
      discord.post({ sticker_items: [{ id: '1', name: 'hello', format_type: 1 }] });
      discord.post({ sticker_items: [{ id: '2', name: 'drawn', format_type: 3 }] });
      discord.post({
        attachments: [
          discord.attach('voice-message.ogg', 'audio/ogg', PIXEL, { duration_secs: 1.5, waveform: 'AA==' }),
        ],
      });
      await settle();
      expect(on.discord()[0].attachments).toMatchObject([{ filename: 'wave.png' }]);
      expect((await on.matrix()).map(({ content }) => content)).toMatchObject([
        { msgtype: 'm.image', body: 'hello.png' },
        { msgtype: 'm.text', body: '[sticker: drawn]' },
        { msgtype: 'm.audio', info: { duration: 1500 }, 'org.matrix.msc3245.voice': {} },
      ]);
      expect(on.irc()[0]).toMatch(/^<Mia> wave.*: http/);
    });

    test('Stoat files arrive as the original, in as many messages as the sizes need', async () => {
      const { discord, stoat, on, settle } = await openPlaza(venue);
      const attachments = [...'abc'].map((name) =>
        stoat.upload(`${name} b.bin`, 'application/zip', Buffer.alloc(9 * MB, name)),
      );
      stoat.post({ content: 'archives', attachments });
      await settle();
      expect(on.discord().map(({ content, attachments }) => [content, attachments.length])).toEqual([
        ['archives', 2],
        ['', 1],
      ]);
      expect([...discord.files.values()].map(({ bytes }) => bytes.toString('latin1', 9 * MB - 1))).toEqual([...'abc']);
    });
  });
}
