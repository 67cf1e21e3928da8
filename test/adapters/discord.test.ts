import { expect, test } from 'vitest';
import {
  BOT,
  CHANNEL,
  DISCORD,
  EXECUTE_WEBHOOK,
  GUILD,
  PERSON,
  ROLE,
  startDiscord,
  user,
} from '../stand-ins/discord/index.js';
import { eventually } from '../support/basics.js';
import { bridgeDiscord } from '../support/discord.js';

const by = (name: string, text: string) => `<author name="${name}"/>${text}`;

test('one webhook serves the channel, also after a restart and for a new database', async () => {
  const discord = await startDiscord();
  discord.world.webhooks.push({
    id: '1',
    type: 1,
    channel_id: CHANNEL,
    name: 'Other',
    avatar: null,
    application_id: null,
    token: 'x',
  });
  for (const run of [1, 2]) {
    const { relay, web } = await bridgeDiscord({ discord });
    await web.post('lobby', by('A', 'one'));
    await relay.drained();
    await relay.restart();
    await web.post('lobby', by('B', 'two'));
    await relay.drained();
    await relay.stop();
    expect(discord.world.messages).toHaveLength(2 * run);
  }
  expect(discord.world.webhooks).toHaveLength(2);
  expect(new Set(discord.world.messages.map((message) => message.webhook_id))).toEqual(
    new Set([discord.world.webhooks[1].id]),
  );
});

test('without Manage Webhooks the bot posts, edits, replies and deletes under a name prefix', async () => {
  const { world, faults, relay, web } = await bridgeDiscord();
  world.permissions.delete('MANAGE_WEBHOOKS');
  const id = await web.post('lobby', by('A *star*', '@everyone hi'));
  await web.post('lobby', by('B', `<quote id="${id}"/>${'x'.repeat(2000)}`));
  await web.edit('lobby', id, '@here hello');
  await relay.drained();
  expect(world.messages).toMatchObject([
    { author: BOT, content: '**A \\*star\\***: @here hello' },
    { content: `**B**: ${'x'.repeat(1993)}`, message_reference: { message_id: world.messages[0].id } },
    { content: '**B**: xxxxxxx' },
  ]);
  await web.remove('lobby', id);
  await expect.poll(() => world.messages.length).toBe(2);
  expect(world.pings).toEqual([]);
  expect(faults.seen(/\/webhooks/)).toHaveLength(1);
  expect(relay.log()).toContain('grant it Manage Webhooks');
  expect(await web.list('lobby')).toHaveLength(1);
});

test('a deleted webhook is replaced and never called again, and the bot deletes what it had posted', async () => {
  const { world, faults, relay, web } = await bridgeDiscord();
  const id = await web.post('lobby', by('A', 'one'));
  await relay.drained();
  const [deleted] = world.webhooks.splice(0);
  await web.post('lobby', by('A', 'two'));
  await web.remove('lobby', id);
  await relay.drained();
  expect(world.contents()).toEqual(['two']);
  expect(faults.seen(new RegExp(deleted.token))).toHaveLength(2);
  expect(relay.deadLetters()).toEqual([]);
});

test('every name arrives in a form that Discord accepts and people recognise', async () => {
  const { world, relay, web } = await bridgeDiscord({ unpaced: true });
  world.bannedNames.add('Unpublished');
  for (const name of ['DiscordFan', 'xClydex', 'here', ' ', 'é'.repeat(90), 'Unpublished'])
    await web.post('lobby', by(name, 'hi'));
  await relay.drained();
  expect(world.messages.map(({ author, content }) => `${author.username}: ${content}`)).toEqual([
    'Dis·cordFan: hi',
    'xCly·dex: hi',
    'here·: hi',
    'unnamed: hi',
    `${'é'.repeat(79)}…: hi`,
    'Roomspan: **Unpublished**: hi',
  ]);
});

test('a reply keeps its author, and links to the parent', async () => {
  const { world, relay, web } = await bridgeDiscord();
  const parent = world.post({ content: 'ship it ||today||?' });
  const [copy] = await eventually(async () => (await web.list('lobby')).length > 0 && web.list('lobby'));
  await web.post('lobby', by('B', `<quote id="${copy.id}"/>no`));
  await relay.drained();
  expect(world.messages[1]).toMatchObject({
    author: { username: 'B' },
    content: `> [Reply to Discord User](<https://discord.com/channels/${GUILD}/${CHANNEL}/${parent.id}>): ship it [spoiler]?\nno`,
  });
});

test('a reply to a message from before the bridge quotes it', async () => {
  const discord = await startDiscord();
  const old = discord.world.post({ content: 'long ago' });
  const { world, inLobby } = await bridgeDiscord({ discord });
  world.post({ content: 'still true', replyTo: old.id });
  await expect.poll(inLobby).toEqual(['<blockquote>Reply to Discord User: long ago</blockquote>still true']);
});

test('link previews, repeated events and notices make no post and no edit', async () => {
  const { world, web, inLobby } = await bridgeDiscord();
  const message = world.post({ content: 'https://example.org' });
  const embeds = [{ type: 'rich', title: 'Example', url: 'https://example.org' }];
  world.announce('MESSAGE_CREATE', message);
  world.announce('MESSAGE_UPDATE', { ...message, embeds });
  world.announce('MESSAGE_UPDATE', { ...message, embeds, edited_timestamp: '2020-01-01T00:00:00Z' });
  world.announce('MESSAGE_UPDATE', { ...message, id: '5', edited_timestamp: '2020-01-01T00:00:00Z' });
  world.post({ type: 6, message_reference: { message_id: message.id } });
  world.post({ content: 'end' });
  await expect.poll(inLobby).toEqual(['https://example.org', 'end']);
  expect((await web.list('lobby'))[0].updated_at).toBeUndefined();
});

test('mentions, files, forwards, polls, stickers and embeds arrive readable', async () => {
  const { world, inLobby, url } = await bridgeDiscord();
  world.post({
    content: `<@${PERSON.id}> <@&${ROLE}> <#${CHANNEL}> <t:0:f>`,
    mentions: [{ ...PERSON, member: { nick: 'Nick' } }],
  });
  world.post({ attachments: [{ url: `${url}/cdn/map.png`, filename: 'map.png', content_type: 'image/png' }] });
  world.post({
    message_reference: { type: 1, channel_id: CHANNEL, message_id: '5' },
    message_snapshots: [{ message: { content: 'meeting at 5' } }],
  });
  world.post({ poll: { question: { text: 'Tea?' }, answers: [{ poll_media: { text: 'Yes' } }] } });
  world.post({ sticker_items: [{ name: 'wave' }] });
  world.post({ embeds: [{ type: 'rich', title: 'Build', description: '**passed**' }] });
  await expect
    .poll(inLobby)
    .toEqual([
      '@Nick @moderators #general <time datetime="1970-01-01T00:00:00.000Z" format="f">1970-01-01 00:00 UTC</time>',
      `<img src="${url}/cdn/map.png" title="map.png"/>`,
      '<blockquote><p><i>Forwarded</i></p>meeting at 5</blockquote>',
      '<p>Poll: Tea?</p><p list="0">• Yes</p>',
      '<p>[sticker: wave]</p>',
      '<blockquote><p><b>Build</b></p><p><b>passed</b></p></blockquote>',
    ]);
});

test("another application's webhook is bridged, with one identity for each of its personas", async () => {
  const { world, relay } = await bridgeDiscord();
  for (const name of ['Red', 'Blue', 'Red']) world.post({ content: 'hi', webhook_id: '77', author: user('77', name) });
  const keys = () => relay.query("SELECT author ->> 'key' AS key FROM messages ORDER BY id").map((row) => row.key);
  await expect.poll(keys).toHaveLength(3);
  expect([keys()[1] === keys()[0], keys()[2] === keys()[0]]).toEqual([false, true]);
});

test('a program pings a person in the room it addresses, but never a group', async () => {
  const { world, relay, inLobby } = await bridgeDiscord();
  await relay.as(DISCORD).post(CHANNEL, `<at id="${PERSON.id}" name="Someone"/> <at type="all"/>`);
  expect(world.pings).toEqual([`<@${PERSON.id}>`]);
  await expect.poll(inLobby).toEqual(['@Someone @everyone']);
});

test('a broken gateway connection is resumed, and what was written meanwhile arrives once', async () => {
  const { world, gateway, inLobby, relay } = await bridgeDiscord();
  world.post({ content: 'before' });
  gateway.drop();
  world.post({ content: 'meanwhile' });
  await expect.poll(inLobby).toEqual(['before', 'meanwhile']);
  await relay.ready();
  expect(gateway.attempts).toHaveLength(2);
});

test.each([
  ['a wrong token', { token: 'wrong-secret' }, true, 'rejects the bot token'],
  ['a missing intent', {}, false, 'Message Content intent is off'],
])('%s is named with its cure', async (_, account, allowsMessageContent, cure) => {
  const discord = await startDiscord();
  discord.world.allowsMessageContent = allowsMessageContent;
  const { relay } = await bridgeDiscord({ discord, account, ready: false });
  await expect.poll(relay.log).toContain(cure);
  expect(relay.log()).not.toContain('secret');
});

test("no failure of a webhook call shows the webhook's token", async () => {
  const { faults, relay, web } = await bridgeDiscord();
  faults.add({ on: EXECUTE_WEBHOOK, answer: { status: 503 } });
  faults.add({ on: EXECUTE_WEBHOOK, reset: true });
  faults.add({ on: EXECUTE_WEBHOOK, answer: { status: 400, body: { code: 200000, message: 'Blocked by AutoMod' } } });
  await web.post('lobby', 'hi');
  await relay.drained();
  expect(relay.log()).toMatch(/503.*ECONNRESET.*AutoMod/s);
  expect(relay.log() + relay.deadLetters()).not.toContain('secret');
});
