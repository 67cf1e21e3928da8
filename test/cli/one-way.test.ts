import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { CHANNEL, tokenFor } from '../stand-ins/encore.js';
import { serve } from '../support/basics.js';
import { roomspan } from '../support/command.js';
import { install, localAccount } from '../support/relay.js';

const [NEWS, BOARD, LOBBY] = ['community/news', `encore/${CHANNEL}`, 'web/lobby'];
const READ_ONLY = 'cccapi is read-only: it has no way to send';
const SEND_ONLY = 'encore is send-only: it has no way to receive';
const NOTHING_CROSSES =
  'note: bridges.main: nothing can cross; it needs one room that is read and another that is written';

/** `line` is that of the config at which a fault is reported. */
async function check(...rooms: unknown[]) {
  const asked: unknown[] = [];
  const { url: api_url } = await serve((request) => asked.push(request.url));
  const accounts = {
    community: { adapter: 'cccapi', api_url },
    encore: { adapter: 'encore', api_url, token: tokenFor('1') },
    web: localAccount('lobby'),
  };
  const { folder, file } = await install({ accounts, bridges: { main: rooms } });
  const { code, stdout, stderr } = await roomspan(['check'], { cwd: folder }).ended;
  expect(asked).toEqual([]);
  const line = readFileSync(file, 'utf8').split('\n')[Number(/^roomspan\.yaml:(\d+)/.exec(stderr)?.[1]) - 1];
  return { code, notes: stdout.split('\n').filter((text) => text.startsWith('note:')), stderr, line };
}

test.each([
  [NEWS, 'out', `${READ_ONLY}, so direction can only be in`],
  [BOARD, 'in', `${SEND_ONLY}, so direction can only be out`],
])('%s with direction %s is refused, with its line and the reason', async (room, direction, cause) => {
  expect(await check(LOBBY, { room, direction })).toEqual({
    code: 1,
    notes: [],
    stderr: expect.stringContaining(cause),
    line: expect.stringContaining(room),
  });
});

test.each([
  [NEWS, `${READ_ONLY}, so nothing is written to ${NEWS}; give it "direction: in" to say so`],
  [
    { room: BOARD, direction: 'both' },
    `${SEND_ONLY}, so nothing is read from ${BOARD}; give it "direction: out" to say so`,
  ],
])('%o is narrowed to one direction, with a note', async (room, note) => {
  expect(await check(LOBBY, room)).toMatchObject({ code: 0, notes: [`note: bridges.main: ${note}`], stderr: '' });
});

test('rooms with the direction that their platforms have need no note', async () => {
  const rooms = [
    { room: NEWS, direction: 'in' },
    { room: BOARD, direction: 'out' },
  ];
  expect(await check(...rooms)).toMatchObject({ code: 0, notes: [], stderr: '' });
});

test.each([
  [NEWS, 'community/other'],
  [BOARD, 'encore/1'],
  [NEWS, { room: LOBBY, direction: 'in' }],
  [BOARD, { room: LOBBY, direction: 'out' }],
])('nothing can cross between %o and %o, and check says so', async (...rooms) => {
  const { code, notes } = await check(...rooms);
  expect([code, notes[0], notes.at(-1)]).toEqual([0, expect.stringContaining('-only: it has no way'), NOTHING_CROSSES]);
});
