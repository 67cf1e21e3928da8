import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseJson } from '../../src/protocol/json.js';

const tricky = fc.string({ unit: fc.constantFrom(...'"\\[]{}-e.', '9'.repeat(20)) });

test('it reads what JSON.parse reads, whatever stands in the strings', () => {
  const value = fc.dictionary(
    tricky,
    fc.oneof(tricky, fc.array(tricky), fc.maxSafeInteger(), fc.double({ min: -1e15, max: 1e15, noNaN: true })),
  );
  fc.assert(
    fc.property(value, (sent) => {
      expect(parseJson(JSON.stringify(sent))).toEqual(JSON.parse(JSON.stringify(sent)));
    }),
  );
});

test('no integer is ever rounded', () => {
  fc.assert(
    fc.property(fc.array(fc.bigInt({ min: -(2n ** 70n), max: 2n ** 70n })), tricky, (integers, before) => {
      const read = parseJson(`[${[JSON.stringify(before), ...integers].join(', ')}]`) as unknown[];
      expect(read.map(String)).toEqual([before, ...integers.map(String)]);
    }),
  );
  expect(parseJson('[9007199254740991,9007199254740992,1e21]')).toEqual([9007199254740991, '9007199254740992', 1e21]);
});

test.each(['', '{', '"open', '[01234567890123456789]', '[1,]', '"\\"'])('%j is not valid JSON', (text) => {
  expect(() => parseJson(text)).toThrow('not valid JSON');
});

test('depth is limited, and brackets in strings do not count', () => {
  const nested = (depth: number) => `${'['.repeat(depth)}"[[[["${']'.repeat(depth)}`;
  expect(JSON.stringify(parseJson(nested(64)))).toBe(nested(64));
  expect(() => parseJson(nested(65))).toThrow('more than 64 deep');
});
