import express, { type Request, type RequestHandler, type Response } from 'express';
import { ApiError } from '../protocol/errors.js';
import { parseJson } from '../protocol/json.js';

/** Holds a file of nearly 48 MiB as a `data:` address. */
const LARGEST_BODY = 64 * 1024 * 1024;

// Any declared type is read: `curl -d` calls its JSON a form.
const asText = express.text({ limit: LARGEST_BODY, type: () => true });
const asBytes = express.raw({ limit: LARGEST_BODY, type: () => true });

/** Rejects as soon as the body is known to be too large. Express alone would first read it to its end. */
export function withinSize<T>(request: Request, limit: number, read: () => Promise<T>): Promise<T> {
  const tooLarge = () => new ApiError('too_large', `the body is larger than ${limit} bytes`);
  return new Promise((resolve, reject) => {
    if (Number(request.get('content-length')) > limit) throw tooLarge();
    read().then(resolve, reject);
    let size = 0;
    const count = (chunk: Buffer) => {
      size += chunk.length;
      if (size <= limit) return;
      request.off('data', count);
      reject(tooLarge());
    };
    request.on('data', count);
  });
}

function readWith(reader: RequestHandler, request: Request, response: Response): Promise<unknown> {
  const read = () =>
    new Promise((resolve, reject) =>
      reader(request, response, (error) => (error ? reject(error) : resolve(request.body))),
    );
  return withinSize(request, LARGEST_BODY, read);
}

/** Undefined if there is no body. */
export async function readJsonBody(request: Request, response: Response): Promise<unknown> {
  const text = await readWith(asText, request, response);
  return typeof text === 'string' && text.trim() !== '' ? parseJson(text) : undefined;
}

export async function readRawBody(request: Request, response: Response): Promise<Buffer | undefined> {
  const bytes = await readWith(asBytes, request, response);
  return Buffer.isBuffer(bytes) && bytes.length > 0 ? bytes : undefined;
}
