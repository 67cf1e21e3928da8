import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { moveToPostgres } from '../../src/store/move/index.js';
import { bytesAt } from '../contract/sides.js';
import { CHANNEL, DISCORD, GUILD, PERSON, startDiscord, user } from '../stand-ins/discord/index.js';
import { APPLICATION } from '../stand-ins/discord/world.js';
import { startKoishi } from '../stand-ins/koishi.js';
import { download } from '../support/api.js';
import { PIXEL, serve } from '../support/basics.js';
import { startProcess } from '../support/command.js';
import { monitor } from '../support/console.js';
import { isOnPostgres } from '../support/database.js';
import { discordSetup } from '../support/discord.js';
import { listen } from '../support/events.js';
import { install, type Setup } from '../support/relay.js';
import { visitor } from '../support/visitor.js';
import { discordOfFormat6, expectFormat6Settled } from './format-6.js';
import { frozen, KEEP_ALL, writeSqlite } from './frozen.js';

/** Where the tests run on PostgreSQL, the file is moved there first. */
async function startWith(sql: string, setup: Setup) {
  const site = await install({ ...setup, storage: { ...KEEP_ALL, ...setup.storage } });
  writeSqlite(site.databaseFile, sql);
  if (isOnPostgres()) await moveToPostgres(site.databaseFile, site.database, () => {});
  await startProcess(site);
  await site.drained();
  return site;
}

test('format 1 opens whole: history, id map, queue, dead letter, keys and identities', async () => {
  const discord = await startDiscord();
  const { world } = discord;
  const hook = '1584024550369132544';
  world.webhooks.push({ id: hook, channel_id: CHANNEL, token: `webhook-secret-${hook}`, application_id: APPLICATION });
  const original = world.post({ id: '1500000000000000001', content: 'from **Discord**' });
  world.post({ id: '1584024550457212928', content: 'a reply', webhook_id: hook, author: user(hook, 'Web Visitor') });
  const site = await startWith(frozen(1), discordSetup(discord));

  const returning = visitor(site.url, 'lobby', { secret: 'v'.repeat(32) });
  const [, reply, refused] = await returning.messages();
  expect(reply).toMatchObject({ name: 'Web Visitor', reply: { name: 'Discord User', excerpt: 'from Discord' } });
  expect(refused.avatar).toBe('/media/AkMuZtm51ak1QciRIT7wC-/aHR0cHM6Ly9leGFtcGxlLm9yZy9hLnBuZw');
  expect(site.deadLetters()).toEqual(['Discord answered 400: Blocked by AutoMod (200000)']);
  const repeat = await site
    .as(DISCORD)
    .request('message.create', { channel_id: CHANNEL, content: 'waiting' }, { 'idempotency-key': 'k' });
  expect(repeat.body).toEqual({ deliveries: ['127950106698711041'] });

  await returning.react((await returning.messages())[0].id, '👍');
  await expect.poll(() => world.reactions).toMatchObject([{ message_id: original.id }]);
  world.edit(original.id, 'edited');
  await returning.remove(reply.id);
  await expect.poll(() => site.web.texts('mirror')).toEqual(['edited', 'refused', 'waiting']);
  await expect.poll(() => world.contents()).toEqual(['edited', 'waiting']);
});

test('format 2 opens whole: events, webhooks, files, reactions, pins, mutes, origins and cursors', async () => {
  const [discord, koishi] = [await startDiscord(), await startKoishi()];
  const { world } = discord;
  const vote = world.post({ id: '1584043421570433024', content: 'vote now' });
  world.channels[0].permission_overwrites = [{ id: GUILD, type: 0, allow: '0', deny: '2048' }];
  const tokens: unknown[] = [];
  const hook = await serve(({ headers }, response) => void response.end(`${tokens.push(headers.authorization)}`));
  // The addresses in the file are moved to this test's servers. A webhook's lane is named after its address.
  const sql = frozen(2)
    .replaceAll('127.0.0.1:39103', `127.0.0.1:${hook.port}`)
    .replaceAll('4fd2832f737e', createHash('sha256').update(`${hook.url}/hook`).digest('hex').slice(0, 12))
    .replaceAll('http://127.0.0.1:46243/satori', koishi.account.endpoint);
  const setup = discordSetup(discord);
  const site = await startWith(sql, {
    ...setup,
    storage: { keep_events: '99999d' },
    accounts: { ...setup.accounts, qq: koishi.account },
  });

  const stream = await listen(site.url, { sn: 0 });
  const created = await stream.next('message-created');
  expect(created.message.content).toBe('vote');
  expect([stream.ready._roomspan.relay, koishi.identifies[0].sn]).toEqual(['AegieYkzKxXBe0CkKJqWZv', 1]);
  expect(tokens.slice(0, 6)).toEqual(Array(6).fill('Bearer theirs'));
  expect(world.reactions).toMatchObject([{ message_id: vote.id, emoji: { name: '🎉' } }]);
  await expect.poll(() => world.channels[0].permission_overwrites[0].deny).toBe('0');
  expect(await download(site.url, 'internal:local/web/files/SvMCQt6WYQq9A1GY5Ks2JE')).toEqual(PIXEL);
  expect((await site.web.call('pin.list', { channel_id: 'lobby' })).data).toMatchObject([{ content: 'vote now' }]);
  await expect(visitor(site.url, 'lobby', { secret: 'v'.repeat(32) }).say('x')).rejects.toThrow('muted');

  const onVote = { channel_id: 'lobby', message_id: created.message.id };
  const [again] = await site.web.call('message.create', { ...onVote, content: 'vote', _roomspan: created._roomspan });
  expect(again.id).toBe(onVote.message_id);
  await site.web.call('reaction.delete', { ...onVote, emoji_id: '👍', user_id: created.user.id });
  await expect
    .poll(async () => (await visitor(site.url, 'mirror').messages())[0].reactions)
    .toEqual([{ emoji: '🎉', userIds: ['web'] }]);
  const _roomspan = { id: 'peer/1/signature', revision: 3, retracted: true };
  await site.web.call('message.delete', { channel_id: 'lobby', message_id: '127968980471119872', _roomspan });
  await expect.poll(() => Promise.all(['mirror', 'other'].map(site.web.texts))).toEqual([['vote now'], []]);
});

test('those who were bridged before format 3 can be mentioned, by their id and by their ghost', async () => {
  const discord = await startDiscord();
  const ghost = `@_roomspan_discord_${'0a'.repeat(10)}:example.org`;
  const copies = [ghost, '@roomspan:example.org'].map(
    (voice, n) => `INSERT INTO parts VALUES ('matrix', '!${n}', '$${n}', 127950105935347712, 0, '${voice}', 0);`,
  );
  const site = await startWith(frozen(1) + copies.join(''), discordSetup(discord));
  await site.web.post(
    'other',
    `<at id="${ghost}"/> <at id="${PERSON.id}"/> <at id="@roomspan:example.org" name="bot"/>`,
  );
  await site.drained();
  expect(discord.world.messages.at(-1).content).toBe(`<@${PERSON.id}> <@${PERSON.id}> @bot`);
});

test('format 3 opens whole: threads, pins, cached files, people and a message half sent', async () => {
  const discord = await startDiscord();
  const { world } = discord;
  const hook = '1584061084149481472';
  world.webhooks.push({ id: hook, channel_id: CHANNEL, token: `webhook-secret-${hook}`, application_id: APPLICATION });
  const root = world.post({ id: '1584061082387873793', content: 'map', pinned: true });
  world.post({
    id: '1584061082396262400',
    channel_id: world.openThread('plans', { id: root.id }).id,
    content: 'inside',
  });
  const album = world.post({ id: '1584061084363390986', content: 'album', webhook_id: hook, author: user(hook, 'A') });
  const site = await startWith(frozen(3), discordSetup(discord));

  expect([album.pinned, world.messages.slice(3)]).toMatchObject([true, [{ attachments: [{ filename: '10.png' }] }]]);
  const [map, inside] = await visitor(site.url, 'lobby').messages();
  expect(await bytesAt(site.url + map.files[0].path)).toEqual(PIXEL);
  await site.web.post('lobby', `<quote id="${inside.id}"/><at id="${PERSON.id}"/>`);
  await site.web.call('pin.delete', { channel_id: 'lobby', message_id: map.id });
  await site.drained();
  expect([world.contents(root.id), root.pinned]).toEqual([
    ['inside', expect.stringMatching(`\n<@${PERSON.id}>$`)],
    false,
  ]);
});

test('format 4 opens whole: cursors, held files, dead letters and what a deletion erases', async () => {
  const discord = await startDiscord();
  const { world } = discord;
  const hook = '1584079955581468672';
  world.webhooks.push({ id: hook, channel_id: CHANNEL, token: `webhook-secret-${hook}`, application_id: APPLICATION });
  world.post({ id: '1584079955833126912', content: 'classified', webhook_id: hook, author: user(hook, 'web') });
  world.post({ id: '1584079959108878336', content: 'a reply' });
  world.post({ id: '1584079959108878337', content: 'missed' });
  const site = await startWith(frozen(4), { ...discordSetup(discord), storage: { keep_events: '99999d' } });

  await expect.poll(async () => (await site.web.texts('mirror')).slice(1)).toEqual(['a reply', 'refused', 'missed']);
  expect(await download(site.url, 'internal:local/web/files/k6LzPiq5Z20YEF4B-FRzZn')).toEqual(PIXEL);
  const { read, legs } = monitor(site.url);
  expect((await read('status')).dead_letters).toBe(1);
  expect(await legs('classified')).toEqual([{ action: 'create', state: 'delivered', failures: 0 }]);
  await site.web.call('dead_letter.retry', { all: true });
  await site.web.remove('lobby', '128005511063797760');
  await site.drained();
  expect(world.contents()).toEqual(['a reply', 'missed', 'refused']);
  expect(await read('status')).toMatchObject({ waiting: 0, dead_letters: 0 });
  expect(JSON.stringify(site.query('SELECT body FROM events UNION SELECT outcome FROM requests'))).not.toContain(
    'classified',
  );
});

test('format 5 opens whole: receipts, failures so far and the counts of the backlog', async () => {
  const discord = await startDiscord();
  const { world } = discord;
  const hook = '1584100629016477696';
  world.webhooks.push({ id: hook, channel_id: CHANNEL, token: `webhook-secret-${hook}`, application_id: APPLICATION });
  world.post({ id: '1584100631969267712', content: 'late', webhook_id: hook, author: user(hook, 'web') });
  const { read, legs } = monitor((await startWith(frozen(5), discordSetup(discord))).url);

  const cause = 'Discord answered 503';
  expect(world.contents()).toEqual(['late', 'waiting']);
  expect(await Promise.all(['late', 'refused', 'waiting'].map((text) => legs(text)))).toMatchObject([
    [{ state: 'delivered', startedAt: 1797749421196, endedAt: 1797749421861, failures: 1, cause }],
    [{ state: 'refused', endedAt: 1797749421905, cause: expect.stringContaining('Missing Permissions') }],
    [{ state: 'delivered', startedAt: 1797749421908, failures: 2, cause }],
  ]);
  expect(await read('status')).toMatchObject({ waiting: 0, dead_letters: 1 });
});

test('format 6 opens whole: a send in doubt, a parked event and a held file', async () => {
  const discord = await discordOfFormat6({
    hook: '1584431439795978240',
    copy: '1584431440295100416',
    reply: '1584431440420929536',
  });
  const site = await startWith(frozen(6), { ...discordSetup(discord), storage: { keep_files: '1s' } });
  await expectFormat6Settled(site, discord);
});
