import { call, comparePosting, localBridges, TEXT } from '../support/local.js';
import { figureOf, row } from '../support/rounds.js';
import { startExpress, startRoomspan } from '../support/servers.js';

const bridges = 32;

row('message.create beside bare Express', async () => {
  const relay = await startRoomspan(localBridges(bridges));
  const answer = await call(relay, 'message.create', { channel_id: 'from-0', content: TEXT });
  await relay.drained();
  const sides = [relay, await startExpress(JSON.stringify(answer))].map((side) => ({ ...side, bridges }));
  return { api: figureOf(await comparePosting('api', sides), 'perSecond') };
});
