import { describe, expect, test } from 'vitest';
import { Stall } from '../../src/outbox/stall.js';

const SECOND = 1000;
const MINUTE = 60 * SECOND;

function stalled(giveUpAfterMs: number) {
  let now = 5 * MINUTE;
  const stall = new Stall(1n, giveUpAfterMs, () => now);
  const failAfter = (ms: number, wasAnswering = true) => {
    now += ms;
    stall.noteFailure(wasAnswering);
  };
  /** Fails once a second, and gives how long that went on before the remedy was due. */
  const timeUntilDue = (remedy: 'plainer' | 'overtake') => {
    const start = now;
    while (!stall.isDue(remedy) && now - start < 24 * 60 * MINUTE) failAfter(SECOND);
    return stall.isDue(remedy) ? now - start : Infinity;
  };
  return { stall, failAfter, timeUntilDue };
}

describe('a stall', () => {
  test('keeps the time of the failure before its latest', () => {
    const { stall, failAfter } = stalled(10 * MINUTE);
    failAfter(SECOND);
    expect(stall.previousFailureAt).toBe(5 * MINUTE);
  });

  test.each([
    { giveUpAfterMs: 10 * MINUTE, plainer: MINUTE, overtake: 7.5 * MINUTE },
    { giveUpAfterMs: 40 * SECOND, plainer: 20 * SECOND, overtake: 30 * SECOND },
    { giveUpAfterMs: Infinity, plainer: MINUTE, overtake: Infinity },
  ])('with give_up_after at $giveUpAfterMs ms tries links first, and the next delivery later', (expected) => {
    for (const remedy of ['plainer', 'overtake'] as const)
      expect(stalled(expected.giveUpAfterMs).timeUntilDue(remedy)).toBe(expected[remedy]);
  });

  test('needs two more failures, however long the first took', () => {
    const { stall, failAfter } = stalled(SECOND);
    failAfter(MINUTE);
    expect([stall.isDue('plainer'), stall.isDue('overtake')]).toEqual([false, false]);
    failAfter(0);
    expect([stall.isDue('plainer'), stall.isDue('overtake')]).toEqual([true, true]);
  });

  test('counts neither the failures nor the time of an outage', () => {
    const { stall, failAfter, timeUntilDue } = stalled(10 * MINUTE);
    for (let failures = 0; failures < 100; failures++) failAfter(MINUTE, false);
    failAfter(MINUTE);
    expect(stall.isDue('plainer')).toBe(false);
    failAfter(MINUTE, false);
    expect(timeUntilDue('overtake')).toBe(6.5 * MINUTE);
  });

  test('counts at most a minute between two failures', () => {
    const { failAfter, timeUntilDue } = stalled(10 * MINUTE);
    failAfter(60 * MINUTE);
    expect(timeUntilDue('overtake')).toBe(6.5 * MINUTE);
  });

  test.each([
    { remedy: 'plainer', minutes: [1, 2, 4, 8, 16, 32, 60, 60] },
    { remedy: 'overtake', minutes: [2.5, 5, 10, 20, 40, 60, 60] },
  ] as const)('waits twice as long each time that $remedy has failed, up to an hour', ({ remedy, minutes }) => {
    const { stall, timeUntilDue } = stalled(10 * MINUTE);
    timeUntilDue(remedy);
    const waits = minutes.map(() => {
      stall.postpone(remedy);
      return timeUntilDue(remedy) / MINUTE;
    });
    expect(waits).toEqual(minutes);
  });

  test('postpones one remedy without the other', () => {
    const { stall, timeUntilDue } = stalled(10 * MINUTE);
    timeUntilDue('overtake');
    stall.postpone('plainer');
    expect([stall.isDue('plainer'), stall.isDue('overtake')]).toEqual([false, true]);
  });
});
