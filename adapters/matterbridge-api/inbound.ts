import { z } from 'zod';
import {
  type Content,
  element,
  fileElement,
  fromMarkdown,
  Id,
  inlineFile,
  parseJson,
  readBody,
  type User,
  WebAddress,
} from '../../src/kit/index.js';
import { wireFile, wireMessage } from './outbound.js';
import { GATEWAY_RULE, isGatewayName } from './settings.js';

/** Of a request or a frame. Files are inside it, as base64. */
export const LARGEST_MESSAGE = 16 * 1024 * 1024;
const LONGEST_TEXT = 40_000;
const MOST_FILES = 10;

/** These steer matterbridge itself, and their text is not for people. */
const STEERING = new Set([
  'api_connected',
  'avatar_download',
  'failure',
  'file_delete',
  'file_failure_size',
  'get_channel_members',
  'msg_delete',
  'rejoin_channels',
]);
const NOTICES = new Set(['join_leave', 'topic_change', 'notice_irc']);

/** Go reads a key in any letter case. */
function anyCase<Shape extends z.ZodRawShape>(shape: Shape) {
  const lowered = (fields: object) => Object.entries(fields).map(([key, value]) => [key.toLowerCase(), value]);
  const isMapping = (value: unknown): value is object => value instanceof Object && !Array.isArray(value);
  return z.preprocess((value) => (isMapping(value) ? Object.fromEntries(lowered(value)) : value), z.object(shape));
}

const word = z.string().max(2000).default('');
const text = z.string().max(LONGEST_TEXT, `must have at most ${LONGEST_TEXT} characters`).default('');

const File = anyCase({
  name: word,
  // Node would skip what is not base64, and store a damaged file.
  data: z
    .string()
    .refine((data) => !/[^A-Za-z\d+/=\r\n]/.test(data), 'must be base64')
    .default(''),
  url: WebAddress,
  comment: text,
}).refine(({ data, url }) => data || url, 'needs Data or URL');

const Incoming = anyCase({
  gateway: z.string().refine(isGatewayName, GATEWAY_RULE),
  text,
  username: word,
  userid: Id.pipe(z.string().max(200)).default(''),
  avatar: word,
  event: word,
  parent_id: word,
  extra: anyCase({
    file: z.array(File).max(MOST_FILES, `must list at most ${MOST_FILES} files`).default([]),
  }).optional(),
});
export type Incoming = z.infer<typeof Incoming>;

export const readIncoming = (json: string): Incoming => readBody(Incoming, parseJson(json));

export function senderOf({ userid, username, avatar, event }: Incoming, account: string): User {
  const id = userid || username.trim() || 'unnamed';
  return {
    // The login has the account's name as its id.
    id: id === account ? `${id}@client` : id,
    name: username.trim() || id,
    avatar: WebAddress.parse(avatar),
    is_bot: NOTICES.has(event) || undefined,
  };
}

export function contentOf({ text, event, extra }: Incoming, isMarkdown: boolean): Content {
  if (STEERING.has(event)) return [];
  const files = extra?.file ?? [];
  // Clients repeat the text as each file's comment.
  const said = [...new Set([text, ...files.map(({ comment }) => comment)])].filter(Boolean).join('\n');
  const words = isMarkdown ? fromMarkdown(said) : [said];
  return [
    ...(!said ? [] : event === 'user_action' ? [element('i', { me: true }, words)] : words),
    ...files.map(({ name, data, url }) =>
      data ? inlineFile(name, Buffer.from(data, 'base64')) : fileElement({ src: url, name }),
    ),
  ];
}

/** The message as matterbridge gives it back, with the values that it fixes. */
export function echoOf({ extra, ...given }: Incoming, account: string): string {
  const file = extra?.file.map(wireFile);
  const fixed = { channel: 'api', protocol: 'api', account: `api.${account}` };
  return wireMessage({ ...given, ...fixed, Extra: file?.length ? { file } : undefined });
}
