import { setTimeout } from 'node:timers/promises';
import { startNgircd } from '../../test/live/ngircd.js';
import { ircAccount } from '../../test/support/irc.js';
import { figureOf, interleave, options, range, row } from '../support/rounds.js';
import { type Server, startExpress, startRoomspan } from '../support/servers.js';
import { SETTLE_MS } from '../support/usage.js';

const WATCH_MS = 30_000;

// Idle processes do not disturb each other, so all rounds wait together.
row('idle beside bare Express', async () => {
  const { port } = await startNgircd();
  const [relays, bare]: Server[][] = [[], []];
  for (const round of range(options.rounds)) {
    const accounts = { web: { adapter: 'local', rooms: ['lobby'] }, irc: ircAccount(port, `bot${round}`) };
    relays.push(await startRoomspan({ accounts, bridges: { b: { rooms: ['web/lobby', `irc/#idle${round}`] } } }));
    bare.push(await startExpress());
  }
  await setTimeout(SETTLE_MS);
  const earlier = new Map([...relays, ...bare].map((server) => [server, server.wakes()]));
  await setTimeout(WATCH_MS);
  const sides = [relays, bare].map((servers) => ({ name: servers[0].name, servers }));
  const readings = await interleave('idle', sides, async ({ servers }, round) => ({
    mb: servers[round].residentMb(),
    wakes: servers[round].wakes() - Number(earlier.get(servers[round])),
  }));
  return { idleMemory: figureOf(readings, 'mb'), idleWakes: figureOf(readings, 'wakes') };
});
