import type { z } from 'zod';
import { section, setting } from '../../src/adapter/index.js';

export const Settings = section({
  /** With the application's path, which is /killrchat unless a proxy changes it. */
  api_url: setting.address,
  login: setting.text.min(3, 'must have 3 to 20 characters').max(20, 'must have 3 to 20 characters'),
  password: setting.password,
  poll_every: setting.pollEvery.default(30_000),
});
export type Settings = z.infer<typeof Settings>;
