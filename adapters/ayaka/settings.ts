import { z } from 'zod';
import { section, setting } from '../../src/adapter/index.js';

export const Settings = section({
  /** Without /v3. */
  api_url: setting.address,
  /** `GET /gateway` is not asked: every server answers it with its first authors' host, which would get the token. */
  gateway_url: setting.socketAddress,
  /** A session id. */
  token: setting.secret,
  encoding: z.enum(['json', 'zlib']).default('json'),
});
export type Settings = z.infer<typeof Settings>;
