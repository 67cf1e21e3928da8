import type { z } from 'zod';
import { section, setting } from '../../src/adapter/index.js';

const USER_KEYS = ['app_secret', 'username', 'password'] as const;
const SERVER_KEYS = ['server_name', 'server_secret'] as const;

export const Settings = section({
  app_id: setting.text.regex(/^[\w-]+$/, "must be the app's id, such as 12345"),
  app_secret: setting.secret.optional(),
  username: setting.text.optional(),
  password: setting.password.optional(),
  authentication: setting.text.regex(/^(Universal|Email)$/, 'must be Universal or Email').default('Universal'),
  /** An app can refuse versions below its minimum. */
  app_version: setting.text.default('1.0.0'),
  server_name: setting.text.optional(),
  server_secret: setting.secret.optional(),
  history_length: setting.text
    .regex(/^[1-9]\d{0,3}$/, 'must be a number from 1 to 9999')
    .transform(Number)
    .default(100),
  api_url: setting.address.default('https://api.braincloudservers.com'),
}).transform((settings, context) => {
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
});
export type Settings = z.infer<typeof Settings>;

/** A server has no profile, so without a user the login is named after it. */
export const serverUserId = (name: string) => `server-${name}`;
