import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { Timeline } from '../../src/outbox/timeline.js';
import { timeOfSnowflake } from '../../src/protocol/ids.js';
import { Store } from '../../src/store/store.js';
import { newDatabase } from '../support/database.js';

test('the counts of the backlog are those of the deliveries, whatever is done to them', async () => {
  const store = await Store.open(newDatabase());
  onTestFinished(() => store.close());
  const channels = ['a', 'b', 'c'];
  const acts = ['add', 'add', 'add', 'finish', 'bury', 'revive', 'move', 'expire', 'removeLane'];
  const steps = fc.array(fc.tuple(fc.constantFrom(...acts), fc.constantFrom(...channels)), { maxLength: 30 });
  const tries = { startedAt: undefined, failures: 1, cause: 'no' };
  await fc.assert(
    fc.asyncProperty(steps, (all) =>
      store.write(async ({ deliveries, roomNames, backlog }) => {
        let model: { id: bigint; channel: string; isDead?: boolean }[] = [];
        for (const [act, channel] of all) {
          const room = { account: 'x', channel };
          const id = store.ids.next() + (BigInt(model.length) << 30n);
          const one = model.find((other) => other.channel === channel && !other.isDead === (act !== 'revive'));
          if (act === 'add') {
            await deliveries.add({ ...room, id, messageId: undefined, task: '{}' });
            model.push({ id, channel });
          } else if (act === 'move') {
            await roomNames.resolve('x', 'alias', 'a', channel);
            for (const other of model) if (other.channel === channel) other.channel = 'a';
          } else if (act === 'expire') {
            await deliveries.forgetDeadBefore(Date.now() + 1000, 100);
            model = model.filter(({ isDead }) => !isDead);
          } else if (act === 'removeLane') {
            await deliveries.removeLane(room);
            model = model.filter((other) => other.channel !== channel);
          } else if (one && act === 'finish') {
            await deliveries.finish(one.id, 'delivered', tries);
            model = model.filter((other) => other !== one);
          } else if (one) {
            await (act === 'bury' ? deliveries.bury(one.id, tries) : deliveries.revive(one.id, id, '{}'));
            Object.assign(one, act === 'bury' ? { isDead: true } : { id, isDead: false });
          }
        }
        const expected = channels.flatMap((channel) => {
          const own = model.filter((other) => other.channel === channel);
          const times = own.filter(({ isDead }) => !isDead).map(({ id }) => timeOfSnowflake(id));
          const sizes = { waiting: times.length, dead: own.length - times.length, oldestAt: times.sort()[0] };
          return own.length > 0 ? { account: 'x', channel, ...sizes } : [];
        });
        expect(await backlog.lanes()).toEqual(expected);
        for (const channel of channels) await deliveries.removeLane({ account: 'x', channel });
      }),
    ),
  );
});

test('a timeline keeps peaks, carries the backlog through quiet steps, and forgets what is past', () => {
  let now = 0;
  const timeline = new Timeline(120_000, () => now);
  const sample = (sizes: object) => timeline.sampled(new Map(Object.entries(sizes)));
  const backlogs = (scope = {}) => timeline.read(scope).points.map(({ backlog }) => backlog);
  sample({ a: 9, b: 1 });
  sample({ a: 2, b: 1 });
  now = 2500;
  timeline.delivered('a', 100);
  timeline.delivered('b', 300);
  sample({ a: 1 });
  now = 4000;
  expect([backlogs(), backlogs({ accounts: ['b'] })]).toEqual([
    [10, 3, 3, 1, 1],
    [1, 1, 1, 0, 0],
  ]);
  expect(timeline.read({}).points[2]).toMatchObject({ at: 2000, delivered: 2, meanDelayMs: 200, longestDelayMs: 300 });
  now = 1000;
  expect(backlogs()).toHaveLength(5);
  now = 1e9;
  expect(backlogs()).toEqual(Array(120).fill(1));
  expect(timeline.read({}).points.at(-1)?.at).toBe(now);
});
