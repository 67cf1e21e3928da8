import { expect, test, vi } from 'vitest';
import { z } from 'zod';
import { CatchUp, Inbox, Refused } from '../../src/kit/index.js';

test('a join that is tried again follows a room that could not be followed, and only once', async () => {
  const stored = new Map();
  const context = {
    state: { get: async (key) => stored.get(key), set: async (key, value) => stored.set(key, value) },
    bridged: () => [],
    isBridged: () => true,
    onUnbridged() {},
    catchUpLimit: 10,
    emit: vi.fn(),
  };
  const now = vi.fn(async () => 'start').mockRejectedValueOnce(new Refused('not_found', 'no such room yet'));
  const read = vi.fn(async () => 'later');
  const catchUp = new CatchUp(context, new Inbox(context), { cursor: z.string(), now, read, past: (cursor) => cursor });
  catchUp.followAll();

  await expect(catchUp.followIfNew('room')).rejects.toThrow('no such room yet');
  await catchUp.followIfNew('room');
  await catchUp.followIfNew('room');
  catchUp.take('room', undefined, async () => ({ type: 'message-created' }));
  await expect.poll(() => context.emit.mock.calls).toEqual([[{ type: 'message-created' }]]);
  expect(read).not.toHaveBeenCalled();
  await catchUp.stop();
});
