import type { z } from 'zod';
import { section, setting, xmppAddress } from '../../src/kit/index.js';

const CLOUD = { api: 'https://api.connectycube.com', chat: 'wss://chat.connectycube.com:5291' };

export const Settings = section({
  application_id: setting.text.regex(/^\d+$/, "must be the application's number").describe("The application's number."),
  auth_key: setting.secret.describe("The application's authorization key."),
  login: setting.text.describe("The bridge's own user. Messages written with this login are not bridged."),
  password: setting.password.describe("That user's password."),
  api_url: setting.address.default(CLOUD.api).describe("The REST API's address. If you set it, set `chat_url` too."),
  chat_url: xmppAddress
    .default(CLOUD.chat)
    .describe(
      'The chat server. Also `xmpps://HOST:5223`, or `xmpp://HOST` with STARTTLS. Unencrypted only on loopback.',
    ),
  chat_domain: setting.text
    .regex(/^[\w.-]+$/, 'must be a host name')
    .optional()
    .describe("The part of a user's XMPP address after the `@`. By default the host of `chat_url`."),
  poll_every: setting.pollEvery
    .prefault('5m')
    .describe(
      'How often history is read for messages that the server did not push. Each time costs a request for each dialog.',
    ),
})
  // Else the password for a server of one's own would also go to the vendor's.
  .refine(({ api_url, chat_url }) => api_url === CLOUD.api || chat_url !== CLOUD.chat, {
    path: ['api_url'],
    error: 'needs chat_url too, the address of the same server for XMPP',
  });
export type Settings = z.infer<typeof Settings>;
