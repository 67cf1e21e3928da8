import type { z } from 'zod';
import { section, setting } from '../../src/kit/index.js';

export const Settings = section({
  // It becomes part of each address, where "bot" stands before it, so people paste that too.
  token: setting.text
    .transform((token) => token.replace(/^bot(?=\d+:)/, ''))
    .refine((token) => /^[\w:-]+$/.test(token), 'must be the token that @BotFather gave: digits, a colon and letters')
    .describe("The bot's token."),
  api_url: setting.address
    .default('https://api.telegram.org')
    .describe("The Bot API's address. A server of your own must also serve `/file/botTOKEN/…`, and not be `--local`."),
}).meta({ pacing: 'Roomspan also waits as long as `retry_after` says.' });
export type Settings = z.infer<typeof Settings>;

/** A token starts with its bot's id. */
export const botIdIn = (token: string) => /^(\d+):/.exec(token)?.[1];
