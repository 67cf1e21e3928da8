import { startContenders } from '../support/crossings.js';
import { startMatrix } from '../support/matrix.js';
import { figureOf, interleave, median, row } from '../support/rounds.js';

const [WARM_UP_MS, MESSAGES] = [2000, 25];
/** V8 compiles the path over some thousands of messages, more than Synapse takes in that time. */
const COMPILING_MS = 12_000;

row('delay beside matterbridge', async () => {
  const sides = await startContenders({ toIrc: 1, toMatrix: 1, matrix: await startMatrix() });
  await Promise.all(sides.map((side) => side.saturate([...side.irc, ...side.matrix], 4, WARM_UP_MS)));
  await Promise.all(sides.map((side) => side.saturate(side.irc, 4, COMPILING_MS)));
  const delayTo = async (platform: 'irc' | 'matrix') => {
    const readings = await interleave(`delay to ${platform}`, sides, async (side) => ({
      ms: median((await side.trickle(side[platform], MESSAGES)).map(({ ms }) => ms)),
    }));
    return figureOf(readings, 'ms');
  };
  return { ircDelay: await delayTo('irc'), matrixDelay: await delayTo('matrix') };
});
