import { expect, test } from 'vitest';
import { CHANNEL, EXECUTE_WEBHOOK, startDiscord } from '../stand-ins/discord/index.js';
import { eventually } from '../support/basics.js';
import { newPostgresDatabase } from '../support/database.js';
import { discordSetup } from '../support/discord.js';
import { spawnNode, startNode } from './nodes.js';

test('what a killed node had parked crosses once, from the node that takes its account', async () => {
  const discord = await startDiscord();
  const { world, faults } = discord;
  // Without catching up, only the parked event can bring the message.
  const [database, setup] = [newPostgresDatabase(), discordSetup(discord, { catch_up: 0 })];
  const first = await spawnNode(database, setup);
  await first.ready();
  const mend = faults.add({ on: EXECUTE_WEBHOOK, times: Infinity, answer: { status: 502 } });
  await first.web.post('lobby', '<author name="A"/>stuck');
  await eventually(() => faults.seen(EXECUTE_WEBHOOK).length > 0);
  world.raise('MESSAGE_DELETE', { id: world.nextId(), channel_id: CHANNEL });
  world.post({ content: 'patient' });
  const parked = () => first.query('SELECT id FROM parked_events').length;
  await eventually(() => parked() === 2);

  await first.kill('SIGKILL');
  const second = await startNode(database, setup);
  await second.ready();
  mend();
  await eventually(() => parked() === 0).then(second.drained);
  expect(await second.web.texts('lobby')).toEqual(['stuck', 'patient']);
});
