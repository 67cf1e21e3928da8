import type { z } from 'zod';
import { parseSnowflake, section, setting } from '../../src/adapter/index.js';

export const isSnowflake = (text: string) => Boolean(parseSnowflake(text));

export const Settings = section({
  api_url: setting.address.transform((address) => address.replace(/\/api\/v1$/, '')),
  user_id: setting.text.refine(isSnowflake, "must be a user's id, which is a long number"),
  ghosts: setting.flag.default(true),
  poll_every: setting.pollEvery.default(30_000),
});
export type Settings = z.infer<typeof Settings>;
