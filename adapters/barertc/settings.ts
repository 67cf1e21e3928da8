import type { z } from 'zod';
import { section, setting } from '../../src/adapter/index.js';

export const Settings = section({
  api_url: setting.address,
  username: setting.text.default('roomspan'),
  /** The server's AdminAPIKey, for which it signs a login. */
  api_key: setting.secret.optional(),
  nick: setting.text.optional(),
  avatar: setting.text.optional(),
  operator: setting.flag.default(false),
  vip: setting.flag.default(false),
  photos: setting.flag.default(true),
  /** The server's WebsiteURL, to which avatars can be relative. */
  website_url: setting.address.optional(),
}).refine(({ api_key, nick, avatar, operator, vip }) => api_key || !(nick || avatar || operator || vip), {
  error: 'nick, avatar, operator and vip are part of a signed login, and need api_key',
});
export type Settings = z.infer<typeof Settings>;
