import type { z } from 'zod';
import { section, setting } from '../../src/adapter/index.js';

export const Settings = section({
  token: setting.secret,
  /** The server names its other addresses there. */
  api_url: setting.address.default('https://api.stoat.chat'),
});
export type Settings = z.infer<typeof Settings>;
