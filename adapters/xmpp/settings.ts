import { z } from 'zod';
import { section, setting, xmppAddress } from '../../src/adapter/index.js';

export const isBareJid = (text: string) => /^[^\s\p{Cc}"&'/:<>@]{1,255}@[^\s\p{Cc}"&'/:<>@?#\\]{1,255}$/u.test(text);

/** A bare address as servers write it. */
export const folded = (jid: string) => jid.normalize('NFKC').toLowerCase();

export const Settings = section({
  jid: setting.text.refine(isBareJid, 'must be an address such as bridge@example.org, without a /resource'),
  password: setting.password,
  service: xmppAddress.optional(),
  nick: setting.text.regex(/^\P{Cc}{0,200}$/u, 'must be one line of at most 200 characters').optional(),
  tls_verify: setting.flag.default(true),
  room_passwords: z
    .record(z.string(), setting.password)
    .refine((all) => Object.keys(all).every(isBareJid), 'each key must be a room, such as name@conference.example.org')
    .default({}),
  upload_url: setting.address.optional(),
  ping_every: setting.pollEvery.default(60_000),
}).transform(({ jid, nick, room_passwords, ...settings }) => {
  const [username = '', domain = ''] = folded(jid).split('@');
  const passwords = new Map(Object.entries(room_passwords).map(([room, password]) => [folded(room), password]));
  return { ...settings, jid: folded(jid), username, domain, nick: nick ?? username, room_passwords: passwords };
});
export type Settings = z.infer<typeof Settings>;
