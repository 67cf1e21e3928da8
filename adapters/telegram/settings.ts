import type { z } from 'zod';
import { section, setting } from '../../src/adapter/index.js';

export const Settings = section({
  // It becomes part of each address, where "bot" stands before it, so people paste that too.
  token: setting.text
    .transform((token) => token.replace(/^bot(?=\d+:)/, ''))
    .refine((token) => /^[\w:-]+$/.test(token), 'must be the token that @BotFather gave: digits, a colon and letters'),
  api_url: setting.address.default('https://api.telegram.org'),
});
export type Settings = z.infer<typeof Settings>;

/** A token starts with its bot's id. */
export const botIdIn = (token: string) => /^(\d+):/.exec(token)?.[1];
