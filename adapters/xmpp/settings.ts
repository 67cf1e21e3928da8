import { z } from 'zod';
import { section, setting, xmppAddress } from '../../src/kit/index.js';

export const isBareJid = (text: string) => /^[^\s\p{Cc}"&'/:<>@]{1,255}@[^\s\p{Cc}"&'/:<>@?#\\]{1,255}$/u.test(text);

/** A bare address as servers write it. */
export const folded = (jid: string) => jid.normalize('NFKC').toLowerCase();

export const Settings = section({
  jid: setting.text
    .refine(isBareJid, 'must be an address such as bridge@example.org, without a /resource')
    .describe("The account's address."),
  password: setting.password.describe(
    "The account's password. It is sent without TLS only to a server on this machine.",
  ),
  service: xmppAddress
    .optional()
    .describe(
      "`xmpp://host:port` with STARTTLS, `xmpps://host:port` or `wss://host/path`. By default the domain's `_xmpp-client` SRV records, else its port 5222.",
    ),
  nick: setting.text
    .regex(/^\P{Cc}{0,200}$/u, 'must be one line of at most 200 characters')
    .optional()
    .describe(
      "The bot's nick, by default the part of `jid` before the `@`. While it is taken, up to three `_` are added.",
    ),
  tls_verify: setting.flag
    .default(true)
    .describe(
      'The certificate must be valid for the domain in `jid`, or with `wss://` for that host. `false` also covers uploads.',
    ),
  room_passwords: z
    .record(z.string(), setting.password)
    .refine((all) => Object.keys(all).every(isBareJid), 'each key must be a room, such as name@conference.example.org')
    .default({})
    .describe('A mapping from room to password.'),
  upload_url: setting.address
    .optional()
    .describe("The URL prefix of the server's uploads. Needed only if they are not public, or not `https://`."),
  ping_every: setting.pollEvery
    .prefault('1m')
    .describe('How often each room is asked whether the bot is still in it (XEP-0410).'),
})
  .transform(({ jid, nick, room_passwords, ...settings }) => {
    const [username = '', domain = ''] = folded(jid).split('@');
    const passwords = new Map(Object.entries(room_passwords).map(([room, password]) => [folded(room), password]));
    return { ...settings, jid: folded(jid), username, domain, nick: nick ?? username, room_passwords: passwords };
  })
  .meta({ pacing: 'The default is a guess, since XMPP has no common limit. A room\'s own "wait" is obeyed too.' });
export type Settings = z.infer<typeof Settings>;
