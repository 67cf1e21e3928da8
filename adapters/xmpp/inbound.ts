import {
  attributeOf,
  type Content,
  element,
  fileElement,
  isUnicodeEmoji,
  portableEmoji,
  type Stanza,
} from '../../src/kit/index.js';
import { NS } from './namespaces.js';
import { ACTION } from './outbound.js';
import { fromStyled } from './styling.js';

const MOST_REACTIONS = 50;
const MOST_FALLBACKS = 10;
const KINDS = new Map([
  ['img', /\.(png|jpe?g|gif|webp|avif)$/i],
  ['audio', /\.(mp3|m4a|oga|ogg|opus|wav|flac|aac)$/i],
  ['video', /\.(mp4|m4v|mov|webm|ogv)$/i],
]);

export interface Post {
  type: 'post';
  content: Content;
  replyTo?: string;
  /** The id that its sender gave the message that it corrects. */
  replaces?: string;
}

/** What a stanza does in its room. */
export type Act =
  | Post
  | { type: 'retract'; target: string; isModerated: boolean }
  /** All that the sender reacts with from now on. */
  | { type: 'react'; target: string; emojis: string[] };

const idIn = (stanza: Stanza, name: string, xmlns: string) => attributeOf(stanza.getChild(name, xmlns), 'id');

/** Without the quotation that is there for clients that know no replies. Offsets count code points. */
function withoutReplyFallback(stanza: Stanza, text: string): string {
  const fallback = stanza.getChildren('fallback', NS.fallback).find((child) => attributeOf(child, 'for') === NS.reply);
  const ranges = (fallback?.getChildren('body') ?? []).slice(0, MOST_FALLBACKS).map((body) => ({
    start: Number(attributeOf(body, 'start')),
    end: Number(attributeOf(body, 'end')),
  }));
  const kept = [...text].filter((_, at) => !ranges.some(({ start, end }) => at >= start && at < end)).join('');
  return kept.trim() ? kept : text;
}

function fileAt(url: string) {
  const segment = new URL(url).pathname.split('/').at(-1) ?? '';
  const name = new URLSearchParams(`name=${segment.replace(/[+&]/g, encodeURIComponent)}`).get('name') ?? '';
  return fileElement({ src: url, name, kind: [...KINDS].find(([, ending]) => ending.test(name))?.[0] });
}

function postIn(stanza: Stanza): Post | undefined {
  const replyTo = idIn(stanza, 'reply', NS.reply);
  const body = stanza.getChildText('body') ?? '';
  const whole = replyTo ? withoutReplyFallback(stanza, body) : body;
  const urls = stanza
    .getChildren('x', NS.link)
    .map((link) => link.getChildText('url')?.trim() ?? '')
    .filter((url) => /^https?:\/\/\S+$/i.test(url) && URL.canParse(url));
  const links = new Set(urls);
  const lines = whole.split('\n').filter((line) => !links.has(line.trim()));
  const text = lines.join('\n').trimEnd();
  if (!text && urls.length === 0) return undefined;
  const read = (part: string) => (stanza.getChild('unstyled', NS.styling) ? [part] : fromStyled(part));
  const words = text.startsWith(ACTION) ? [element('i', { me: true }, read(text.slice(ACTION.length)))] : read(text);
  const content = [...(text ? words : []), ...[...links].map(fileAt)];
  return { type: 'post', content, replyTo, replaces: idIn(stanza, 'replace', NS.correct) };
}

/** The room itself speaks only for its moderators, and nobody else can. */
export function actIn(stanza: Stanza, isFromRoom: boolean): Act | undefined {
  const fastened = stanza.getChild('apply-to', NS.fasten);
  const isOldRetraction = (fastened?.getChild('moderated', NS.oldModerate) ?? fastened)?.getChild(
    'retract',
    NS.oldRetract,
  );
  const target = idIn(stanza, 'retract', NS.retract) ?? (isOldRetraction && attributeOf(fastened, 'id'));
  if (target) return { type: 'retract', target, isModerated: isFromRoom };
  if (isFromRoom) return undefined;
  const reactions = stanza.getChild('reactions', NS.reactions);
  if (!reactions) return postIn(stanza);
  const texts = reactions.getChildren('reaction').map((reaction) => reaction.text().trim());
  const emojis = [...new Set(texts.filter(isUnicodeEmoji).map((id) => portableEmoji({ id })))].slice(0, MOST_REACTIONS);
  const id = attributeOf(reactions, 'id');
  return id ? { type: 'react', target: id, emojis } : undefined;
}
