import { ApiError } from './errors.js';

const JSON_LIMITS = {
  depth: 64,
  /** Characters outside strings. Each can become a value, which costs far more than text. */
  structure: 2_000_000,
};

const TOKEN = /["[\]{}]|-?\d[\d.eE+-]*/g;
const LONG_INTEGER = /^-?[1-9]\d{15,}$/;

function endOfString(text: string, start: number): number {
  for (let quote = text.indexOf('"', start); quote >= 0; quote = text.indexOf('"', quote + 1)) {
    let backslashes = 0;
    while (text[quote - 1 - backslashes] === '\\') backslashes++;
    if (backslashes % 2 === 0) return quote + 1;
  }
  return text.length;
}

/** JSON from outside. An integer too large for a JavaScript number becomes a string of its digits. */
export function parseJson(text: string): unknown {
  const pieces: string[] = [];
  let [copied, depth, inStrings] = [0, 0, 0];
  const checkSize = (position: number) => {
    if (position - inStrings <= JSON_LIMITS.structure) return;
    throw new ApiError('too_large', `the JSON has more than ${JSON_LIMITS.structure} characters outside its strings`);
  };
  TOKEN.lastIndex = 0;
  for (let match = TOKEN.exec(text); match; match = TOKEN.exec(text)) {
    const [token] = match;
    if (token === '"') {
      TOKEN.lastIndex = endOfString(text, match.index + 1);
      inStrings += TOKEN.lastIndex - match.index - 2;
    }
    checkSize(TOKEN.lastIndex);
    if (token === ']' || token === '}') depth--;
    if ((token === '[' || token === '{') && ++depth > JSON_LIMITS.depth) {
      throw new ApiError('bad_request', `the JSON nests more than ${JSON_LIMITS.depth} deep`);
    }
    if (LONG_INTEGER.test(token) && !Number.isSafeInteger(Number(token))) {
      pieces.push(text.slice(copied, match.index), `"${token}"`);
      copied = TOKEN.lastIndex;
    }
  }
  checkSize(text.length);
  try {
    return JSON.parse(pieces.join('') + text.slice(copied));
  } catch {
    throw new ApiError('bad_request', 'the body is not valid JSON');
  }
}

/** Reads null as absent, except inside the values of opaque keys. */
export function withoutNulls(value: unknown, isOpaque: (key: string) => boolean = () => false): unknown {
  if (Array.isArray(value)) return value.map((entry) => withoutNulls(entry, isOpaque));
  if (typeof value !== 'object' || value === null) return value ?? undefined;
  return Object.fromEntries(
    Object.entries(value).map(([key, entry]) => [key, entry && isOpaque(key) ? entry : withoutNulls(entry, isOpaque)]),
  );
}

/** Satori's programs send null for what they leave out. What the protocol only passes on stays as it is. */
export function fromSatori(value: unknown): unknown {
  return withoutNulls(value, (key) => key === 'referrer' || key === '_data');
}
