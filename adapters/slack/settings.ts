import type { z } from 'zod';
import { section, setting } from '../../src/kit/index.js';

export const DEFAULT_API = 'https://slack.com/api';

export const Settings = section({
  bot_token: setting.secret
    .refine(
      (token) => !/^(xapp|xoxp)-/.test(token),
      'must be the Bot User OAuth Token, which starts with xoxb- (OAuth & Permissions)',
    )
    .describe('The Bot User OAuth Token, which starts with `xoxb-`.'),
  app_token: setting.secret
    .refine(
      (token) => !token.startsWith('xox'),
      'must be an app-level token, which starts with xapp- (Basic Information)',
    )
    .describe('The app-level token, which starts with `xapp-`.'),
  api_url: setting.address
    .default(DEFAULT_API)
    .describe("The Web API's address. The token is sent only to this host and those below it."),
}).meta({ pacing: 'Roomspan also waits as long as `Retry-After` says.' });
export type Settings = z.infer<typeof Settings>;
