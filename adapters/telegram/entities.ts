import {
  attribute,
  type Content,
  type Element,
  element,
  fromSpans,
  rewrite,
  simplify,
  toSpans,
} from '../../src/kit/index.js';
import { isUserId } from './ids.js';
import type { Entity } from './objects.js';

// Formatting, both ways. It holds nothing of the library's, since the core measures with it.

export const LONGEST_TEXT = 4096;
/** Telegram drops further ones, which could lay a spoiler open. */
const MOST_ENTITIES = 100;

const STYLES = [
  ['bold', 'b'],
  ['italic', 'i'],
  ['underline', 'u'],
  ['strikethrough', 's'],
  ['spoiler', 'spl'],
  ['code', 'code'],
  ['blockquote', 'blockquote'],
] as const;
export const ELEMENT_OF = new Map<string, string>([...STYLES, ['expandable_blockquote', 'blockquote']]);
const ENTITY_OF = new Map<string, string>(STYLES.map(([entity, type]) => [type, entity]));

/** Each of `<time>`'s formats, as Telegram writes it. */
const TIME_FORMATS = Object.entries({ t: 't', T: 'T', d: 'd', D: 'D', s: 'dt', S: 'dT', f: 'Dt', F: 'wDt', R: 'r' });

/** Gives the user's id for a name without its `@`, if it is known. */
export type Usernames = (name: string) => string | undefined;

function readEntity(entity: Entity, covered: string, idOf: Usernames): Element | undefined {
  const { type, url, language, user, unix_time, date_time_format } = entity;
  const style = ELEMENT_OF.get(type);
  if (style) return element(style);
  if (type === 'pre') return element('code-block', { lang: language });
  if (type === 'text_link' && url) return element('a', { href: url });
  if (type === 'text_mention' && user) return element('at', { id: user.id, name: covered });
  if (type === 'date_time' && unix_time !== undefined) {
    const format = TIME_FORMATS.find(([, native]) => native === date_time_format)?.[0];
    // Without a format, Telegram too shows the words as they were written.
    return date_time_format
      ? element('time', { datetime: new Date(unix_time * 1000).toISOString(), format })
      : undefined;
  }
  const id = type === 'mention' ? idOf(covered.slice(1)) : undefined;
  return id ? element('at', { id, name: covered.slice(1) }) : undefined;
}

export function fromEntities(text: string, entities: Entity[] | undefined, idOf: Usernames): Content {
  const spans = (entities ?? []).map((entity) => ({ ...entity, start: entity.offset }));
  return fromSpans(text, spans, 'UTF-16 units', (entity, covered) => readEntity(entity, covered, idOf));
}

/** One link that Telegram does not like fails the whole message. */
function isAcceptedLink(href: string): boolean {
  return /^https?:/i.test(href) && URL.canParse(href) && /[.:]/.test(new URL(href).hostname);
}

function writeEntity(node: Element, stylesOnly: boolean): { type: string; [detail: string]: unknown } | undefined {
  const style = ENTITY_OF.get(node.type);
  if (style) return { type: style };
  if (node.type === 'code-block') return { type: 'pre', language: attribute(node, 'lang') };
  if (stylesOnly) return undefined;
  if (node.type === 'a') return { type: 'text_link', url: attribute(node, 'href') };
  const id = attribute(node, 'id') ?? '';
  if (node.type === 'at' && isUserId(id)) return { type: 'text_mention', user: { id } };
  const seconds = Math.floor(Date.parse(attribute(node, 'datetime') ?? '') / 1000);
  if (node.type !== 'time' || !(seconds > 0 && seconds < 2 ** 31)) return undefined;
  const format = TIME_FORMATS.find(([own]) => own === node.attrs.format)?.[1] ?? 'Dt';
  return { type: 'date_time', unix_time: seconds, date_time_format: format };
}

/** With `stylesOnly`, links, mentions and times are text, which Telegram cannot refuse. */
export function toEntities(content: Content, stylesOnly = false) {
  const linked = rewrite(simplify(content), (node) => {
    const href = node.type === 'a' ? attribute(node, 'href') : undefined;
    return href && (stylesOnly || !isAcceptedLink(href)) ? [...node.children, ` (${href})`] : undefined;
  });
  const { text, spans } = toSpans(linked, 'UTF-16 units');
  const entities = spans.flatMap(({ start: offset, length, node }) => {
    const entity = writeEntity(node, stylesOnly);
    return entity ? [{ ...entity, offset, length }] : [];
  });
  return { text, entities };
}
export type Formatted = ReturnType<typeof toEntities>;

/** Telegram counts code points, which UTF-16 units never undercount. Too many entities count as too long. */
export function measure(content: Content): number {
  const { text, entities } = toEntities(content);
  const excess = entities.length - MOST_ENTITIES;
  return Math.max(text.length, excess > 0 ? LONGEST_TEXT + excess : 0);
}
