import { expect, test } from 'vitest';
import { check, type Shown } from '../chaos/checker.js';

/** `*` ends an original. `+` adds a person's reaction, and `-` the bot's. */
const room = (written: string): Shown[] =>
  (written.match(/\S+/g) ?? []).map((text) => ({
    id: '',
    text,
    writer: text.includes('*') ? text[0] : undefined,
    reactions: /[+-]/.test(text) ? [{ emoji: '👍', byPerson: text.includes('+') }] : [],
  }));
const HOME = 'd1p0v0* d2p0v1*+ d3p0v0* d3p0v0*';

test.each([
  ['d1p0v0 d2p0v1- d3p0v0 d3p0v0', {}],
  ['d1p0v0 d2p0v1- d3p0v0', { lost: ['matrix d3p0'] }],
  ['d1p0v0 d1p0v0 d2p0v1- d3p0v0 d3p0v0', { repeated: ['matrix d1p0'] }],
  ['d2p0v1- d1p0v0 d3p0v0 d3p0v0', { outOfOrder: ['matrix d1p0'] }],
  ['d1p0v0 d2p0v0- d3p0v0 d3p0v0', { edits: ['matrix d2p0'] }],
  ['d1p0v0 d2p0v1- d3p0v0 d3p0v0 d4p0v0', { deletes: ['matrix d4p0'] }],
  ['d1p0v0- d2p0v1 d3p0v0 d3p0v0', { reactions: ['matrix d1p0', 'matrix d2p0'] }],
])("the chaos run's checker, given %s, finds %j", (copies, expected) => {
  const { faults } = check({ discord: room(HOME), matrix: room(copies), irc: [] });
  expect(Object.fromEntries(Object.entries(faults).filter(([, found]) => found.length > 0))).toEqual(expected);
});

test('an IRC line that reached one room is owed to all, and IRC itself is only counted', () => {
  const { faults, irc } = check({
    discord: room('d1p0v0* d2p0v0* i1p0v0'),
    matrix: room('d1p0v0 d2p0v0'),
    irc: room('i1p0v0* i2p0v0* d1p0v0 d1p0v0'),
  });
  expect(faults.lost).toEqual(['matrix i1p0']);
  expect(irc).toEqual({ written: 2, unheard: 1, owed: 2, lost: 1, repeated: 1, outOfOrder: 0 });
});
