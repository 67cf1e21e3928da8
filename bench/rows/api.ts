import { call, localBridges, postFor, TEXT } from '../support/local.js';
import { figureOf, interleave, row } from '../support/rounds.js';
import { startExpress, startRoomspan } from '../support/servers.js';

const [BRIDGES, WARM_UP_MS, ROUND_MS] = [32, 3000, 3000];

row('message.create beside bare Express', async () => {
  const relay = await startRoomspan(localBridges(BRIDGES));
  const answer = await call(relay, 'message.create', { channel_id: 'from-0', content: TEXT });
  await relay.drained();
  const sides = [relay, await startExpress(JSON.stringify(answer))];
  for (const side of sides) await postFor(WARM_UP_MS, side, BRIDGES);
  return { api: figureOf(await interleave('api', sides, (side) => postFor(ROUND_MS, side, BRIDGES)), 'perSecond') };
});
