import type { z } from 'zod';
import { chosenByKeys, section, setting } from '../../src/kit/index.js';

const localpart = setting.text.regex(/^[a-z0-9._=-]{0,64}$/, 'may hold only lower-case letters, digits and . _ = -');
const homeserver = setting.address.describe("The client API's base address.");

export const ServiceSettings = section({
  homeserver,
  domain: setting.text
    .regex(/^([\w.-]*|\[[\da-f:.]+\])(:\d+)?$/i, 'must be the part of user ids after the colon, such as example.org')
    .describe("The server name: the part after the colon in the homeserver's user ids."),
  as_token: setting.secret.describe('The token that Roomspan sends to the homeserver.'),
  hs_token: setting.secret.describe('The token that the homeserver sends to Roomspan.'),
  bot_localpart: localpart.default('roomspan').describe("The bot's user."),
  ghost_prefix: localpart.default('_roomspan_').describe("The start of ghosts' user ids."),
});
export type ServiceSettings = z.infer<typeof ServiceSettings>;

const UserSettings = section({
  homeserver,
  user: setting.text
    .regex(/^(@[^:\s]+:\S+|[^@:\s]*)$/, 'must be like "@bridge:example.org", or bridge')
    .optional()
    .describe("The user's id, or its name alone. Optional with `token`."),
  token: setting.secret
    .optional()
    .describe(
      'An access token in place of the password. It stops working if you sign out of the client that it came from.',
    ),
  password: setting.password
    .optional()
    .describe(
      'Roomspan signs in once, keeps the session in its database, and signs in again if that session has been ended.',
    ),
})
  .refine(({ token, password }) => !token !== !password, 'an ordinary user needs either "token" or "password"')
  .refine(({ user, password }) => user || !password, '"password" needs "user", such as "@bridge:example.org"');
export type UserSettings = z.infer<typeof UserSettings>;

const SERVICE_KEYS = ['as_token', 'hs_token'];
const USER_KEYS = ['user', 'token', 'password'];

export const Settings = chosenByKeys<ServiceSettings | UserSettings>(
  (has) => (USER_KEYS.some(has) && !SERVICE_KEYS.some(has) ? UserSettings : ServiceSettings),
  { 'As an application service': ServiceSettings, 'As an ordinary user': UserSettings },
).meta({ pacing: "The registration exempts an application service from the homeserver's limits." });
export type Settings = z.infer<typeof Settings>;

/** Whether the account is an application service, and not an ordinary user. */
export const isService = (settings: Settings): settings is ServiceSettings => 'as_token' in settings;

/** An ordinary user's may be known only from the homeserver. */
export function botId(settings: Settings): string | undefined {
  if (isService(settings)) return `@${settings.bot_localpart}:${settings.domain}`;
  return settings.user?.startsWith('@') ? settings.user : undefined;
}

export const serverOf = (id: string) => id.split(/:(.*)/)[1];

export const isGhost = (settings: Settings, userId: string) =>
  isService(settings) && userId.startsWith(`@${settings.ghost_prefix}`) && serverOf(userId) === settings.domain;

export const registrationId = (account: string) => `roomspan-${account}`;
