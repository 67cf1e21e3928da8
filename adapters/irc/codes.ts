/** Each of these turns its style on or off. */
export const STYLE_CODES = { b: '\x02', i: '\x1d', u: '\x1f', s: '\x1e', code: '\x11' } as const;
export const COLOUR = '\x03';
export const HEX_COLOUR = '\x04';
export const RESET = '\x0f';
/** Encloses a client-to-client command, of which an action is one. */
export const CTCP = '\x01';
/** IRC has no spoilers, and by custom text in the colour of its background is one. Some channels strip colours. */
export const SPOILER_LABEL = '[spoiler] ';
