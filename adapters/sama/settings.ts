import type { z } from 'zod';
import { section, setting } from '../../src/kit/index.js';

export const isObjectId = (id: string) => /^[0-9a-f]{24}$/.test(id);

export const Settings = section({
  url: setting.socketAddress.describe("The server's WebSocket, usually on port 9001."),
  organization_id: setting.text.default('default').describe("The user's organisation."),
  login: setting.text.describe("The user's login. Messages that this user writes in an app are not bridged."),
  password: setting.password.describe("That user's password."),
  /** The server drops what a connection cannot take at once, so history is also read while connected. */
  poll_every: setting.pollEvery
    .prefault('1m')
    .describe('How often history is read for messages that were never pushed.'),
});
export type Settings = z.infer<typeof Settings>;
