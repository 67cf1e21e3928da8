import { append, type Content, element, type Node } from '../../src/kit/index.js';

// Reads message styling, XEP-0393.

/** Outermost first, as they are written. */
export const DIRECTIVES = new Map([
  ['*', 'b'],
  ['_', 'i'],
  ['~', 's'],
  ['`', 'code'],
]);
export const FENCE = '```';
const DEEPEST_QUOTE = 8;

export const isSpace = (text: string | undefined) => /^\p{White_Space}/u.test(text ?? '');

function closerOf(line: string, opener: number, mark: string): number {
  let at = line.indexOf(mark, opener + 1);
  while (at >= 0 && isSpace(line[at - 1])) at = line.indexOf(mark, at + 1);
  return at;
}

function readSpans(line: string): Content {
  const nodes: Node[] = [];
  // Not looked for twice, which would take quadratic time.
  const unclosed = new Set<string>();
  let done = 0;
  for (const { 0: mark, index } of line.matchAll(/(?<=^|\p{White_Space})([*_~`])(?!\1|\p{White_Space})/gu)) {
    if (index < done || unclosed.has(mark)) continue;
    const closer = closerOf(line, index, mark);
    if (closer < 0) {
      unclosed.add(mark);
      continue;
    }
    const inner = line.slice(index + 1, closer);
    append(nodes, line.slice(done, index));
    append(nodes, element(DIRECTIVES.get(mark) ?? '', {}, mark === '`' ? [inner] : readSpans(inner)));
    done = closer + 1;
  }
  append(nodes, line.slice(done));
  return nodes;
}

function readBlocks(lines: string[], depth: number): Content {
  const nodes: Node[] = [];
  let followsText = false;
  for (let at = 0; at < lines.length; ) {
    const [start, line] = [at++, lines[at - 1] ?? ''];
    const isFenced = line.startsWith(FENCE) && at < lines.length;
    const isQuoted = line.startsWith('>') && depth < DEEPEST_QUOTE;
    if (isFenced) {
      while (at < lines.length && lines[at] !== FENCE) at++;
      const info = line.slice(FENCE.length);
      const lang = /^[\w+#.-]{1,32}$/.exec(info)?.[0];
      // Clients hide the rest of the opening line, but nothing that was written is to be lost.
      const code = [...(lang || !info.trim() ? [] : [info]), ...lines.slice(start + 1, at++)];
      nodes.push(element('code-block', { lang }, [code.join('\n')]));
    } else if (isQuoted) {
      while (lines[at]?.startsWith('>')) at++;
      const quoted = lines.slice(start, at).map((text) => text.slice(isSpace(text[1]) ? 2 : 1));
      nodes.push(element('blockquote', {}, readBlocks(quoted, depth + 1)));
    } else {
      for (const node of [followsText ? '\n' : '', ...readSpans(line)]) append(nodes, node);
    }
    followsText = !isFenced && !isQuoted;
  }
  return nodes;
}

export function fromStyled(text: string): Content {
  return readBlocks(text.split(/\r?\n/), 0);
}
