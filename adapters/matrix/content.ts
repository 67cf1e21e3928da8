import { z } from 'zod';
import { fromHtml, type TagReader } from '../../src/kit/formats/html/index.js';
import { type Content, element, fileElement, isBlank, pollContent, rawText } from '../../src/kit/index.js';

// Anyone on any server can put anything in an event's content, so a faulty field counts as absent.
export const looseText = z.string().optional().catch(undefined);
const looseAmount = z.int().nonnegative().optional().catch(undefined);

/** Names that clients use while the proposals are not part of the specification. */
export const SPOILER = 'page.codeberg.everypizza.msc4193.spoiler';
export const VOICE = 'org.matrix.msc3245.voice';
const UNSTABLE_POLL = 'org.matrix.msc3381.poll.start';
export const POLL_TYPES = ['m.poll.start', UNSTABLE_POLL];

const Mentions = z
  .object({ user_ids: z.array(z.unknown()).catch([]), room: z.unknown().optional() })
  .optional()
  .catch(undefined);

const Body = z.object({
  body: z.string(),
  msgtype: looseText,
  format: looseText,
  formatted_body: looseText,
  filename: looseText,
  url: looseText,
  geo_uri: looseText,
  info: z
    .object({ size: looseAmount, w: looseAmount, h: looseAmount, duration: looseAmount })
    .optional()
    .catch(undefined),
  'm.mentions': Mentions,
  [SPOILER]: z.unknown().optional(),
  [VOICE]: z.unknown().optional(),
});
type Body = z.infer<typeof Body>;

const PollText = z.union([
  z.object({ 'org.matrix.msc1767.text': z.string() }).transform((text) => text['org.matrix.msc1767.text']),
  z
    .object({ 'm.text': z.array(z.object({ body: z.string() })) })
    .transform((text) => text['m.text'].at(-1)?.body ?? ''),
  z.object({ body: z.string() }).transform(({ body }) => body),
]);
const Poll = z.object({ question: PollText, answers: z.array(PollText) });
const PollStart = z.object({ 'm.poll': Poll, [UNSTABLE_POLL]: Poll }).partial();

/** Turns a homeserver's `server/id` into an address that the core can fetch. */
export type MediaAddress = (serverAndId: string) => string;

interface Reading {
  media: MediaAddress;
  isReply: boolean;
  /** Whether its "@room" has notified everyone. */
  pingsRoom: boolean;
}

const MEDIA_TYPES = new Map(
  Object.entries({ 'm.image': 'img', 'm.video': 'video', 'm.audio': 'audio', 'm.file': 'file' }),
);

export function addressOf(mxc: string | undefined, media: MediaAddress): string | undefined {
  const serverAndId = /^mxc:\/\/([\w.:[\]-]+\/[\w-]+)$/.exec(mxc ?? '')?.[1];
  return serverAndId && media(serverAndId);
}

/** Older clients have no `m.mentions`, and then the word alone notifies. */
export function asksForRoomPing(content: unknown): boolean {
  const { body = '', 'm.mentions': mentions } = Body.safeParse(content).data ?? {};
  return body.includes('@room') && (!mentions || mentions.room === true);
}

function tagReader({ 'm.mentions': mentions }: Body, media: MediaAddress): TagReader {
  const notified = mentions && new Set(mentions.user_ids);
  return ({ name, attrs }, children) => {
    if (name === 'mx-reply') return [];
    if (attrs.has('data-mx-spoiler')) return [element('spl', {}, children)];
    const src = name === 'img' ? addressOf(attrs.get('src'), media) : undefined;
    if (src) {
      const title = attrs.get('title') || attrs.get('alt');
      if (!attrs.has('data-mx-emoticon')) return [fileElement({ src, name: title, kind: 'img' })];
      return [element('emoji', { id: attrs.get('src'), name: title?.replace(/^:|:$/g, '') || 'emoji', src })];
    }
    const [, sigil, rest] = /^https:\/\/matrix\.to\/#\/(@|%40|#|%23)([^/?]+)$/.exec(attrs.get('href') ?? '') ?? [];
    if (!sigil || !rest) return undefined;
    const isUser = sigil === '@' || sigil === '%40';
    const id = (isUser ? '@' : '#') + rest.replace(/%3A/gi, ':');
    const silent = (isUser && notified?.has(id) === false) || undefined;
    return [element(isUser ? 'at' : 'sharp', { id, name: rawText(children), silent })];
  };
}

/** Older clients start a reply with the quoted parent. A quote that a person typed lacks the `<@user>`. */
function withoutReplyFallback(text: string): string {
  return /^> (\* )?<@[^>\s]+>/.test(text) ? text.replace(/^(>[^\n]*\n)+\n?/, '') : text;
}

function withRoomPings(content: Content): Content {
  const ping = element('at', { type: 'all', name: 'room' });
  return content.flatMap((node): Content => {
    if (typeof node === 'string') return node.split(/(@room\b)/).map((piece, index) => (index % 2 ? ping : piece));
    return [node.type.startsWith('code') ? node : { ...node, children: withRoomPings(node.children) }];
  });
}

function readText(body: Body, { media, isReply, pingsRoom }: Reading): Content {
  const html = body.format === 'org.matrix.custom.html' ? body.formatted_body : undefined;
  const formatted = html ? fromHtml(html, tagReader(body, media)) : undefined;
  const text = formatted && !isBlank(formatted) ? formatted : [isReply ? withoutReplyFallback(body.body) : body.body];
  return pingsRoom ? withRoomPings(text) : text;
}

/** Undefined if the event has been redacted or is malformed. */
export function toContent(type: string, content: unknown, reading: Reading): Content | undefined {
  const [poll] = POLL_TYPES.includes(type) ? Object.values(PollStart.safeParse(content).data ?? {}) : [];
  if (poll) return pollContent(poll.question, poll.answers);
  const body = Body.safeParse(content).data;
  if (!body) return undefined;
  const text = readText(body, reading);
  const kind = type === 'm.sticker' ? 'img' : MEDIA_TYPES.get(body.msgtype ?? '');
  if (body.msgtype === 'm.emote') return [element('i', { me: true }, text)];
  if (!kind) return body.geo_uri && !body.body.includes(body.geo_uri) ? [...text, ` (${body.geo_uri})`] : text;
  const { size, w: width, h: height, duration } = body.info ?? {};
  const file = fileElement({
    src: addressOf(body.url, reading.media),
    name: body.filename ?? body.body,
    kind,
    size,
    width,
    height,
    seconds: duration && duration / 1000,
    isSticker: type === 'm.sticker',
    isVoice: body[VOICE] !== undefined,
    isSpoiler: body[SPOILER] === true,
  });
  const hasCaption = body.filename !== undefined && body.filename !== body.body;
  return hasCaption ? [...text, file] : [file];
}
