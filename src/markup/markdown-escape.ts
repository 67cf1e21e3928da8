import { type Flavour, ZERO_WIDTH_SPACE } from './markdown.js';
import { splitAtUrls } from './text.js';

interface Escapes {
  inline(line: string): RegExp;
  /** Matches up to the sign that would make the line a block. */
  lineStart: RegExp;
  /** A backslash inside or right after an address would become part of it. Brackets say where it ends. */
  needsBrackets(before: string, address: string, after: string): boolean;
}

const DISCORD_SYNTAX = /[\\*_~`|]|<(?=[@#:/]|[a-z]+:|$)|(?<=\])\(/g;
const DISCORD_SYNTAX_OR_BRACKET = new RegExp(`${DISCORD_SYNTAX.source}|\\[`, 'g');
const COMMONMARK_SYNTAX = /[\\*_~`|[<]|&(?=#?\w{1,32};)|\$(?=\$)|(?<=\$)\$|!$/g;

const ESCAPES: Record<Flavour, Escapes> = {
  discord: {
    inline: (line) => (line.includes('](') ? DISCORD_SYNTAX_OR_BRACKET : DISCORD_SYNTAX),
    lineStart: /^ *(?:(?=>|#{1,3} |-#? )|\d{1,9}(?=\. ))/,
    needsBrackets: (before, _address, after) => before.endsWith('<') || /^\S*[<>]/.test(after),
  },
  commonmark: {
    inline: () => COMMONMARK_SYNTAX,
    lineStart: /^(?:(?=>|#{1,6}(\s|$)|[-+](\s|$)|[-=:][-=:\s]*$)|\d{1,9}(?=[.)](\s|$)))/,
    needsBrackets: (before, address, after) =>
      /[^\s("']$/.test(before.slice(-1)) ||
      !/^https?:\/\/[a-z\d][a-z\d.:-]*([/?#]|$)/i.test(address) ||
      /[\\*`[\]|$]|[_~]$|&#?\w{1,32}(;|$)/.test(address) ||
      !/^[.,:;"')]*(\s|$)/.test(after),
  },
};

/** Writes one line of text so that nothing in it is read as markup. Addresses stay as they are. */
export function escapeLine(line: string, atLineStart: boolean, flavour: Flavour): string {
  const { inline, lineStart, needsBrackets } = ESCAPES[flavour];
  const syntax = inline(line);
  const pieces = splitAtUrls(line);
  const escaped = pieces
    .map((piece, index) => {
      if (index % 2 === 0) return piece.replace(syntax, '\\$&');
      return needsBrackets(pieces[index - 1] ?? '', piece, pieces[index + 1] ?? '') ? `<${piece}>` : piece;
    })
    .join('');
  if (!atLineStart) return escaped;
  // CommonMark drops an indent, or takes it for code.
  const isIndented = flavour === 'commonmark' && /^[ \t]+\S/.test(escaped);
  return isIndented ? ZERO_WIDTH_SPACE + escaped : escaped.replace(lineStart, '$&\\');
}
