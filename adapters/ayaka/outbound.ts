import { attribute, type Content, replaceText, rewrite, toPlainText, ZERO_WIDTH_SPACE } from '../../src/kit/index.js';

/** Stands inside a token that is meant, while those that only look like one are defused. */
const MEANT = '\0';
/** The server takes even `<1>` for a mention. */
const LOOKALIKES = /<(?=(?:@*&*|#)\d+>)/g;

export function toAyakaText(content: Content): string {
  const withTokens = rewrite(
    replaceText(content, (text) => text.replaceAll(MEANT, '')),
    (node) => {
      const id = attribute(node, 'id') ?? '';
      const sign = node.type === 'at' ? '@' : node.type === 'sharp' ? '#' : undefined;
      return sign && /^\d+$/.test(id) ? [`<${MEANT}${sign}${id}>`] : undefined;
    },
  );
  return toPlainText(withTokens).replace(LOOKALIKES, `<${ZERO_WIDTH_SPACE}`).replaceAll(MEANT, '');
}
