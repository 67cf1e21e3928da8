import type { z } from 'zod';
import { section, setting } from '../../src/adapter/index.js';

export const Settings = section({
  token: setting.secret,
  client_id: setting.text
    .refine(
      (id) => /^\d{1,10}$/.test(id) && Number(id) < 2 ** 32,
      "must be the number that Osmium gave the bot's client",
    )
    .transform(Number),
  url: setting.socketAddress.default('wss://ws-0.osmium.chat'),
  mark_read: setting.flag.default(true),
});
export type Settings = z.infer<typeof Settings>;
