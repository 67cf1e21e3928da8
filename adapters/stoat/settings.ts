import type { z } from 'zod';
import { section, setting } from '../../src/kit/index.js';

export const Settings = section({
  token: setting.secret.describe("The bot's token."),
  api_url: setting.address
    .default('https://api.stoat.chat')
    .describe(
      'On your own server usually `https://HOST/api`. Roomspan reads the other addresses and the limits from it.',
    ),
}).meta({ pacing: 'Roomspan also waits whenever the server says that a bucket is empty.' });
export type Settings = z.infer<typeof Settings>;
