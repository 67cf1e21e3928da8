import type { z } from 'zod';
import { section, setting } from '../../src/adapter/index.js';

export const Settings = section({
  api_url: setting.address,
  /** If not, `api_url` is the base of the routes itself. */
  discovery: setting.flag.default(true),
  token: setting.secret.optional(),
  poll_every: setting.pollEvery.default(5000),
});
export type Settings = z.infer<typeof Settings>;
