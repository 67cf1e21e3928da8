import type { z } from 'zod';
import { section, setting } from '../../src/kit/index.js';

export const Settings = section({
  api_url: setting.address.describe("The server's address, without `/api/v1`."),
  token: setting.secret.describe(
    "The user's JWT. It cannot be refreshed, so `check` and the log warn three days before it ends.",
  ),
}).meta({ pacing: "Roomspan waits whenever the server's headers say that no calls remain." });
export type Settings = z.infer<typeof Settings>;
