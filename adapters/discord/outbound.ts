import {
  attribute,
  type Content,
  descendants,
  type Element,
  isMassPing,
  mentionedUsers,
  rawText,
  shorten,
  singleLine,
  toMarkdown,
  writeTimeToken,
} from '../../src/kit/index.js';
import { isDiscordId } from './objects.js';

const LONGEST_NAME = 80;
const MOST_PINGS = 100;
const LONGEST_LABEL = 80;
const BUTTONS_IN_ROW = 5;
const [ROW, BUTTON] = [1, 2];
const [PLAIN_STYLE, LINK_STYLE] = [2, 5];
const STYLES = new Map<string | undefined, number>(Object.entries({ primary: 1, success: 3, danger: 4 }));

function mentionedId(node: Element): string | undefined {
  const id = attribute(node, 'id');
  return id && isDiscordId(id) ? id : undefined;
}

function writeToken(node: Element): string | undefined {
  if (node.type === 'time') return writeTimeToken(node);
  if (node.type === 'emoji')
    return attribute(node, 'native')?.replace(/^(a:)?(.+)$/, (_, a, rest) => `<${a ?? ':'}${rest}>`);
  if (isMassPing(node)) return node.attrs.type === 'all' ? '@everyone' : '@here';
  const id = mentionedId(node);
  return id && `<${node.type === 'at' ? '@' : '#'}${id}>`;
}

export function toDiscordText(content: Content): string {
  return toMarkdown(content, writeToken).trim();
}

function toButton(node: Element, index: number, earlier: Element[]) {
  const [id, href] = [attribute(node, 'id'), attribute(node, 'href')];
  const label = shorten(singleLine(rawText(node.children)) || (id ?? href ?? ''), LONGEST_LABEL);
  if (href && (node.attrs.type === 'link' || !id)) return [{ type: BUTTON, style: LINK_STYLE, label, url: href }];
  // Discord refuses two buttons with one id.
  if (earlier.findIndex((other) => other.attrs.id === id) < index) return [];
  return [{ type: BUTTON, style: STYLES.get(attribute(node, 'theme')) ?? PLAIN_STYLE, label, custom_id: id }];
}

function toRows(buttons: Element[]) {
  const all = buttons.flatMap<object>(toButton);
  return Array.from({ length: Math.ceil(all.length / BUTTONS_IN_ROW) }, (_, row) => ({
    type: ROW,
    components: all.slice(row * BUTTONS_IN_ROW, (row + 1) * BUTTONS_IN_ROW),
  }));
}

/** Edits need `allowed_mentions` as much as sends: without it Discord pings whatever the new text names. */
export function toMessageBody(content: Content, buttons: Element[] | undefined, isEdit = false) {
  const parse = !isEdit && [...descendants(content)].some(isMassPing) ? ['everyone'] : [];
  const users = mentionedUsers(content, mentionedId).slice(0, MOST_PINGS);
  return {
    content: toDiscordText(content),
    allowed_mentions: { parse, ...(users.length > 0 && { users }) },
    components: buttons && toRows(buttons),
  };
}

/** The nearest name that Discord lets a webhook use. */
export function toWebhookName(name: string): string {
  const allowed = name.replace(/(dis(?=cord)|cly(?=de))/gi, '$1·').replace(/^(everyone|here)$/i, '$1·');
  return shorten(allowed, LONGEST_NAME);
}
