/** Discord's Markdown is its own: `__` underlines, markers may be padded, and a style can span paragraphs. */
export type Flavour = 'discord' | 'commonmark';

export const ZERO_WIDTH_SPACE = '\u200b';
