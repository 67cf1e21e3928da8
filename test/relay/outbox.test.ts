import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { OutcomeUnknown, RateLimited, Refused, Unavailable } from '../../src/base/failures.js';
import type { Attempt } from '../../src/outbox/attempt.js';
import { Outbox } from '../../src/outbox/outbox.js';
import { Store } from '../../src/store/store.js';
import { Tenure } from '../../src/store/tenure.js';
import { newDatabase } from '../support/database.js';
import { memoryLog } from '../support/relay.js';

const fault = fc.constantFrom('limited', 'unavailable', 'lost request', 'lost answer', 'restart', 'crash');
const plan = fc.array(
  fc.record({
    channel: fc.constantFrom('a', 'b', 'c'),
    parts: fc.array(fc.array(fault, { maxLength: 3 }), { minLength: 1, maxLength: 3 }),
    isRefused: fc.boolean(),
  }),
  { minLength: 1, maxLength: 8 },
);

test('whatever fails, each room gets every part that was not refused, once and in order', async () => {
  const database = newDatabase();
  // The runs are quick because back-off delays are scaled by this.
  vi.spyOn(Math, 'random').mockReturnValue(-2.9);
  await fc.assert(
    fc.asyncProperty(plan, async (given) => {
      const deliveries = structuredClone(given);
      const store = await Store.open(database);
      const platform: Record<string, string[]> = { a: [], b: [], c: [] };
      const destinations = {
        get: () => ({ config: { rate: {} }, tenure: Tenure.SOLE, obstacleTo: () => undefined }),
        onUsable: () => {},
      };
      let outbox: Outbox;
      let restarts = Promise.resolve();
      const start = () => {
        outbox = new Outbox(store, destinations, memoryLog().log);
        return outbox.start(deliver);
      };
      const restart = () => {
        restarts = restarts.then(() => outbox.stop()).then(start);
      };

      async function deliver(attempt: Attempt) {
        const { channel, task, sent, progress = '0' } = attempt.delivery;
        const { parts, isRefused } = deliveries[Number(task)];
        const after = (part: number) => (part + 1 < parts.length ? { progress: String(part + 1) } : { done: [] });
        if (platform[channel].includes(sent ?? '')) return attempt.recordFound(async () => after(Number(progress)));
        for (let part = Number(progress); part < parts.length; part++) {
          const name = `${task}.${part}`;
          let next: string | undefined;
          await attempt.step({
            async send() {
              next = parts[part].shift();
              if (next === 'limited') throw new RateLimited(1, 'account');
              if (next === 'unavailable') throw new Unavailable('down');
              if (next === 'lost request') throw new OutcomeUnknown('reset');
              if (isRefused) throw new Refused('forbidden', 'no');
              platform[channel].push(name);
              if (next === 'restart' || next === 'crash') restart();
              if (next === 'lost answer') throw new OutcomeUnknown('reset');
              return name;
            },
            post: { sent: name, hasFiles: false },
            async record() {
              // A crash leaves on disk what a record that never commits does.
              if (next === 'crash') throw new Unavailable('the process died');
              return after(part);
            },
          });
        }
      }

      await start();
      await Promise.all(
        deliveries.map(({ channel }, n) =>
          store.write((transaction) => outbox.add(transaction, { account: 'x', channel }, undefined, String(n))),
        ),
      );
      await vi.waitUntil(async () => (await store.read.deliveries.lanes()).length === 0, {
        interval: 2,
        timeout: 20_000,
      });
      await restarts.then(() => outbox.stop());
      await store.close();

      for (const [room, posted] of Object.entries(platform)) {
        const expected = deliveries.flatMap(({ channel, parts, isRefused }, n) =>
          channel === room && !isRefused ? parts.map((_, part) => `${n}.${part}`) : [],
        );
        expect(posted).toEqual(expected);
      }
    }),
    { numRuns: Number(process.env.RUNS ?? 60) },
  );
});
