import type { z } from 'zod';
import { isUint64, section, setting } from '../../src/adapter/index.js';

export const Settings = section({
  api_url: setting.address,
  /** An email address. */
  login: setting.text.optional(),
  password: setting.password.optional(),
  token: setting.secret.optional(),
  /** No call tells whose a token is. */
  user_id: setting.text.refine(isUint64, 'must be the number of the user whose token it is').optional(),
}).refine(
  ({ login, password, token, user_id }) => (token ? user_id && !login && !password : login && password && !user_id),
  'needs either login and password, or token and user_id',
);
export type Settings = z.infer<typeof Settings>;
