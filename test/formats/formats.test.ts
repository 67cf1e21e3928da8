import { mkdirSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import Sqlite from 'better-sqlite3';
import { expect, test } from 'vitest';
import { CHANNEL, DISCORD, startDiscord, user } from '../stand-ins/discord/index.js';
import { APPLICATION } from '../stand-ins/discord/world.js';
import { startProcess } from '../support/command.js';
import { discordSetup } from '../support/discord.js';
import { install } from '../support/relay.js';
import { visitor } from '../support/visitor.js';

test('format 1 opens whole: history, id map, queue, dead letter, keys and identities', async () => {
  const discord = await startDiscord();
  const { world } = discord;
  const hook = '1584024550369132544';
  world.webhooks.push({ id: hook, channel_id: CHANNEL, token: `webhook-secret-${hook}`, application_id: APPLICATION });
  const original = world.post({ id: '1500000000000000001', content: 'from **Discord**' });
  world.post({ id: '1584024550457212928', content: 'a reply', webhook_id: hook, author: user(hook, 'Web Visitor') });
  const site = await install(discordSetup(discord));
  mkdirSync(dirname(site.databaseFile));
  new Sqlite(site.databaseFile).exec(readFileSync(new URL('1.sql', import.meta.url), 'utf8')).close();
  await startProcess(site);
  await site.drained();

  const returning = visitor(site.url, 'lobby', { secret: 'v'.repeat(32) });
  const [, reply, refused] = await returning.messages();
  expect(reply).toMatchObject({ name: 'Web Visitor', reply: { name: 'Discord User', excerpt: 'from Discord' } });
  expect(refused.avatar).toBe('/media/AkMuZtm51ak1QciRIT7wC-/aHR0cHM6Ly9leGFtcGxlLm9yZy9hLnBuZw');
  expect(site.deadLetters()).toEqual(['Discord answered 400: Blocked by AutoMod (200000)']);
  const repeat = await site
    .as(DISCORD)
    .request('message.create', { channel_id: CHANNEL, content: 'waiting' }, { 'idempotency-key': 'k' });
  expect(repeat.body).toEqual({ deliveries: ['127950106698711041'] });

  world.edit(original.id, 'edited');
  await returning.remove(reply.id);
  await expect.poll(() => site.web.texts('mirror')).toEqual(['edited', 'refused', 'waiting']);
  await expect.poll(() => world.contents()).toEqual(['edited', 'waiting']);
});
