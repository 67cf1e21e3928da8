import { z } from 'zod';
import { fromMarkdown } from '../../../markup/markdown-in.js';
import { type Content, element } from '../../../protocol/elements.js';
import { maybe, maybeText, someOf } from '../../schemas/shapes.js';
import { embedContent, fileElement } from '../content.js';
import { fromMrkdwn, linkNode, unescaped } from './mrkdwn.js';
import { fromRichText } from './rich-text.js';

// What bots compose beside or in place of text: blocks, and the older attachments.

/** The address under which Roomspan serves one of Slack's files. */
export type FileAddress = (id: string) => string | undefined;

const Text = z.object({ type: z.string(), text: z.string() });
/** A text, an image, a button or a table's cell. */
const Item = z.object({
  type: z.string(),
  text: maybe(z.union([z.string(), Text])),
  url: maybeText,
  image_url: maybeText,
  alt_text: maybeText,
  slack_file: maybe(z.object({ id: z.string() })),
  elements: z.unknown().optional(),
});
type Item = z.infer<typeof Item>;

export const Blocks = someOf(
  Item.extend({
    title: maybe(Text),
    title_url: maybeText,
    video_url: maybeText,
    fields: someOf(Item),
    accessory: maybe(Item),
    rows: z.array(someOf(Item)).catch([]),
  }),
);
type Block = z.infer<typeof Blocks>[number];

export const Card = z.object({
  pretext: maybeText,
  author_name: maybeText,
  title: maybeText,
  title_link: maybeText,
  text: maybeText,
  fields: someOf(z.object({ title: maybeText, value: maybe(z.coerce.string()) })),
  footer: maybeText,
  image_url: maybeText,
  fallback: maybeText,
  blocks: Blocks,
});

const line = (content: Content) => (content.length > 0 ? [element('p', {}, content)] : []);

/** An address of Slack's own files opens only with a token. */
const publicAddress = (url = '') => (/^https?:/.test(url) && !/\/files-(pri|tmb)\//.test(url) ? url : undefined);

function readItem({ type, text, url, elements }: Item): Content {
  if (type === 'rich_text') return fromRichText(elements);
  // Buttons that only their bot can answer mean nothing elsewhere.
  if (type === 'button') return url ? [linkNode(url, typeof text === 'object' ? text.text : text)] : [];
  if (typeof text !== 'string') return [];
  return type === 'mrkdwn' ? fromMrkdwn(text) : type === 'markdown' ? fromMarkdown(text) : [unescaped(text)];
}

function inRow(items: Item[], between: string): Content {
  const shown = items.map(readItem).filter((content) => content.length > 0);
  return line(shown.flatMap((content, index) => (index > 0 ? [between, ...content] : content)));
}

function readBlock(block: Block, addressOf: FileAddress): Content {
  const { type, text, title, fields, accessory, slack_file } = block;
  const own = readItem(typeof text === 'object' ? text : block);
  switch (type) {
    case 'header':
      return [element('p', { heading: '2' }, [element('b', {}, own)])];
    case 'context':
    case 'actions':
      return inRow(someOf(Item).parse(block.elements), ' ');
    case 'table':
      return block.rows.flatMap((cells) => inRow(cells, ' | '));
    case 'video':
      return line([linkNode(block.title_url ?? block.video_url ?? '', title?.text)]);
    case 'image': {
      const src = slack_file ? addressOf(slack_file.id) : publicAddress(block.image_url);
      return [fileElement({ src, name: title?.text ?? block.alt_text, kind: 'img' })];
    }
    default:
      return [own, ...[...fields, ...(accessory ? [accessory] : [])].map(readItem)].flatMap(line);
  }
}

export function blocksContent(blocks: Block[], addressOf: FileAddress): Content {
  const [only] = blocks;
  if (blocks.length === 1 && only?.type === 'rich_text') return readItem(only);
  return blocks.flatMap((block) => readBlock(block, addressOf));
}

export function cardContent(card: z.infer<typeof Card>, addressOf: FileAddress): Content {
  const read = (text = '') => fromMrkdwn(text);
  const image = publicAddress(card.image_url);
  const fields = card.fields.map(({ title, value }) => [
    ...(title ? [element('b', {}, [unescaped(title)]), ': '] : []),
    ...read(value),
  ]);
  const blocks = blocksContent(card.blocks, addressOf);
  const content = embedContent({
    title: read(card.title),
    url: publicAddress(card.title_link),
    lines: [read(card.author_name), read(card.text), ...fields, blocks, read(card.footer)],
    files: image ? [fileElement({ src: image, kind: 'img' })] : [],
  });
  return [...line(read(card.pretext)), ...(content.length > 0 || card.pretext ? content : line(read(card.fallback)))];
}
