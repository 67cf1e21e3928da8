import { z } from 'zod';
import { section, setting } from '../../src/kit/index.js';

export const Settings = section({
  api_url: setting.address.describe("The REST server's address, without `/v3`."),
  /** `GET /gateway` is not asked: every server answers it with its first authors' host, which would get the token. */
  gateway_url: setting.socketAddress.describe(
    "The gateway's address. The server's `/gateway` is not used, because it returns a fixed host.",
  ),
  token: setting.secret.describe("The user's session id."),
  encoding: z.enum(['json', 'zlib']).default('json').describe('With `zlib`, the gateway compresses its frames.'),
}).meta({ pacing: 'Roomspan also waits whenever the server says that no calls remain.' });
export type Settings = z.infer<typeof Settings>;
