import { z } from 'zod';
import {
  Blocks,
  blocksContent,
  Card,
  cardContent,
  type FileAddress,
  fromMrkdwn,
  linkNode,
} from '../../src/kit/formats/slack/index.js';
import {
  authorElement,
  type Content,
  element,
  fileElement,
  isBlank,
  maybe,
  maybeText,
  someOf,
  type User,
} from '../../src/kit/index.js';
import { Ts } from './ids.js';

const amount = maybe(z.number());

export const SlackFile = z.object({
  id: z.string().regex(/^\w+$/),
  name: maybeText,
  title: maybeText,
  mimetype: maybeText,
  mode: maybeText,
  subtype: maybeText,
  size: amount,
  original_w: amount,
  original_h: amount,
  duration_ms: amount,
  external_url: maybeText,
});

const Attachment = Card.extend({
  from_url: maybeText,
  original_url: maybeText,
  app_unfurl_url: maybeText,
  is_share: maybe(z.boolean()),
  channel_id: maybeText,
  ts: maybe(Ts),
  author_id: maybeText,
  files: someOf(SlackFile),
});
type Attachment = z.infer<typeof Attachment>;

const Icons = maybe(z.object({ image_72: maybeText, image_64: maybeText, image_48: maybeText }));
export const SlackBot = z.object({ name: maybeText, icons: Icons });

export const SlackMessage = z.object({
  ts: Ts,
  subtype: maybeText,
  thread_ts: maybe(Ts),
  latest_reply: maybe(Ts),
  user: maybeText,
  bot_id: maybeText,
  bot_profile: maybe(SlackBot),
  username: maybeText,
  icons: Icons,
  text: maybeText,
  blocks: Blocks,
  attachments: someOf(Attachment),
  files: someOf(SlackFile),
  edited: maybe(z.object({ ts: Ts })),
  pinned_to: someOf(z.string()),
  reactions: someOf(z.object({ name: z.string(), count: z.number(), users: someOf(z.string()) })),
  metadata: maybe(z.object({ event_payload: z.object({ relay: z.string(), key: z.string() }) })),
});
export type SlackMessage = z.infer<typeof SlackMessage>;

export const SlackUser = z.object({
  id: z.string(),
  name: maybeText,
  is_bot: maybe(z.boolean()),
  deleted: maybe(z.boolean()),
  profile: maybe(z.object({ display_name: maybeText, real_name: maybeText, image_192: maybeText })),
});

/** All other subtypes are Slack's own notices. */
const WRITTEN = new Set([undefined, 'bot_message', 'file_share', 'me_message', 'thread_broadcast']);
/** Files whose bytes Slack does not hand out. */
const WITHHELD = new Set<string | undefined>(['external', 'hidden_by_limit', 'quip', 'canvas', 'list']);

export const isWritten = ({ subtype }: SlackMessage) => WRITTEN.has(subtype);
/** What stays of a deleted message that has replies. */
export const isTombstone = ({ subtype }: SlackMessage) => subtype === 'tombstone';
export const rootOf = ({ ts, thread_ts }: SlackMessage) => (thread_ts === ts ? undefined : thread_ts);

export function toUser({ id, name, is_bot, profile }: z.infer<typeof SlackUser>): User {
  return {
    id,
    name,
    nick: profile?.display_name || profile?.real_name || undefined,
    avatar: profile?.image_192,
    is_bot,
  };
}

export function toBot(id: string, { name, icons }: z.infer<typeof SlackBot>): User {
  return { id, name, avatar: icons?.image_72 ?? icons?.image_64 ?? icons?.image_48, is_bot: true };
}

function filesContent(files: z.infer<typeof SlackFile>[], addressOf: FileAddress): Content {
  return files
    .filter(({ mode }) => mode !== 'tombstone')
    .map((file) =>
      file.external_url
        ? element('p', {}, [linkNode(file.external_url, file.title)])
        : fileElement({
            src: WITHHELD.has(file.mode) ? undefined : addressOf(file.id),
            name: file.name ?? file.title,
            contentType: file.mimetype,
            size: file.size,
            width: file.original_w,
            height: file.original_h,
            seconds: file.duration_ms && file.duration_ms / 1000,
            isVoice: file.subtype === 'slack_audio',
          }),
    );
}

function attachmentContent(attachment: Attachment, addressOf: FileAddress): Content {
  const { is_share, author_name, text = '', files, from_url, original_url, app_unfurl_url } = attachment;
  // Previews of links are attachments too.
  if (!is_share) return from_url || original_url || app_unfurl_url ? [] : cardContent(attachment, addressOf);
  const label = element('p', {}, [element('i', {}, [author_name ? `Forwarded from ${author_name}` : 'Forwarded'])]);
  return [element('blockquote', {}, [label, ...fromMrkdwn(text)]), ...filesContent(files, addressOf)];
}

/** Mentions have no names yet. */
export function toContent(message: SlackMessage, channel: string, addressOf: FileAddress): Content {
  // Beside blocks, the text is only what a notification shows.
  const blocks = blocksContent(message.blocks, addressOf);
  const written = isBlank(blocks) ? fromMrkdwn(message.text ?? '') : blocks;
  const own = [
    ...(message.subtype === 'me_message' ? [element('i', { me: true }, written)] : written),
    ...filesContent(message.files, addressOf),
  ];
  // Forwarding a message to its own channel, with a comment, is as near as Slack has to a reply.
  const isParent = ({ is_share, channel_id, ts }: Attachment) => is_share && channel_id === channel && ts;
  const parent = isBlank(own) ? undefined : message.attachments.find(isParent);
  const cards = message.attachments.flatMap((other) => (other === parent ? [] : attachmentContent(other, addressOf)));
  const body = isBlank([...own, ...cards]) ? ['[a message that only Slack can show]'] : [...own, ...cards];
  if (!parent) return body;
  const { ts: id, author_id = '', author_name: name, text = '' } = parent;
  const author = name ? [authorElement({ id: author_id, name })] : [];
  return [element('quote', { id }, [...author, ...fromMrkdwn(text)]), ...body];
}
