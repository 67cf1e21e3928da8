import { readFileSync } from 'node:fs';
import { explain } from '../base/errors.js';
import { ConfigError } from './problems.js';

const CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file',
  EISDIR: 'this is a folder, not a file',
  EACCES: 'no permission to read it',
};

function encodingOf(bytes: Buffer): string {
  const [first, second] = bytes;
  // Without a byte-order mark, the zero half of the first (ASCII) character gives UTF-16 away.
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || first === 0) return 'utf-16be';
  return 'utf-8';
}

/** A text file as editors save it: UTF-8 or UTF-16, with or without a byte-order mark, with any line ending. */
export function readText(file: string): string {
  let bytes: Buffer;
  try {
    bytes = readFileSync(file);
  } catch (error) {
    throw new ConfigError([{ file, cause: explain(error, CAUSES) }]);
  }
  const text = new TextDecoder(encodingOf(bytes))
    .decode(bytes)
    .replace(/^\ufeff+/, '')
    .replace(/\r+\n|\r/g, '\n');
  // A legacy code page cannot be told from the bytes, and does no harm in a comment.
  const unreadable = text.split('\n').findIndex((line) => /[\ufffd\0]/.test(line.replace(/(^|\s)#.*/, '')));
  if (unreadable >= 0) {
    const cause = 'this line is neither UTF-8 nor UTF-16 text; save the file as UTF-8';
    throw new ConfigError([{ file, line: unreadable + 1, cause }]);
  }
  return text;
}
