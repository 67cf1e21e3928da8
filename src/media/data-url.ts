import { unescape as percentDecode } from 'node:querystring';
import { ApiError } from '../protocol/errors.js';
import type { Upload } from './chunks.js';

export const isDataUrl = (url: string) => /^data:/i.test(url);

export function readDataUrl(url: string): Upload {
  const [header, type = '', base64] = /^data:([^,]{0,200}?)(;base64)?,/i.exec(url) ?? [];
  const data = url.slice(header?.length);
  const text = data.includes('%') ? percentDecode(data) : data;
  // Node skips what is not base64, which would store a damaged file without a word.
  if (!header || (base64 && /[^\w+/=\s-]/.test(text))) {
    throw new ApiError('bad_request', 'content: a data: address must be like data:image/png;base64,…');
  }
  return { type: type || 'text/plain', bytes: [Buffer.from(text, base64 ? 'base64' : 'utf8')] };
}
