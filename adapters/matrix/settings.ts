import type { z } from 'zod';
import { section, setting } from '../../src/adapter/index.js';

const localpart = setting.text.regex(/^[a-z0-9._=-]{0,64}$/, 'may hold only lower-case letters, digits and . _ = -');

export const Settings = section({
  homeserver: setting.address,
  domain: setting.text.regex(
    /^([\w.-]*|\[[\da-f:.]+\])(:\d+)?$/i,
    'must be the part of user ids after the colon, such as example.org',
  ),
  as_token: setting.secret,
  hs_token: setting.secret,
  bot_localpart: localpart.default('roomspan'),
  ghost_prefix: localpart.default('_roomspan_'),
});
export type Settings = z.infer<typeof Settings>;

export const botId = ({ bot_localpart, domain }: Settings) => `@${bot_localpart}:${domain}`;

export const isGhost = ({ ghost_prefix, domain }: Settings, userId: string) =>
  userId.startsWith(`@${ghost_prefix}`) && userId.slice(userId.indexOf(':') + 1) === domain;

export const registrationId = (account: string) => `roomspan-${account}`;
