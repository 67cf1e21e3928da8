import { startContenders } from '../support/crossings.js';
import { startMatrix } from '../support/matrix.js';
import { figureOf, interleave, row } from '../support/rounds.js';

const [BRIDGES, ROUND_MS] = [50, 2000];

row('rate to IRC beside matterbridge', async () => {
  const sides = await startContenders({ toIrc: BRIDGES, toMatrix: 0 });
  const measure = (side: (typeof sides)[number]) => side.saturate(side.irc, 4, ROUND_MS);
  for (const side of sides) await measure(side);
  return { ircRate: figureOf(await interleave('rate to irc', sides, measure), 'perSecond') };
});

row('rate to Matrix beside matterbridge', async () => {
  const sides = await startContenders({ toIrc: 0, toMatrix: BRIDGES, matrix: await startMatrix() });
  const readings = await interleave('rate to matrix', sides, (side) => side.saturate(side.matrix, 1, ROUND_MS));
  return { matrixRate: figureOf(readings, 'perSecond') };
});
