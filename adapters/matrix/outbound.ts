import { z } from 'zod';
import {
  type Attachment,
  attribute,
  type Content,
  type Draft,
  descendants,
  type Element,
  escapeAttribute,
  type HtmlDialect,
  type Input,
  isBlank,
  isMassPing,
  mentionedUsers,
  rewrite,
  simplify,
  toHtml,
  toPlainText,
} from '../../src/kit/index.js';
import { SPOILER, VOICE } from './content.js';

/** The fields of a message that are about its file. */
export const FileContent = z.object({
  msgtype: z.string(),
  filename: z.string(),
  url: z.string(),
  info: z.unknown().optional(),
  [SPOILER]: z.unknown().optional(),
  [VOICE]: z.unknown().optional(),
});
type FileContent = z.infer<typeof FileContent>;

function mentionedId(node: Element): string | undefined {
  const id = attribute(node, 'id') ?? '';
  return (node.type === 'at' ? /^@[^:\s]+:\S+$/ : /^[#!]\S+$/).test(id) && id.length <= 255 ? id : undefined;
}

const MATRIX_HTML: HtmlDialect = {
  spoilerAttribute: 'data-mx-spoiler',
  writeAtom(node, label) {
    const image = node.type === 'emoji' && attribute(node, 'native');
    if (image)
      return `<img data-mx-emoticon src="${escapeAttribute(image)}" alt="${label}" title="${label}" height="32">`;
    const id = node.type === 'at' || node.type === 'sharp' ? mentionedId(node) : undefined;
    return id && `<a href="https://matrix.to/#/${encodeURIComponent(id.toWellFormed())}">${label}</a>`;
  },
};

export function toMessageContent(written: Content, isAction = false) {
  const content = rewrite(written, (node) => (isMassPing(node) ? ['@room'] : undefined));
  const isPlain = simplify(content).every((node) => typeof node === 'string');
  const named = mentionedUsers(content, mentionedId);
  return {
    msgtype: isAction ? 'm.emote' : 'm.text',
    body: toPlainText(content),
    ...(!isPlain && { format: 'org.matrix.custom.html', formatted_body: toHtml(content, MATRIX_HTML) }),
    // Without this field, even empty, words in the body notify people, and "@room" notifies everyone.
    'm.mentions': {
      ...(named.length > 0 && { user_ids: named }),
      ...([...descendants(written)].some(isMassPing) && { room: true }),
    },
  };
}

/** Few clients hide a spoiler's image, but none shows a plain file unasked. */
export function toFileContent(file: Attachment, url: string): FileContent {
  const { name, contentType: mimetype, size, width: w, height: h, durationMs: duration, isSpoiler, isVoice } = file;
  const kind = isSpoiler ? undefined : /^(image(?!\/svg)|audio|video)/.exec(mimetype)?.[1];
  return {
    msgtype: `m.${kind ?? 'file'}`,
    filename: name,
    url,
    // An event may hold only whole numbers.
    info: { mimetype, size, w: w && Math.round(w), h: h && Math.round(h), duration },
    [SPOILER]: isSpoiler || undefined,
    [VOICE]: isVoice ? {} : undefined,
  };
}

/** With a file, the text is its caption. */
function withFile({ content, isAction }: Draft, file: FileContent | undefined) {
  if (!file) return toMessageContent(content, isAction);
  return { ...toMessageContent(isBlank(content) ? [file.filename] : content), ...file };
}

export function toPost(draft: Draft, file: FileContent | undefined) {
  const { thread, replyTo } = draft;
  const parent = replyTo ?? thread;
  const inThread = thread && { rel_type: 'm.thread', event_id: thread, is_falling_back: !replyTo };
  return {
    ...withFile(draft, file),
    ...(parent && { 'm.relates_to': { ...inThread, 'm.in_reply_to': { event_id: parent } } }),
  };
}

export function toEdit(draft: Input<'message.update'>, file: FileContent | undefined) {
  const revised = withFile(draft, file);
  return {
    ...revised,
    // What clients without edits show.
    body: `* ${revised.body}`,
    ...(revised.formatted_body && { formatted_body: `* ${revised.formatted_body}` }),
    'm.mentions': {},
    'm.new_content': revised,
    'm.relates_to': { rel_type: 'm.replace', event_id: draft.messageId },
  };
}
