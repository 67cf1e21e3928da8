import { localBridges } from '../support/local.js';
import { figureOf, interleave, row } from '../support/rounds.js';
import { installRoomspan, type Server, startExpress } from '../support/servers.js';

async function timeOf({ start }: { start(): Promise<Server> }) {
  const server = await start();
  const readings = { ms: server.startMs, cpuMs: server.cpuMs() };
  await server.stop();
  return readings;
}

row('start to /ready beside bare Express', async () => {
  const sides = [
    { name: 'Roomspan', start: (await installRoomspan(localBridges(1))).start },
    { name: 'Express', start: startExpress },
  ];
  // The first start makes the database, and brings the code into the system's cache.
  for (const side of sides) await timeOf(side);
  return { start: figureOf(await interleave('start', sides, timeOf), 'ms') };
});
