import { expect, test } from 'vitest';
import { adapterContract } from '../contract/contract.js';
import { matrixSide } from '../contract/sides.js';
import { standInHomeserver } from '../support/matrix.js';
import { AS_USER, bridgeAsUser, matrixAsUser } from './matrix-as-user.js';

const SYNC = /^GET .*\/sync/;

await adapterContract(
  'matrix',
  'the stand-in, as a user',
  async () => {
    const homeserver = await standInHomeserver();
    return {
      ...(await matrixSide(homeserver, true)),
      drop: () => homeserver.faults.add({ on: SYNC, reset: true, afterActing: true }),
      loseNextAnswer: () => homeserver.faults.add({ on: /^PUT .*\/send\//, reset: true, afterActing: true }),
    };
  },
  AS_USER,
);
matrixAsUser('the stand-in', standInHomeserver);

test('a restart keeps the session instead of signing in again', async () => {
  const homeserver = await standInHomeserver();
  const { relay, room, inLobby } = await bridgeAsUser(homeserver, ({ id, password }) => ({ user: id, password }));
  await relay.restart();
  await room.say('still here');
  await expect.poll(inLobby).toEqual(['still here']);
  expect(homeserver.faults.seen(/\/login/)).toHaveLength(1);
});

test('a position that the homeserver no longer knows is given up, and nothing is lost', async () => {
  const homeserver = await standInHomeserver();
  const { relay, room, inLobby } = await bridgeAsUser(homeserver);
  await relay.stop();
  await room.say('missed');
  homeserver.faults.add({
    on: SYNC,
    answer: { status: 400, body: { errcode: 'M_UNKNOWN', error: 'Invalid stream token' } },
  });
  await relay.start();
  await room.say('live');
  await expect.poll(inLobby).toEqual(['missed', 'live']);
  expect(homeserver.faults.seen(/\/sync\?filter/)).toHaveLength(2);
});
