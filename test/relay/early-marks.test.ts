import { expect, onTestFinished, test, vi } from 'vitest';
import { Refused } from '../../src/base/failures.js';
import type { Carrier } from '../../src/outbox/lane.js';
import { Outbox } from '../../src/outbox/outbox.js';
import { Store } from '../../src/store/store.js';
import { Tenure } from '../../src/store/tenure.js';
import { newDatabase } from '../support/database.js';
import { memoryLog } from '../support/relay.js';

const room = { account: 'a', channel: 'c' };
const UNTRIED = { inDoubtSince: undefined, startedAt: undefined, failures: 0, cause: undefined };
const IN_DOUBT = { inDoubtSince: expect.any(Number), failures: 1 };
const done = async () => ({ done: [] });

/** An early mark's time runs out only when the test says so. */
async function open(carry: Carrier) {
  const store = await Store.open(newDatabase());
  const destination = { config: { rate: {} }, tenure: Tenure.SOLE, obstacleTo: () => undefined };
  const outbox = new Outbox(store, { get: () => destination, onUsable() {} }, memoryLog().log);
  await outbox.start(carry);
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(async () => {
    vi.useRealTimers();
    await outbox.stop();
    await store.close();
  });
  const add = () => store.write((transaction) => outbox.add(transaction, room, undefined, '{"action":"create"}'));
  const until = async (isTrue: () => unknown) => {
    while (!(await isTrue())) await new Promise(setImmediate);
  };
  const head = () => store.read.deliveries.head(room);
  return { store, outbox, add, head, until, emptied: () => until(async () => !(await head())) };
}

test('the first send of an idle lane is in doubt on disk after one commit, and each further one gets its own mark', async () => {
  const seen: unknown[] = [];
  const recover = vi.fn();
  const { store, add, head, emptied } = await open((attempt) =>
    attempt.step({ send: async () => seen.push([writes.mock.calls.length, await head()]), recover, record: done }),
  );
  const writes = vi.spyOn(store, 'write');
  const [first, second] = await Promise.all([add(), add()]);
  await emptied();
  expect(seen).toMatchObject([
    [2, { id: first, ...IN_DOUBT }],
    [4, { id: second, ...IN_DOUBT }],
  ]);
  expect(recover).not.toHaveBeenCalled();
});

test.each(['waiting', 'headway'])('after %s the mark is gone, and the send gets a new one', async (cause) => {
  let [goOn, isPreparing, atSend] = [() => {}, false, undefined as unknown];
  const { store, add, head, until, emptied } = await open(async (attempt) => {
    if (cause === 'headway') await attempt.record(async () => ({ progress: '1' }));
    await new Promise<void>((resolve) => {
      [goOn, isPreparing] = [resolve, true];
    });
    await attempt.step({ send: async () => (atSend = await head()), record: done });
  });
  await add();
  await until(() => isPreparing);
  if (cause === 'waiting') vi.advanceTimersByTime(20);
  await store.write(async () => {});
  expect(await head()).toMatchObject(UNTRIED);
  goOn();
  await emptied();
  expect(atSend).toMatchObject(IN_DOUBT);
});

test('stopping leaves no mark on what was not sent', async () => {
  const { outbox, add, head } = await open(() => new Promise(() => {}));
  await add();
  expect(await head()).toMatchObject(IN_DOUBT);
  await outbox.stop();
  expect(await head()).toMatchObject(UNTRIED);
});

test('what is refused before its send is not in doubt, and keeps its cause', async () => {
  const { store, outbox, add, emptied } = await open(() => Promise.reject(new Refused('forbidden', 'no voice')));
  await add();
  await emptied();
  await outbox.stop();
  expect(await store.read.deliveries.dead(0n, 9)).toMatchObject([
    { inDoubtSince: undefined, failures: 1, cause: 'no voice' },
  ]);
});
