import { expect, test } from 'vitest';
import { startIrc } from '../stand-ins/irc/index.js';
import { eventually } from '../support/basics.js';
import { newPostgresDatabase } from '../support/database.js';
import { ircAccount, ircUser } from '../support/irc.js';
import { localAccount } from '../support/relay.js';
import { spawnNode, startNode } from './nodes.js';

test('a frozen node still holds the nick, but says nothing when it wakes, and its late lines do not cross', async () => {
  const [database, irc] = [newPostgresDatabase(), await startIrc()];
  const ivy = await ircUser(irc.port, 'ivy');
  const rooms = [await ivy.join(), await ivy.join()];
  const setup = {
    accounts: { irc: ircAccount(irc.port, 'bot'), web: localAccount('lobby') },
    bridges: { all: ['web/lobby', ...rooms.map(({ name }) => `irc/${name}`)] },
  };
  const first = await spawnNode(database, setup);
  irc.isSilent = true;
  await first.web.post('lobby', 'one');
  // One line waits for its answer, and the other for its turn.
  await eventually(() => first.query('SELECT id FROM deliveries WHERE in_doubt_since IS NOT NULL').length === 2);
  await eventually(() => irc.received.some((line) => line.startsWith('PRIVMSG')));
  void first.kill('SIGSTOP');
  irc.isSilent = false;
  const second = await startNode(database, setup);
  await second.drained();
  const [mask] = ivy.lines.find((line) => line.startsWith(':bot!'))?.split(' ') ?? [];
  irc.inject('bot_', `${mask} PRIVMSG ${rooms[0].name} :<web> late`);
  irc.inject('bot', 'PONG :roomspan');
  void first.kill('SIGCONT');
  await eventually(() => ivy.lines.some((line) => /^:bot_!\S+ NICK :bot$/.test(line)));
  expect(rooms.map(({ heard }) => heard().length)).toEqual([1, 1]);
  await rooms[0].say('two');
  await expect.poll(() => second.web.texts('lobby')).toEqual(['one', 'two']);
});
