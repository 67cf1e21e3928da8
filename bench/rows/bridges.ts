import { comparePosting, localBridges } from '../support/local.js';
import { figureOf, row } from '../support/rounds.js';
import { startRoomspan } from '../support/servers.js';

row('1,000 bridges beside 100', async () => {
  const start = async (bridges: number) => ({ ...(await startRoomspan(localBridges(bridges), `${bridges}`)), bridges });
  return { bridges: figureOf(await comparePosting('bridges', [await start(1000), await start(100)]), 'cpuMicros') };
});
