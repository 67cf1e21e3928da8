import { z } from 'zod';
import { section, setting } from '../../src/adapter/index.js';

export const Settings = section({
  // Other clients take it with the version, so people paste that.
  endpoint: setting.address.transform((url) => url.replace(/\/v1$/, '')),
  token: setting.secret.optional(),
  user_id: setting.text.regex(/^[\x20-\x7e]*$/, 'must be ASCII, since it is sent in a header'),
  /** How a server other than Roomspan is told who speaks. Few of Koishi's platforms show `<author>`. */
  names: z.enum(['prefix', 'element']).default('prefix'),
});
export type Settings = z.infer<typeof Settings>;
