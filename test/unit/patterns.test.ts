import { expect, test } from 'vitest';
import { withinTimeLimit } from '../../src/relay/routing/patterns.js';

test('work that ran out of time without using the processor is run again', () => {
  let runs = 0;
  const frozenOnce = () => {
    if (runs++ === 0) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10_000);
    return 'hidden';
  };
  expect(withinTimeLimit(frozenOnce)).toBe('hidden');
});

test('a pattern that would take years is given up', () => {
  expect(withinTimeLimit(() => /^(a+)+$/.test(`${'a'.repeat(60)}!`))).toBeUndefined();
});
