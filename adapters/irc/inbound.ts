import { append, type Content, element, type Node } from '../../src/kit/index.js';
import { COLOUR, CTCP, HEX_COLOUR, RESET, STYLE_CODES } from './codes.js';

const STYLE_OF = new Map<string, string>(Object.entries(STYLE_CODES).map(([style, code]) => [code, style]));
/** Outermost first. Code holds only text. */
const NESTING = ['spl', ...Object.keys(STYLE_CODES)];
const TOKEN = new RegExp(
  `${COLOUR}(?:(\\d\\d?)(?:,(\\d\\d?))?)?|${HEX_COLOUR}(?:([\\da-f]{6})(?:,([\\da-f]{6}))?)?|(?:\\t|\\P{Cc})+|.`,
  'gisu',
);

interface Run {
  text: string;
  styles: ReadonlySet<string>;
}

function runsOf(text: string): Run[] {
  const runs: Run[] = [];
  const styles = new Set<string>();
  let background: number | undefined;
  for (const [token, ...colours] of text.matchAll(TOKEN)) {
    const style = STYLE_OF.get(token);
    if (style) {
      if (!styles.delete(style)) styles.add(style);
    } else if (token === RESET || token.startsWith(COLOUR) || token.startsWith(HEX_COLOUR)) {
      if (token === RESET) styles.clear();
      const [front, back] = colours.flatMap((colour) => (colour ? Number.parseInt(colour, 16) : []));
      // A foreground alone keeps the background. 99 is the client's own colour.
      background = front === undefined ? undefined : (back ?? background);
      if (front !== undefined && front === background && front !== 0x99) styles.add('spl');
      else styles.delete('spl');
    } else if (!/^(?!\t)\p{Cc}/u.test(token)) {
      runs.push({ text: token, styles: new Set(styles) });
    }
  }
  return runs;
}

function nest(runs: Run[], [style, ...inner]: string[]): Content {
  if (!style) return [runs.map(({ text }) => text).join('')];
  const nodes: Node[] = [];
  for (let start = 0, end = 0; start < runs.length; start = end) {
    const has = runs[start]?.styles.has(style);
    while (runs[end]?.styles.has(style) === has) end++;
    const children = nest(runs.slice(start, end), inner);
    for (const node of has ? [element(style, {}, children)] : children) append(nodes, node);
  }
  return nodes;
}

/** Undefined for a client-to-client command other than an action. Colours are dropped. */
export function fromIrcText(text: string): Content | undefined {
  if (!text.startsWith(CTCP)) return nest(runsOf(text), NESTING);
  if (!/^ACTION /i.test(text.slice(1))) return undefined;
  return [element('i', { me: true }, nest(runsOf(text.slice(' ACTION '.length)), NESTING))];
}

const LEGACY = new TextDecoder('windows-1252');

/** IRC carries bytes. What is not UTF-8 comes from an old client, unless the server has only cut its last character. */
export function decode(bytes: Buffer): string {
  try {
    const text = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true }).decode(bytes, { stream: true });
    if (Buffer.byteLength(text) === bytes.length || /\P{ASCII}/u.test(text)) return text;
  } catch {
    // Not UTF-8.
  }
  return LEGACY.decode(bytes, { stream: true });
}
