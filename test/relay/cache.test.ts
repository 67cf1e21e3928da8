import { expect, test } from 'vitest';
import { bytesAt } from '../contract/sides.js';
import { CHANNEL, EXECUTE_WEBHOOK, startDiscord } from '../stand-ins/discord/index.js';
import { eventually, PIXEL, serve } from '../support/basics.js';
import { startProcess } from '../support/command.js';
import { discordSetup } from '../support/discord.js';
import { install, startRelay } from '../support/relay.js';
import { visitor } from '../support/visitor.js';

test('the cache keeps to its size, and drops what has gone unused for longest', async () => {
  const discord = await startDiscord();
  const { world } = discord;
  const relay = await startRelay({ ...discordSetup(discord), media: { cache_size: '250KB' } });
  const view = async (index: number) => {
    const { files } = await eventually(async () => (await visitor(relay.url, 'lobby').messages())[index]);
    return (await bytesAt(relay.url + files[0].path))?.length;
  };
  const post = (name: string) => world.post({ attachments: [world.attach(name, 'image/png', Buffer.alloc(100_000))] });
  for (const [index, name] of ['a', 'b'].entries()) expect(post(name) && (await view(index))).toBe(100_000);
  await view(0);
  post('c');
  await view(2);
  await expect
    .poll(() => relay.query('SELECT sum(length(bytes)) AS size FROM file_chunks'))
    .toEqual([{ size: 200_000 }]);
  expect([await view(0), await view(1), world.downloads]).toEqual([100_000, 100_000, ['a', 'b', 'c', 'b']]);
});

test('an address that a program posts again is fetched again, and a host that fails for a moment is waited for', async () => {
  const answers = [503, 200, 200];
  const { url } = await serve(
    (_request, response) => void response.writeHead(answers.shift() ?? 404).end(`left ${answers.length}`),
  );
  const discord = await startDiscord();
  const relay = await startRelay({ ...discordSetup(discord), media: { allow: ['127.0.0.1'] } });
  for (const _ of [1, 2]) {
    await relay.web.post('lobby', `<file src="${url}/latest.txt"/>`);
    await relay.drained();
  }
  expect([...discord.world.files.values()].map(({ bytes }) => String(bytes))).toEqual(['left 1', 'left 0']);
});

test('a crash between the messages that hold the files repeats none and loses none', async () => {
  const discord = await startDiscord();
  const site = await install(discordSetup(discord));
  const running = await startProcess(site);
  const names = Array.from({ length: 21 }, (_, n) => `${n}.png`);
  const images: string[] = [];
  for (const name of names) images.push(`<img src="${await site.web.upload(PIXEL, 'image/png', name)}"/>`);
  discord.faults.hold(new RegExp(`${EXECUTE_WEBHOOK.source}.*"10.png"`), true);
  await site.web.post('lobby', `<author name="A"/>album${images.join('')}`);
  await eventually(() => discord.world.messages.length === 2);
  await running.kill('SIGKILL');
  await startProcess(site);
  await site.drained();
  expect(discord.world.contents(CHANNEL)).toEqual(['album', '', '']);
  expect(discord.world.messages.flatMap(({ attachments }) => attachments.map(({ filename }: any) => filename))).toEqual(
    names,
  );
});

test('a Discord file is fetched as it arrives, although nobody asks for it until its link has expired', async () => {
  const discord = await startDiscord();
  const relay = await startRelay(discordSetup(discord));
  discord.world.post({ attachments: [discord.world.attach('map.png', 'image/png', PIXEL)] });
  await eventually(() => discord.world.downloads.length > 0);
  discord.world.files.clear();
  const { files } = await eventually(async () => (await visitor(relay.url, 'lobby').messages())[0]);
  expect(await bytesAt(relay.url + files[0].path)).toEqual(PIXEL);
});
