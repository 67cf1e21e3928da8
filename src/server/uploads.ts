import type { Readable } from 'node:stream';
import type { Request } from 'express';
import { messageOf } from '../base/errors.js';
import { PlatformFailure } from '../base/failures.js';
import { LARGEST_FILE } from '../base/http.js';
import { busboy } from '../base/on-demand.js';
import type { Upload } from '../media/chunks.js';
import { ApiError } from '../protocol/errors.js';
import { withinSize } from './bodies.js';

const MOST_PARTS = 100;
/** Leaves room for the parts' headers beside a file of the largest size. */
const LARGEST_FORM = LARGEST_FILE + 1024 * 1024;

function openForm(request: Request) {
  const { Busboy } = busboy();
  const type = request.get('content-type') ?? '';
  try {
    if (!/^multipart\/form-data/i.test(type)) throw new Error('another type');
    const limits = { parts: MOST_PARTS, fileSize: LARGEST_FILE, headerSize: 8192 };
    // A part needs no file name to be a file.
    return new Busboy({ headers: { 'content-type': type }, limits, isPartAFile: () => true });
  } catch {
    throw new ApiError('bad_request', 'upload.create takes a multipart/form-data body with a boundary');
  }
}

/** The npm client calls every part `file`. */
function withUniqueNames(parts: [name: string, url: string][]): [string, string][] {
  const taken = new Set(parts.map(([name]) => name));
  return parts.map(([name, url], index) => {
    if (parts.findIndex(([other]) => other === name) === index) return [name, url];
    let count = 2;
    while (taken.has(`${name}${count}`)) count++;
    taken.add(`${name}${count}`);
    return [`${name}${count}`, url];
  });
}

/** Streams each part into the store, and gives the answer as JSON text: an object would reorder names of digits. */
export async function receiveUploads(request: Request, store: (upload: Upload) => Promise<string>): Promise<string> {
  const form = openForm(request);
  const streams: Readable[] = [];
  const parts: Promise<[string, string]>[] = [];
  const read = () =>
    new Promise<[string, string][]>((resolve, reject) => {
      form.on('file', (name: string | undefined, bytes, filename: string | undefined, _encoding, type) => {
        streams.push(bytes.on('error', reject));
        bytes.on('limit', () => reject(new ApiError('too_large', `a file is larger than ${LARGEST_FILE} bytes`)));
        if (!name) return reject(new ApiError('bad_request', 'every part needs a name'));
        // The npm client sends this word for no name.
        const stored = store({ type, bytes, name: filename === 'undefined' ? undefined : filename });
        parts.push(stored.then((url) => [name, url]));
        parts.at(-1)?.catch(reject);
      });
      form.on('partsLimit', () => reject(new ApiError('too_large', `more than ${MOST_PARTS} parts`)));
      form.on('error', reject).on('finish', () => resolve(Promise.all(parts)));
      request.on('error', reject).pipe(form);
    });
  try {
    const named = withUniqueNames(await withinSize(request, LARGEST_FORM, read));
    if (named.length === 0) throw new ApiError('bad_request', 'the form holds no file');
    return `{${named.map((pair) => pair.map((text) => JSON.stringify(text)).join(':')).join(',')}}`;
  } catch (error) {
    request.unpipe(form).resume();
    for (const stream of streams) stream.destroy();
    if (error instanceof ApiError || error instanceof PlatformFailure) throw error;
    throw new ApiError('bad_request', `the form cannot be read: ${messageOf(error)}`);
  }
}
