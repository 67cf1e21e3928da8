import type { z } from 'zod';
import { section, setting } from '../../src/kit/index.js';

export const DEFAULT_CDN = 'https://cdn.discordapp.com';

export const Settings = section({
  // Other bridges ask for the header's "Bot " too, so people paste it.
  token: setting.text
    .transform((token) => token.replace(/^Bot\s+/i, ''))
    .pipe(setting.secret)
    .describe("The bot's token."),
  api_url: setting.address
    .transform((url) => url.replace(/\/v\d+$/, ''))
    .default('https://discord.com/api')
    .describe("The REST API's address, without the version."),
  cdn_url: setting.address.default(DEFAULT_CDN).describe('Where avatars, emoji and files are fetched.'),
});
export type Settings = z.infer<typeof Settings>;

/** A token starts with its bot's id, in base64. That lets the API accept messages before the first login. */
export function botIdIn(token: string): string | undefined {
  return /^\d{17,20}$/.exec(Buffer.from(token.split('.')[0] ?? '', 'base64').toString())?.[0];
}
