import {
  attribute,
  type Content,
  type Element,
  isMassPing,
  replaceText,
  toMarkdown,
  writeTimeToken,
  ZERO_WIDTH_SPACE,
} from '../../src/kit/index.js';
import { isStoatId, ULID } from './ids.js';

/** Stands inside a token that is meant, while those that only look like one are defused. */
const MEANT = '\0';

// Stoat has no list of allowed mentions, and finds its tokens in text from which the escapes are already gone.
const LOOKALIKES = new RegExp(`@(?=everyone|online)|<(?=[@#%]${ULID}|t:-?\\d)|:(?=${ULID}:)|\\\\\\|(?=\\\\\\|)`, 'g');
const DEFUSED = new RegExp(`(?<=^|[\\n@<:|])${ZERO_WIDTH_SPACE}(?=everyone|online|[@#%]?${ULID}|t:|[| \\t])`, 'g');

function writeToken(node: Element): string | undefined {
  const id = attribute(node, node.type === 'emoji' ? 'native' : 'id') ?? '';
  if (node.type === 'time') return writeTimeToken(node);
  if (isMassPing(node)) return node.attrs.type === 'all' ? '@everyone' : '@online';
  if (!isStoatId(id)) return undefined;
  return node.type === 'emoji' ? `:${id}:` : `<${node.type === 'at' ? '@' : '#'}${id}>`;
}

export function toStoatText(content: Content, mayPingAll = true): string {
  const written = replaceText(content, (text) => text.replaceAll(MEANT, ''));
  const write = (node: Element) =>
    writeToken(node)?.replace(/^./, mayPingAll || !isMassPing(node) ? `$&${MEANT}` : '$&');
  return toMarkdown(written, write, 'commonmark')
    .replace(/https?:\/\/\S+/g, (address) => address.replace(/@(?=everyone|online)/g, '%40'))
    .replace(LOOKALIKES, `$&${ZERO_WIDTH_SPACE}`)
    .replaceAll(MEANT, '')
    .trim();
}

/** Gives back the text that was defused. */
export function withoutDefusing(text: string): string {
  return text.replace(DEFUSED, '');
}
