import { z } from 'zod';
import {
  append,
  type Content,
  element,
  embedContent,
  fileElement,
  fromMarkdown,
  isBlank,
  type Node,
  readTimeToken,
  WebAddress,
} from '../../src/adapter/index.js';

const text = z.string().optional();
/** Scripts put numbers where Slack wants text, and Slack takes them. */
const loose = z.union([z.string(), z.number().transform(String)]).default('');

/** A block, or anything inside one. They share their keys, and only `type` tells them apart. */
const Piece = z.object({
  type: z.string().default(''),
  get text() {
    return z.union([z.string(), Piece]).optional();
  },
  get fields() {
    return z.array(Piece).optional();
  },
  get elements() {
    return z.array(Piece).optional();
  },
  get accessory() {
    return Piece.optional();
  },
  url: WebAddress,
  image_url: WebAddress,
  name: text,
  style: z.record(z.string(), z.unknown()).optional().catch(undefined),
});
type Piece = z.infer<typeof Piece>;

const Attachment = z.object({
  fallback: loose,
  pretext: loose,
  author_name: loose,
  title: loose,
  title_link: WebAddress,
  text: loose,
  fields: z.array(z.object({ title: loose, value: loose })).default([]),
  footer: loose,
  image_url: WebAddress,
  blocks: z.array(Piece).default([]),
});

export const SlackBody = z.object({
  text: loose,
  mrkdwn: z.boolean().catch(true),
  blocks: z.array(Piece).default([]),
  attachments: z.array(Attachment).default([]),
  username: text,
  icon_url: WebAddress,
});

const ENTITIES = new Map(Object.entries({ '&lt;': '<', '&gt;': '>', '&amp;': '&' }));
const STYLES = new Map(Object.entries({ '*': 'b', _: 'i', '~': 's' }));
const RICH_STYLES = Object.entries({ code: 'code', bold: 'b', italic: 'i', strike: 's' });
/** The bounds keep the search for a closing mark short. */
const INLINE =
  /<([^<>\n]{1,3000})>|`([^`\n]{1,3000})`|https?:\/\/[^\s<>*~`]+|(?<![\p{L}\p{N}])([*_~])(?!\s|\3)((?:<[^<>\n]*>|[^<\n]|<(?![^<>\n]*>)){1,500}?)(?<!\s)\3(?![\p{L}\p{N}])/gu;
const QUOTED_LINES = /((?:^(?:>|&gt;)[^\n]*(?:\n|$))+)/m;

const unescaped = (source: string) => source.replace(/&(?:lt|gt|amp);/g, (entity) => ENTITIES.get(entity) ?? entity);
const line = (content: Content): Content => (content.length > 0 ? [element('p', {}, content)] : []);
const image = (src: string | undefined): Content => (src ? [fileElement({ src, kind: 'img' })] : []);

/** What stands between angle brackets. Nobody is pinged: Slack's ids mean nothing here. */
function readToken(token: string): Node {
  const [target = '', ...rest] = unescaped(token).split('|');
  const label = rest.join('|');
  if (/^(https?:\/\/|mailto:)\S+$/i.test(target)) return label ? element('a', { href: target }, [label]) : target;
  if (target.startsWith('!date^')) return readTimeToken(`t:${target.split('^')[1]}`) ?? label;
  if (/^[@#!]\w/.test(target)) return (target[0] === '#' ? '#' : '@') + (label || target.slice(1)).replace(/^[@#]/, '');
  return `<${unescaped(token)}>`;
}

function readInline(source: string, within = ''): Content {
  const nodes: Node[] = [];
  let end = 0;
  for (const { 0: whole, 1: token, 2: code, 3: mark = '', 4: inner = '', index } of source.matchAll(INLINE)) {
    const style = within.includes(mark) ? undefined : STYLES.get(mark);
    append(nodes, unescaped(source.slice(end, index)));
    if (token) append(nodes, readToken(token));
    else if (code) append(nodes, element('code', {}, [unescaped(code)]));
    else append(nodes, style ? element(style, {}, readInline(inner, within + mark)) : unescaped(whole));
    end = index + whole.length;
  }
  append(nodes, unescaped(source.slice(end)));
  return nodes.filter((node) => node !== '');
}

function readQuote(lines: string): Node {
  return element('blockquote', {}, readInline(lines.replace(/\n$/, '').replace(/^(?:>|&gt;) ?/gm, '')));
}

export function fromMrkdwn(source: string): Content {
  return source.split(/```\n?(.+?)\n?```\n?/s).flatMap((part, position) => {
    if (position % 2 === 1) return [element('code-block', {}, [unescaped(part)])];
    return part
      .split(QUOTED_LINES)
      .flatMap((lines, index) => (index % 2 === 1 ? [readQuote(lines)] : readInline(lines)));
  });
}

function textOf({ text }: Piece): Content {
  if (typeof text === 'object') return pieceContent(text);
  return text ? [text] : [];
}

function pieceContent(piece: Piece): Content {
  const { type, text, fields = [], elements = [], accessory, url, image_url, name, style } = piece;
  const source = typeof text === 'string' ? text : '';
  const inner = elements.map(pieceContent).filter((content) => content.length > 0);
  switch (type) {
    case 'mrkdwn':
      return fromMrkdwn(source);
    case 'plain_text':
      return source ? [unescaped(source)] : [];
    case 'markdown':
      return line(fromMarkdown(source, undefined, 'commonmark'));
    case 'header':
      return line([element('b', {}, textOf(piece))]);
    case 'section':
      return [textOf(piece), ...fields.map(pieceContent), accessory?.url ? pieceContent(accessory) : []].flatMap(line);
    case 'image':
      return image(image_url);
    // Its images are icons.
    case 'context':
      return line(
        elements
          .filter((part) => part.type !== 'image')
          .flatMap((part, at) => [...(at ? [' '] : []), ...pieceContent(part)]),
      );
    // A button without an address can be answered only by its app.
    case 'button':
    case 'link':
      return url ? [element('a', { href: url }, textOf(piece))] : [];
    case 'text':
      return RICH_STYLES.reduce((now, [key, tag]) => (style?.[key] ? [element(tag, {}, now)] : now), textOf(piece));
    case 'emoji':
      return name ? [`:${name}:`] : [];
    case 'rich_text_section':
      return inner.flat();
    case 'rich_text_list':
      return [
        element(
          'ul',
          {},
          inner.map((item) => element('li', {}, item)),
        ),
      ];
    case 'rich_text_quote':
      return [element('blockquote', {}, inner.flat())];
    case 'rich_text_preformatted':
      return [element('code-block', {}, inner.flat())];
    default:
      return inner.flatMap(line);
  }
}

function attachmentContent(attachment: z.infer<typeof Attachment>): Content {
  const { fallback, pretext, author_name, title, title_link, text, fields, footer, image_url, blocks } = attachment;
  const labelled = fields.map(({ title, value }) => [
    ...(title ? [element('b', {}, [unescaped(title)]), ': '] : []),
    ...fromMrkdwn(value),
  ]);
  const card = embedContent({
    title: fromMrkdwn(title),
    url: title_link,
    lines: [fromMrkdwn(author_name), fromMrkdwn(text), ...labelled, blocks.flatMap(pieceContent), fromMrkdwn(footer)],
    files: image(image_url),
  });
  const all = [...line(fromMrkdwn(pretext)), ...card];
  return isBlank(all) ? line(fromMrkdwn(fallback)) : all;
}

/** Beside blocks, `text` is only what a notification shows. */
export function slackContent({ text, mrkdwn, blocks, attachments }: z.infer<typeof SlackBody>): Content {
  const laidOut = blocks.flatMap(pieceContent);
  const written = mrkdwn ? fromMrkdwn(text) : [unescaped(text)];
  return [...(isBlank(laidOut) ? written : laidOut), ...attachments.flatMap(attachmentContent)];
}
