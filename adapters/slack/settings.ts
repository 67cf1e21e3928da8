import type { z } from 'zod';
import { section, setting } from '../../src/adapter/index.js';

export const DEFAULT_API = 'https://slack.com/api';

export const Settings = section({
  bot_token: setting.secret.refine(
    (token) => !/^(xapp|xoxp)-/.test(token),
    'must be the Bot User OAuth Token, which starts with xoxb- (OAuth & Permissions)',
  ),
  app_token: setting.secret.refine(
    (token) => !token.startsWith('xox'),
    'must be an app-level token, which starts with xapp- (Basic Information)',
  ),
  api_url: setting.address.default(DEFAULT_API),
});
export type Settings = z.infer<typeof Settings>;
