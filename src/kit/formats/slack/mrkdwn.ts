import { append, type Content, element, type Node } from '../../../protocol/elements.js';
import { characterNamed } from './emoji.js';

const STYLES = new Map(Object.entries({ '*': 'b', _: 'i', '~': 's' }));
const GROUPS = new Map(Object.entries({ here: 'here', channel: 'all', everyone: 'all' }));
const ENTITIES = new Map(Object.entries({ '&amp;': '&', '&lt;': '<', '&gt;': '>' }));
const PIECES = /<[^<>]+>|`[^`]+`|https?:\/\/[^\s<>]+|:[\w+'-]{1,100}(?:::skin-tone-[2-6](?:-[2-6])?)?:|[*_~]/g;
const QUOTED = /^(?:&gt;|>) ?/;
const WORDLIKE = /[\p{L}\p{N}]/u;

export const unescaped = (text: string) => text.replace(/&(?:amp|lt|gt);/g, (entity) => ENTITIES.get(entity) ?? entity);

export function linkNode(href: string, label: string | undefined): Node {
  if (!label || label === href) return href;
  // Slack makes links of `example.org` and `a@example.org`, which are to read as they were typed.
  if (href.replace(/^(http:\/\/|mailto:|tel:)/, '') === label) return label;
  return /^(https?:\/\/|mailto:)/i.test(href) ? element('a', { href }, [label]) : `${label} (${href})`;
}

export function broadcastNode(range: string): Node {
  const type = GROUPS.get(range);
  return type ? element('at', { type }) : `@${range}`;
}

export function timeNode(seconds: number, fallback = ''): Node {
  const moment = new Date(seconds * 1000);
  return Number.isNaN(moment.getTime()) ? fallback : element('time', { datetime: moment.toISOString() });
}

/** Whether the workspace has an emoji of any other name is found out later. */
export const emojiNode = (name: string): Node => characterNamed(name) ?? element('emoji', { id: `:${name}:`, name });

/** What stands between angle brackets. */
function readToken(token: string): Node {
  const [target = '', ...rest] = unescaped(token).split('|');
  const label = rest.join('|') || undefined;
  const [id, name] = [target.slice(1), label?.replace(/^[@#]/, '')];
  if (target.startsWith('@')) return element('at', { id, name });
  if (target.startsWith('#')) return element('sharp', { id, name });
  if (!target.startsWith('!')) return linkNode(target, label);
  const [command = '', argument] = id.split('^');
  if (command === 'subteam') return element('at', { role: argument, name });
  if (command === 'date') return timeNode(Number(argument), label);
  return GROUPS.has(command) ? broadcastNode(command) : (label ?? `<${id}>`);
}

/** Slack marks addresses even in code. */
const codeText = (code: string) =>
  unescaped(code.replace(/<([^<>|]+)(?:\|([^<>]*))?>/g, (_, target, label) => label || target));

function joined(nodes: Node[]): Node[] {
  const result: Node[] = [];
  for (const node of nodes) append(result, node);
  return result;
}

/** A style starts and ends at the edges of words, within one line. */
function readLine(line: string): Content {
  const nodes: Node[] = [];
  const opened = new Map<string, number>();
  let end = 0;
  for (const { 0: piece, index } of line.matchAll(PIECES)) {
    if (index > end) nodes.push(unescaped(line.slice(end, index)));
    end = index + piece.length;
    const [before, after] = [line[index - 1] ?? ' ', line[end] ?? ' '];
    const [style, start] = [STYLES.get(piece), opened.get(piece)];
    if (style && start !== undefined && start < nodes.length - 1 && before.trim() && !WORDLIKE.test(after)) {
      nodes.push(element(style, {}, joined(nodes.splice(start).slice(1))));
      for (const [marker, at] of opened) if (at >= start) opened.delete(marker);
    } else if (style) {
      if (start === undefined && after.trim() && !WORDLIKE.test(before)) opened.set(piece, nodes.length);
      nodes.push(piece);
    } else if (piece.startsWith('<')) nodes.push(readToken(piece.slice(1, -1)));
    else if (piece.startsWith('`')) nodes.push(element('code', {}, [codeText(piece.slice(1, -1))]));
    // The colons of 10:100:5 are not an emoji's.
    else if (piece.startsWith(':') && !/\d/.test(before)) nodes.push(emojiNode(piece.slice(1, -1)));
    else nodes.push(unescaped(piece));
  }
  return [...nodes, unescaped(line.slice(end))];
}

function readLines(text: string): Content {
  const runs: { isQuote: boolean; lines: string[] }[] = [];
  let quotesRest = false;
  for (const line of text.split('\n')) {
    const opener: string | undefined = quotesRest ? undefined : /^(?:&gt;|>){3} ?/.exec(line)?.[0];
    const own = quotesRest ? line : line.replace(opener ?? QUOTED, '');
    quotesRest ||= opener !== undefined;
    const isQuote = quotesRest || own !== line;
    if (runs.at(-1)?.isQuote !== isQuote) runs.push({ isQuote, lines: [] });
    runs.at(-1)?.lines.push(own);
  }
  return runs.flatMap(({ isQuote, lines }) => {
    const content = joined(lines.flatMap((line, index) => [index > 0 ? '\n' : '', ...readLine(line)]));
    return isQuote ? element('blockquote', {}, content) : content;
  });
}

/** Slack's own markup, in which bots write. Mentions have no names yet. */
export function fromMrkdwn(text: string): Content {
  const pieces = text.split(/\n?```\n?(.+?)\n?```\n?/s);
  return pieces.flatMap((piece, index) =>
    index % 2 ? element('code-block', {}, [codeText(piece)]) : readLines(piece),
  );
}
