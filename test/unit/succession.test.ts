import { expect, test } from 'vitest';
import { loadConfig } from '../../src/config/load.js';
import { successorOf } from '../../src/config/succession.js';
import { install } from '../support/relay.js';

const configWith = async (server: Record<string, unknown>) =>
  loadConfig((await install({ server, accounts: {} })).file);

test('a public address, which stays until the restart, does not lose its token', async () => {
  const [open, closed] = [await configWith({ host: '0.0.0.0' }), await configWith({ token: undefined })];
  expect(() => successorOf(open, closed)).toThrow('server.token is needed for as long as Roomspan listens on 0.0.0.0');
  expect(successorOf(closed, open).config.server).toMatchObject({ host: '127.0.0.1', tokens: open.server.tokens });
});
