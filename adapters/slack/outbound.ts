import {
  attribute,
  type Content,
  type Element,
  isAtom,
  isMassPing,
  itemOf,
  labelOf,
  rawText,
  shorten,
  simplify,
  singleLine,
  splitAtUrls,
  toPlainText,
} from '../../src/kit/index.js';
import { isChannelId, isUserId } from './ids.js';

// Everything goes as a `rich_text` block: mrkdwn has no way to escape its markers.

const LONGEST_TEXT_BYTES = 4000;
const LONGEST_LABEL = 75;
const STYLES = new Map(Object.entries({ b: 'bold', i: 'italic', u: 'underline', s: 'strike', code: 'code' }));
const BUTTON_STYLES = new Map<string | undefined, string>(Object.entries({ primary: 'primary', danger: 'danger' }));

type Style = Record<string, true>;

interface Part {
  type: string;
  elements: object[];
  style?: 'bullet' | 'ordered';
  indent?: number;
  offset?: number;
  border?: 1;
}

function writeAtom(node: Element): object | undefined {
  const id = attribute(node, 'id') ?? '';
  if (isMassPing(node)) return { type: 'broadcast', range: node.attrs.type === 'all' ? 'channel' : 'here' };
  if (node.type === 'at') return isUserId(id) ? { type: 'user', user_id: id } : undefined;
  if (node.type === 'sharp') return isChannelId(id) ? { type: 'channel', channel_id: id } : undefined;
  if (node.type === 'emoji') {
    const name = attribute(node, 'native')?.slice(1, -1);
    return name ? { type: 'emoji', name } : undefined;
  }
  const timestamp = Math.floor(Date.parse(attribute(node, 'datetime') ?? '') / 1000);
  if (!(timestamp > 0)) return undefined;
  return { type: 'date', timestamp, format: '{date_short} {time}', fallback: labelOf(node) };
}

/** Slack's parts do not nest: a list or code inside a quote stands beside it, with a border. */
class Writer {
  readonly parts: Part[] = [];
  /** Where the next piece of text goes. */
  private line: object[] | undefined;
  private isQuoted = false;

  write(content: Content, style?: Style): this {
    for (const node of content) {
      if (typeof node === 'string') this.text(node, style);
      else this.element(node, style);
    }
    return this;
  }

  private add(leaf: object): void {
    if (!this.line) {
      this.line = [];
      this.parts.push({ type: this.isQuoted ? 'rich_text_quote' : 'rich_text_section', elements: this.line });
    }
    this.line.push(leaf);
  }

  private text(text: string, style: Style | undefined): void {
    // Slack does not look for addresses in a block.
    for (const [index, piece] of splitAtUrls(text).entries()) {
      if (index % 2 && URL.canParse(piece) && !style?.code) this.add({ type: 'link', url: piece, style });
      else if (piece) this.add({ type: 'text', text: piece, style });
    }
  }

  private element(node: Element, style: Style | undefined): void {
    const { type, children } = node;
    const [added, url] = [STYLES.get(type), attribute(node, 'href')];
    if (isAtom(node)) this.add(writeAtom(node) ?? { type: 'text', text: labelOf(node), style });
    else if (type === 'a' && url) this.link(url, toPlainText(children), style);
    else if (type === 'blockquote' || type === 'code-block' || type === 'li') this.block(node, style);
    else this.write(children, added ? { ...style, [added]: true } : style);
  }

  private link(url: string, text: string, style: Style | undefined): void {
    if (URL.canParse(url)) this.add({ type: 'link', url, text: text || undefined, style });
    else this.add({ type: 'text', text: `${text} (${url})`, style });
  }

  private block(node: Element, style: Style | undefined): void {
    const { isQuoted } = this;
    const border = isQuoted ? 1 : undefined;
    if (node.type === 'code-block') {
      this.parts.push({
        type: 'rich_text_preformatted',
        border,
        elements: [{ type: 'text', text: rawText(node.children) }],
      });
    } else {
      this.line = node.type === 'li' ? this.item(node, border) : undefined;
      this.isQuoted ||= node.type === 'blockquote';
      this.write(node.children, style);
    }
    [this.line, this.isQuoted] = [undefined, isQuoted];
  }

  /** Gives the item's line. */
  private item(node: Element, border: Part['border']): object[] {
    const { depth: indent, number } = itemOf(node);
    const style = number ? 'ordered' : 'bullet';
    const offset = Math.max(0, Number(number ?? 0) - 1);
    const last = this.parts.at(-1);
    const isAlike = last?.style === style && last.indent === indent && last.border === border;
    const continues = isAlike && (!number || offset === (last.offset ?? 0) + last.elements.length);
    if (!continues) this.parts.push({ type: 'rich_text_list', style, indent, offset, border, elements: [] });
    const line: object[] = [];
    this.parts.at(-1)?.elements.push({ type: 'rich_text_section', elements: line });
    return line;
  }
}

function toButton(node: Element, index: number) {
  const [id, href] = [attribute(node, 'id'), attribute(node, 'href')];
  const text = shorten(singleLine(rawText(node.children)) || (id ?? href ?? ''), LONGEST_LABEL);
  const action = href && (node.attrs.type === 'link' || !id) ? { url: href } : { value: id };
  const style = BUTTON_STYLES.get(attribute(node, 'theme'));
  return { type: 'button', action_id: `button-${index}`, text: { type: 'plain_text', text }, style, ...action };
}

export function toBlocks(content: Content, buttons: Element[] = []): object[] {
  const { parts } = new Writer().write(simplify(content));
  return [
    ...(parts.length > 0 ? [{ type: 'rich_text', elements: parts }] : []),
    ...(buttons.length > 0 ? [{ type: 'actions', elements: buttons.map(toButton) }] : []),
  ];
}

/** What a notification shows. Every ping of Slack's needs angle brackets. */
export function toFallback(content: Content): string {
  const plain = toPlainText(content);
  for (let most = LONGEST_TEXT_BYTES; ; most = Math.floor(most * 0.8)) {
    const text = shorten(plain, most).replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
    if (Buffer.byteLength(text) <= LONGEST_TEXT_BYTES) return text;
  }
}

/** Blocks are refused from about 13,000 characters on, so much formatting counts too. */
export function lengthOf(content: Content): number {
  return Math.max(toPlainText(content).length, Math.ceil(Buffer.byteLength(JSON.stringify(toBlocks(content))) / 3));
}
