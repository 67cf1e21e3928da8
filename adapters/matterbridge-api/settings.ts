import { z } from 'zod';
import { isLoopback, section, setting } from '../../src/kit/index.js';

const USUAL_BUFFER = 1000;

/** As Go writes it: an IPv6 address has brackets, and no host means every address. */
const address = setting.text.transform((text, context) => {
  const [, bracketed, host = '', port] = /^(?:\[([\da-f:.]+)\]|([\w.-]*)):(\d{1,5})$/i.exec(text) ?? [];
  if (Number(port) >= 1 && Number(port) <= 65535) return { host: bracketed ?? host, port: Number(port) };
  context.addIssue({ code: 'custom', input: text, message: 'must be a host and a port, such as 127.0.0.1:4242' });
  return z.NEVER;
});

export const Settings = section({
  listen: address
    .optional()
    .describe(
      "The account's own host and port, as `BindAddress`. Without it, the routes are on Roomspan's own server, where tokens tell accounts apart.",
    ),
  token: setting.text
    .optional()
    .describe(
      'Clients send it as `Authorization: Bearer`. It can be left out only if `listen` is on loopback; web pages and proxies are then refused.',
    ),
  /** In matterbridge too, 0 means the default. */
  buffer: setting.text
    .regex(/^\d{1,7}$/, 'must be a number of messages, such as 1000')
    .transform((text) => Number(text) || USUAL_BUFFER)
    .default(USUAL_BUFFER)
    .describe('How many messages are buffered for clients, across all gateways.'),
  markdown: setting.flag.default(false).describe('Whether what clients post is read as Markdown.'),
  inline_files: setting.flag
    .default(false)
    .describe(
      'Whether clients get files of up to 1,000,000 bytes in `Extra.file`. Otherwise they get links, which need `server.public_url`. MatterLink cannot read `Extra.file`.',
    ),
}).superRefine(({ listen, token }, context) => {
  if (token !== undefined || (listen && isLoopback(listen.host))) return;
  const message = 'needs "token", unless "listen" is a loopback address such as 127.0.0.1:4242';
  context.addIssue({ code: 'custom', input: {}, message });
});
export type Settings = z.infer<typeof Settings>;

export const isGatewayName = (name: string) => /^[^\p{Cc}]{1,200}$/u.test(name);
export const GATEWAY_RULE = 'a gateway has a name of 1 to 200 characters on one line';
