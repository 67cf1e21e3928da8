import type { z } from 'zod';
import { section, setting, xmppAddress } from '../../src/adapter/index.js';

const CLOUD = { api: 'https://api.connectycube.com', chat: 'wss://chat.connectycube.com:5291' };

export const Settings = section({
  application_id: setting.text.regex(/^\d+$/, "must be the application's number"),
  auth_key: setting.secret,
  login: setting.text,
  password: setting.password,
  api_url: setting.address.default(CLOUD.api),
  chat_url: xmppAddress.default(CLOUD.chat),
  /** By default the host of `chat_url`. */
  chat_domain: setting.text.regex(/^[\w.-]+$/, 'must be a host name').optional(),
  poll_every: setting.pollEvery.default(300_000),
})
  // Else the password for a server of one's own would also go to the vendor's.
  .refine(({ api_url, chat_url }) => api_url === CLOUD.api || chat_url !== CLOUD.chat, {
    path: ['api_url'],
    error: 'needs chat_url too, the address of the same server for XMPP',
  });
export type Settings = z.infer<typeof Settings>;
