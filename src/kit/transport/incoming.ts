import express, { type Request, type Response } from 'express';
import { z } from 'zod';
import type { Context } from '../../adapter/contract.js';
import { sha256 } from '../../base/hash.js';
import { toPlainText } from '../../markup/plain.js';
import type { Element } from '../../protocol/elements.js';
import { ApiError } from '../../protocol/errors.js';
import type { MessageCreated, MessageUpdated } from '../../protocol/events.js';
import { fileElement } from '../formats/content.js';

// For accounts to which programs post their messages.

const LONGEST_KEY = 255;
const LONGEST_TEXT = 40_000;
const MEDIA_TYPES = new Map(
  Object.entries({
    png: 'image/png',
    jpg: 'image/jpeg',
    jpeg: 'image/jpeg',
    gif: 'image/gif',
    webp: 'image/webp',
    mp3: 'audio/mpeg',
    ogg: 'audio/ogg',
    mp4: 'video/mp4',
    webm: 'video/webm',
    txt: 'text/plain',
  }),
);

/** Anything else reads as absent, so that a caller cannot name a file that Roomspan keeps. */
export const WebAddress = z
  .string()
  .max(2000)
  .regex(/^https?:\/\/\S+$/i)
  .optional()
  .catch(undefined);

/** The body, whatever type it declares. */
export function readPost(request: Request, response: Response, limit: number): Promise<Buffer> {
  return new Promise((resolve, reject) =>
    express.raw({ limit, type: () => true })(request, response, (error) =>
      error ? reject(error) : resolve(Buffer.isBuffer(request.body) ? request.body : Buffer.alloc(0)),
    ),
  );
}

/** The same key gives the same id, by which the core knows a repeat. Either kind looks like a snowflake. */
export function idOfPost(context: Context, channel: string, key: string | undefined): string {
  if (key === undefined) return context.nextId();
  if (key === '' || key.length > LONGEST_KEY) {
    throw new ApiError('bad_request', `Idempotency-Key must have 1 to ${LONGEST_KEY} characters`);
  }
  return String(sha256(JSON.stringify([context.stableName, channel, key])).readBigUInt64BE() >> 1n);
}

/** A file that came in the request. `emitPost` stores it. */
export function inlineFile(name: string, bytes: Buffer, declaredType = ''): Element {
  const byName = MEDIA_TYPES.get(name.slice(name.lastIndexOf('.') + 1).toLowerCase());
  const contentType = byName ?? /^[\w.+-]{1,60}\/[\w.+-]{1,100}/.exec(declaredType)?.[0] ?? 'application/octet-stream';
  const src = `data:${contentType};base64,${bytes.toString('base64')}`;
  return fileElement({ src, name, contentType, size: bytes.length });
}

/** Resolves once the message and its files are stored. */
export async function emitPost(context: Context, event: MessageCreated | MessageUpdated): Promise<void> {
  if (toPlainText(event.message.content).length > LONGEST_TEXT) {
    throw new ApiError('too_large', `the message has more than ${LONGEST_TEXT} characters`);
  }
  const content = await context.media.storeInline(event.message.content);
  await context.emit({ ...event, message: { ...event.message, content } });
}
