import type { z } from 'zod';
import { isUint64, section, setting } from '../../src/kit/index.js';

export const Settings = section({
  api_url: setting.address.describe(
    'The homeserver, with its port (usually 2289). Roomspan does not use `/_harmony/server` to find it.',
  ),
  login: setting.text.optional().describe("The account's email address."),
  password: setting.password
    .optional()
    .describe("The account's password. Roomspan logs in again when the session expires."),
  token: setting.secret.optional().describe('In place of `login` and `password`: a session token.'),
  /** No call tells whose a token is. */
  user_id: setting.text
    .refine(isUint64, 'must be the number of the user whose token it is')
    .optional()
    .describe('With `token`: the id of its user.'),
})
  .refine(
    ({ login, password, token, user_id }) => (token ? user_id && !login && !password : login && password && !user_id),
    'needs either login and password, or token and user_id',
  )
  .meta({ pacing: 'Scherzo allows an IP address 15 sends in 8 s. Roomspan also waits as long as the server asks.' });
export type Settings = z.infer<typeof Settings>;
