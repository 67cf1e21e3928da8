import type { z } from 'zod';
import { section, setting } from '../../src/kit/index.js';

export const Settings = section({
  token: setting.secret.describe("The bot's token."),
  client_id: setting.text
    .refine(
      (id) => /^\d{1,10}$/.test(id) && Number(id) < 2 ** 32,
      "must be the number that Osmium gave the bot's client",
    )
    .transform(Number)
    .describe("The number of the bot's client."),
  url: setting.socketAddress.default('wss://ws-0.osmium.chat').describe('The gateway.'),
  mark_read: setting.flag.default(true).describe("Marks a bridged room's messages as read once they are stored."),
}).meta({ pacing: 'Roomspan also waits 3 s after an error that looks like a limit.' });
export type Settings = z.infer<typeof Settings>;
