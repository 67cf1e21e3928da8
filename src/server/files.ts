import { pipeline } from 'node:stream/promises';
import { Router } from 'express';
import { capped } from '../adapter/http.js';
import type { Media } from '../media/media.js';
import { ApiError } from '../protocol/errors.js';

const LARGEST_FILE = 100 * 1024 * 1024;
/** Types that a browser shows without running anything. SVG can hold scripts. */
const INERT = /^(image\/(png|jpeg|gif|webp|avif)|audio\/(mpeg|ogg|wav|mp4|aac|flac|webm)|video\/(mp4|webm|ogg))\b/;

/** Serves the signed links that stand for avatars and files which others cannot fetch themselves. */
export function fileRoutes(media: Media): Router {
  return Router().get('/media/:signature/:address', async (request, response) => {
    const url = media.verify(request.params.signature, request.params.address);
    if (!url) throw new ApiError('not_found', 'there is no such file');
    const { contentType, stream } = await media.open(url);
    const inertType = INERT.exec(contentType.toLowerCase())?.[0];
    response.set({
      'content-type': inertType ?? 'application/octet-stream',
      'content-disposition': inertType ? 'inline' : 'attachment',
      'content-security-policy': "sandbox; default-src 'none'; media-src 'self'",
      'cache-control': 'private, max-age=86400',
    });
    // The headers are out by then, so the broken connection is all that can tell of a failure.
    await pipeline(capped(stream, LARGEST_FILE), response).catch(() => stream.destroy());
  });
}
