import {
  type Content,
  isAtom,
  isMassPing,
  labelOf,
  type Node,
  simplify,
  ZERO_WIDTH_SPACE,
} from '../../src/kit/index.js';
import { COLOUR, CTCP, SPOILER_LABEL, STYLE_CODES } from './codes.js';

const CODES = new Map<string, string>(Object.entries(STYLE_CODES));
/** Follows the end of a colour, until it is known what comes next. */
const COLOUR_ENDED = '\0';

export const asAction = (text: string) => `${CTCP}ACTION ${text}${CTCP}`;

/** A control character would end the line, start a command or set a style. */
const asText = (text: string) => text.replace(/[\r\n]/g, ' ').replace(/(?!\t)\p{Cc}/gu, '');

function render(node: Node): string {
  if (typeof node === 'string') return asText(node);
  // A client notifies whoever sees their nick.
  if (isAtom(node)) return asText(labelOf(node)).slice(node.type === 'at' && !isMassPing(node) ? 1 : 0);
  const inner = node.children.map(render).join('');
  if (node.type === 'spl') return `${SPOILER_LABEL}${COLOUR}01,01${inner}${COLOUR}${COLOUR_ENDED}`;
  const code = CODES.get(node.type) ?? '';
  const text = inner.trimEnd();
  return code + text + code + inner.slice(text.length);
}

/** One line, with IRC's formatting codes. */
export function toIrcText(content: Content): string {
  const [first = '', ...rest] = simplify(content).map(render).join('').split(COLOUR_ENDED);
  // A digit there would be read as a colour's number.
  const text = first + rest.map((piece) => (/^[\d,]/.test(piece) ? STYLE_CODES.b.repeat(2) + piece : piece)).join('');
  return text.trimEnd() || ZERO_WIDTH_SPACE;
}
