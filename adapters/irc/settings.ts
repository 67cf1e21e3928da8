import { z } from 'zod';
import { isLoopback, section, setting } from '../../src/kit/index.js';

/** Starts the id of a direct channel. The other person's nick follows. */
export const DIRECT = 'private:';

export const isNick = (text: string) => /^[^\s\p{Cc}\d,*?!@.:$#&+~%-][^\s\p{Cc},*?!@]{0,63}$/u.test(text);
export const isChannel = (text: string) => /^[#&+!][^\s\p{Cc},]{0,199}$/u.test(text);

const oneLine = z.string().regex(/^\P{Cc}+$/u, 'must be one line of text');
const word = setting.text.regex(/^[^\s\p{Cc},]*$/u, 'must be one word, without commas');

/** A line as it goes to the server, split into its command and parameters. */
const Command = oneLine
  .trim()
  .regex(/^[A-Za-z]+( |$)/, 'must be an IRC command as the server takes it, such as "MODE {nick} +B"')
  .transform((line) => {
    const [words = '', last] = line.split(/ :(.*)/);
    return [...words.split(/ +/).filter(Boolean), ...(last === undefined ? [] : [last])];
  });

export const Settings = section({
  host: setting.text
    .regex(/^([\w.-]*|\[?[\da-f]*:[\da-f]*:[\da-f:.]*\]?)$/i, 'must be a host name alone; the port goes in "port"')
    .transform((host) => host.replace(/^\[(.*)\]$/, '$1'))
    .describe("The server's host name."),
  port: setting.port
    .refine((port) => port > 0, 'must be a port number from 1 on')
    .optional()
    .describe("The server's port: by default 6697, or 6667 without TLS."),
  tls: setting.flag
    .optional()
    .describe(
      'Whether the connection is encrypted. By default it is, except on ports 6660 to 6669, and on loopback with a port other than 6697.',
    ),
  tls_verify: setting.flag
    .default(true)
    .describe(
      'Whether the certificate is checked. For a self-signed one, prefer to trust it with the variable `NODE_EXTRA_CA_CERTS`.',
    ),
  nick: setting.text
    .refine(isNick, 'must be a nick: one word that does not start with a digit, "#" or "-"')
    .describe("The bot's nick."),
  username: word.optional().describe("The bot's user name. By default the nick."),
  real_name: oneLine.default('Roomspan bridge').describe("The bot's real name."),
  password: oneLine.optional().describe("The server's or the bouncer's password."),
  sasl: section({
    username: word.optional().describe('The account to log in to. By default the nick.'),
    password: oneLine.describe("That account's password."),
  })
    .optional()
    .describe('Logs in with SASL PLAIN. If it fails, the bot joins nothing.'),
  on_connect: z
    .array(Command)
    .default([])
    .describe(
      `Raw lines to send before joining, such as \`"PRIVMSG NickServ :IDENTIFY \${PASSWORD}"\`. \`{nick}\` is the bot's nick.`,
    ),
  channel_keys: z
    .record(z.string(), word)
    .refine((keys) => Object.keys(keys).every(isChannel), 'each key must be a channel in quotes, such as "#secret"')
    .default({})
    .describe("Each channel's key. Quote the channel, since `#` starts a comment."),
})
  .transform(({ port, tls, ...settings }) => {
    // Without a word on it, only the customary plain ports and this machine go unencrypted.
    const isPlainPort =
      port !== undefined && port !== 6697 && (/^666\d$/.test(String(port)) || isLoopback(settings.host));
    const isEncrypted = tls ?? !isPlainPort;
    return { ...settings, tls: isEncrypted, port: port ?? (isEncrypted ? 6697 : 6667) };
  })
  .meta({ pacing: 'Each line counts.' });
export type Settings = z.infer<typeof Settings>;
