import { expect, test, vi } from 'vitest';
import { z } from 'zod';
import { AccountIntake } from '../../src/accounts/intake.js';
import { Refused, Unavailable } from '../../src/base/failures.js';

const created = (id: string) => ({ type: 'message-created', channel: 'room', message: { id } }) as any;

/** An account with two bridged rooms, whose cursors are message ids. */
function account(cursors: Record<string, string> = {}) {
  const stored = new Map<string, unknown>(Object.entries(cursors).map(([room, id]) => [`cursor/${room}`, id]));
  stored.set('followed', Object.keys(cursors));
  const emitted: string[] = [];
  const stopping = new AbortController();
  const context = {
    state: { get: async (key) => stored.get(key), set: async (key, value) => stored.set(key, value) },
    bridged: () => ['room', 'other'],
    isBridged: () => true,
    onUnbridged() {},
    catchUpLimit: 10,
    stopped: stopping.signal,
    log: { warn: vi.fn(), error: vi.fn() },
    lost: vi.fn(),
    emit: async (event) => void emitted.push(event.message.id),
  };
  const history = {
    cursor: z.string(),
    now: vi.fn(async () => 'start'),
    read: vi.fn(async (_room: string, cursor: string) => cursor),
    past: (_cursor: string, { id }) => id,
  };
  const intake = new AccountIntake(context as any);
  const { signal } = new AbortController();
  intake.beginSession(history, signal);
  const join = (room: string) => intake.join({} as any, room, signal);
  const say = (id: string, room = 'room') => intake.receiveMessage(room, { id }, created(id));
  return { intake, context, history, stored, emitted, join, say, stopping };
}

test('a join that is tried again follows a room that could not be followed', async () => {
  const { history, emitted, join, say } = account();
  history.now.mockRejectedValueOnce(new Refused('not_found', 'no such room yet'));
  await expect(join('room')).rejects.toThrow('no such room yet');
  await join('room');
  await say('live');
  expect([emitted, history.read.mock.calls]).toEqual([['live'], []]);
});

test('an event that arrives before the join waits behind the gap', async () => {
  const { intake, history, emitted, join } = account({ room: 'old' });
  history.read.mockImplementation(async () => String(emitted.push('missed')));
  const early = intake.receive('room', created('early'));
  await new Promise(setImmediate);
  await join('room');
  await early;
  expect(emitted).toEqual(['missed', 'early']);
});

test('a room that is never joined leaves its messages to history, and keeps its cursor', async () => {
  const { intake, stored, emitted, say } = account({ room: 'old' });
  const said = say('live');
  intake.endFirstJoins();
  await said;
  await intake.drain();
  expect([emitted, stored.get('cursor/room')]).toEqual([[], 'old']);
});

test('a burst that the store is working off loses nothing', async () => {
  const { intake, context, emitted, join, say } = account({ room: 'old', other: 'old' });
  await Promise.all([join('room'), join('other')]);
  const ids = Array.from({ length: 25_000 }, (_, index) => String(index));
  for (const id of ids) void say(id);
  await intake.drain();
  expect([emitted.length, emitted.at(-1), context.lost.mock.calls]).toEqual([ids.length, ids.at(-1), []]);
});

test('a room whose oldest event hangs holds no more than 100,000', () => {
  const { intake, context } = account();
  const hang = () => new Promise<undefined>(() => {});
  for (let held = 0; held < 100_000; held++) void intake.receive('room', hang);
  expect(context.log.error.mock.calls).toEqual([]);
  void intake.receive('room', hang);
  expect(context.log.error.mock.calls).toEqual([[expect.stringContaining('100000 events wait to be stored')]]);
});

test('the cursor does not pass a dropped message, which is not acknowledged, and other rooms go on', async () => {
  const { intake, context, stored, emitted, join, say } = account({ room: 'old', other: 'old' });
  await Promise.all([join('room'), join('other')]);
  await say('kept');
  const convert = vi.fn().mockRejectedValue(new Unavailable('the database failed'));
  for (let held = 0; held < 10_000; held++) void intake.receive('room', convert);
  await expect.poll(() => context.log.error.mock.calls).toHaveLength(1);
  const acknowledge = vi.fn();
  void say('dropped').then(acknowledge);
  await say('elsewhere', 'other');
  convert.mockResolvedValue(undefined);
  await intake.drain();

  void say('later').then(acknowledge);
  await intake.drain();
  expect([emitted, stored.get('cursor/room')]).toEqual([['kept', 'elsewhere'], 'kept']);
  expect([context.lost.mock.calls.length, acknowledge.mock.calls.length]).toEqual([1, 0]);
});

test('the cursor does not pass a message that the store had not taken when the account stopped', async () => {
  const { intake, context, stored, join, stopping } = account({ room: 'old' });
  await Promise.all([join('room'), join('other')]);
  void intake.receiveMessage('room', { id: 'lost' }, () => Promise.reject(new Unavailable('the database failed')));
  await expect.poll(() => context.log.error.mock.calls).toEqual([['room: an event waits: the database failed']]);
  stopping.abort();
  await intake.drain();
  expect(stored.get('cursor/room')).toBe('old');
});
