import { expect, onTestFinished, test } from 'vitest';
import { ConfigFollower } from '../../src/cli/reloading.js';
import { StoreError } from '../../src/store/database.js';
import { install, localAccount, memoryLog } from '../support/relay.js';

test('a reload that meets a failing database is tried again', async () => {
  const site = await install({ accounts: { web: localAccount('lobby') } });
  const { log, text } = memoryLog();
  const follower = new ConfigFollower(site.file, log);
  onTestFinished(() => follower.stop());
  const failures = [new StoreError('it is shutting down')];
  let applied: string[] = [];
  follower.start(async ({ accounts }) => {
    if (failures.length > 0) throw failures.pop();
    applied = accounts.map(({ name }) => name);
  });
  site.write({ accounts: { web: localAccount('lobby'), second: localAccount('news') } });
  await expect.poll(() => applied).toEqual(['web', 'second']);
  expect(text()).toMatch(/^warn: the config is not reloaded yet.*it is shutting down$/);
});
