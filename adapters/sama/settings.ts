import type { z } from 'zod';
import { section, setting } from '../../src/adapter/index.js';

export const isObjectId = (id: string) => /^[0-9a-f]{24}$/.test(id);

export const Settings = section({
  url: setting.socketAddress,
  organization_id: setting.text.default('default'),
  login: setting.text,
  password: setting.password,
  /** The server drops what a connection cannot take at once, so history is also read while connected. */
  poll_every: setting.pollEvery.default(60_000),
});
export type Settings = z.infer<typeof Settings>;
