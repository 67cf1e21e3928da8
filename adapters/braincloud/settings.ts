import type { z } from 'zod';
import { section, setting } from '../../src/kit/index.js';

const USER_KEYS = ['app_secret', 'username', 'password'] as const;
const SERVER_KEYS = ['server_name', 'server_secret'] as const;

export const Settings = section({
  app_id: setting.text.regex(/^[\w-]+$/, "must be the app's id, such as 12345").describe("The app's id."),
  app_secret: setting.secret
    .optional()
    .describe("The app's secret. With `username` and `password`, it logs in as a user."),
  username: setting.text.optional().describe('The user, who must exist.'),
  password: setting.password.optional().describe("That user's password."),
  authentication: setting.text
    .regex(/^(Universal|Email)$/, 'must be Universal or Email')
    .default('Universal')
    .describe('`Universal`, or `Email` if `username` is an address.'),
  app_version: setting.text.default('1.0.0').describe('At least the minimum that the app demands.'),
  server_name: setting.text
    .optional()
    .describe('A server that is set up in the portal. With `server_secret`, it logs in as that server.'),
  server_secret: setting.secret.optional().describe("That server's secret."),
  history_length: setting.text
    .regex(/^[1-9]\d{0,3}$/, 'must be a number from 1 to 9999')
    .transform(Number)
    .default(100)
    .describe("How many of a channel's latest messages are read."),
  api_url: setting.address
    .default('https://api.braincloudservers.com')
    .describe("The API's address. Roomspan gets the RTT address from it."),
})
  .transform((settings, context) => {
    const { app_secret, username, password, server_name, server_secret, ...rest } = settings;
    const begun = [USER_KEYS, SERVER_KEYS].filter((keys) => keys.some((key) => settings[key] !== undefined));
    const missing = begun.length === 0 || begun.some((keys) => keys.some((key) => settings[key] === undefined));
    if (missing) {
      const message = 'needs app_secret, username and password, or server_name and server_secret, or all five';
      context.addIssue({ code: 'custom', input: rest, message });
    }
    return {
      ...rest,
      user: app_secret && username && password ? { appSecret: app_secret, name: username, password } : undefined,
      server: server_name && server_secret ? { name: server_name, secret: server_secret } : undefined,
    };
  })
  .meta({ pacing: 'brainCloud allows a user about 20 calls a second.' });
export type Settings = z.infer<typeof Settings>;

/** A server has no profile, so without a user the login is named after it. */
export const serverUserId = (name: string) => `server-${name}`;
