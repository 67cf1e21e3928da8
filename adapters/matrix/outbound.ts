import {
  attribute,
  type Content,
  type Element,
  type HtmlDialect,
  mentionedUsers,
  simplify,
  toHtml,
  toPlainText,
} from '../../src/adapter/index.js';

function mentionedId(node: Element): string | undefined {
  const id = attribute(node, 'id') ?? '';
  return (node.type === 'at' ? /^@[^:\s]+:\S+$/ : /^[#!]\S+$/).test(id) && id.length <= 255 ? id : undefined;
}

const MATRIX_HTML: HtmlDialect = {
  spoilerAttribute: 'data-mx-spoiler',
  mentionHref(node) {
    const id = mentionedId(node);
    return id && `https://matrix.to/#/${encodeURIComponent(id.toWellFormed())}`;
  },
};

export function toMessageContent(content: Content) {
  const isPlain = simplify(content).every((node) => typeof node === 'string');
  const named = mentionedUsers(content, mentionedId);
  return {
    msgtype: 'm.text',
    body: toPlainText(content),
    ...(!isPlain && { format: 'org.matrix.custom.html', formatted_body: toHtml(content, MATRIX_HTML) }),
    // Without this field, even empty, words in the body notify people, and "@room" notifies everyone.
    'm.mentions': named.length > 0 ? { user_ids: named } : {},
  };
}

export function toReply(content: Content, parent: string | undefined) {
  return { ...toMessageContent(content), ...(parent && { 'm.relates_to': { 'm.in_reply_to': { event_id: parent } } }) };
}

export function toEdit(content: Content, original: string) {
  const revised = toMessageContent(content);
  return {
    ...revised,
    // What clients without edits show.
    body: `* ${revised.body}`,
    ...(revised.formatted_body && { formatted_body: `* ${revised.formatted_body}` }),
    'm.mentions': {},
    'm.new_content': revised,
    'm.relates_to': { rel_type: 'm.replace', event_id: original },
  };
}
