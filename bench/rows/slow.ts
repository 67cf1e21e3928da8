import { request as forward } from 'node:http';
import { setTimeout } from 'node:timers/promises';
import { expect } from 'vitest';
import { serve } from '../../test/support/basics.js';
import { startContenders } from '../support/crossings.js';
import { startMatrix } from '../support/matrix.js';
import { figureOf, interleave, percentile, row } from '../support/rounds.js';

/** With 20 bridges the slow room gets a message every 2 s, so it is just able to keep up. */
const [ANSWER_MS, BRIDGES, MESSAGES] = [2000, 20, 40];

/** Passes everything on, and holds back the messages for some rooms. */
function startProxy(target: string, slowRooms: string[]) {
  return serve(async (request, response) => {
    const { url = '', method, headers } = request;
    if (slowRooms.some((room) => decodeURIComponent(url).includes(`${room}/send/`))) await setTimeout(ANSWER_MS);
    const onward = forward(target + url, { method, headers }, (answer) =>
      answer.pipe(response.writeHead(answer.statusCode ?? 502, answer.headers)),
    );
    request.pipe(onward.on('error', () => response.destroy()));
  });
}

row('a slow room beside matterbridge', async () => {
  const matrix = await startMatrix();
  const slowRooms: string[] = [];
  const { url: homeserverUrl } = await startProxy(matrix.url, slowRooms);
  const sides = await startContenders({ toIrc: BRIDGES / 2, toMatrix: BRIDGES / 2, matrix, homeserverUrl });
  slowRooms.push(...sides.map((side) => side.matrix[0].to));
  const readings = await interleave('slow', sides, async (side) => {
    const bridges = side.matrix.flatMap((bridge, index) => [bridge, side.irc[index]]);
    const crossings = await side.trickle(bridges, MESSAGES);
    const delays = (isSlow: boolean) =>
      crossings.filter(({ bridge }) => slowRooms.includes(bridge.to) === isSlow).map(({ ms }) => ms);
    expect(Math.min(...delays(true)), "the slow room's delay").toBeGreaterThan(ANSWER_MS);
    return { p99: percentile(delays(false), 0.99) };
  });
  return { slow: figureOf(readings, 'p99') };
});
