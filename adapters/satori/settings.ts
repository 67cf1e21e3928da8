import { z } from 'zod';
import { section, setting } from '../../src/kit/index.js';

export const Settings = section({
  // Other clients take it with the version, so people paste that.
  endpoint: setting.address
    .transform((url) => url.replace(/\/v1$/, ''))
    .describe("The server's address, without `/v1`. Koishi's ends in `/satori`."),
  token: setting.secret
    .optional()
    .describe("The server's token. A Roomspan can give you one that is limited to the account."),
  user_id: setting.text
    .regex(/^[\x20-\x7e]*$/, 'must be ASCII, since it is sent in a header')
    .describe(
      'With `platform`, selects a login on the server. If it has no such login, the log lists those that it has.',
    ),
  names: z
    .enum(['prefix', 'element'])
    .default('prefix')
    .describe(
      'For servers other than Roomspan, few of which show `<author>`. `prefix` also writes "**Name**: " before the text; `element` sends only `<author>`.',
    ),
}).meta({ pacing: 'The remote server applies the rate limits of its platform.' });
export type Settings = z.infer<typeof Settings>;
