import { pipeline } from 'node:stream/promises';
import { type Request, type Response, Router } from 'express';
import type { Download } from '../base/http.js';
import { capped, LARGEST_FILE } from '../base/http.js';
import { covers } from '../config/server.js';
import { bearerToken } from '../kit/transport/routes.js';
import { isInternal, type Media } from '../media/media.js';
import { ApiError } from '../protocol/errors.js';
import type { Access } from './access.js';
import type { ServerDependencies } from './dependencies.js';
import { requireVerb } from './guards.js';

export const RUNS_NOTHING = { 'content-security-policy': "sandbox; default-src 'none'; media-src 'self'" };

/** Types that a browser shows without running anything. */
const INERT = /^(image\/(png|jpeg|gif|webp|avif)|audio\/(mpeg|ogg|wav|mp4|aac|flac|webm)|video\/(mp4|webm|ogg))$/;
/** Types that can hold scripts or be used by a page, SVG among them. */
const ACTIVE = /html|[/+]xml|xsl|script|css|wasm|multipart/;

export async function sendFile(response: Response, { contentType, stream, name, size }: Download): Promise<void> {
  const type = /^[\w.+-]+\/[\w.+-]+/.exec(contentType.toLowerCase())?.[0];
  const disposition = type && INERT.test(type) ? 'inline' : 'attachment';
  const escapedName =
    name && encodeURIComponent(name).replace(/['()*]/g, (sign) => `%${sign.charCodeAt(0).toString(16)}`);
  response.setHeader('content-type', type && !ACTIVE.test(type) ? type : 'application/octet-stream').set({
    ...RUNS_NOTHING,
    'content-disposition': escapedName ? `${disposition}; filename*=UTF-8''${escapedName}` : disposition,
    'cache-control': 'private, max-age=86400',
    'access-control-allow-origin': '*',
    ...(size !== undefined && size <= LARGEST_FILE && { 'content-length': String(size) }),
  });
  // The headers are out by then, so the broken connection is all that can tell of a failure.
  await pipeline(capped(stream, LARGEST_FILE), response).catch(() => stream.destroy());
}

/** Clients put the address in the path as it is, or with some or all of it escaped. */
function addressIn(request: Request): string {
  const written = request.url.slice(1);
  if (/^https?:\/\//i.test(written) && !/^[^?]*%3F/i.test(written)) return written;
  try {
    return decodeURIComponent(written);
  } catch {
    throw new ApiError('bad_request', 'the address is not escaped properly');
  }
}

function openProxied(url: string, request: Request, media: Media, access: Access): Promise<Download> {
  if (!URL.canParse(url)) throw new ApiError('bad_request', 'that is not an address');
  if (!isInternal(url)) {
    const { href } = new URL(url);
    if (media.proxied.some((prefix) => href.startsWith(prefix)) && !isInternal(href)) return media.pass(href);
    throw new ApiError('forbidden', 'only addresses that start with an entry of proxy_urls are fetched');
  }
  if (!/^internal:[^/]+\/[^/]+\/./.test(url)) {
    throw new ApiError('bad_request', 'an internal address is internal:{platform}/{user id}/{path}');
  }
  const file = media.find(url);
  // Without a token, an address that anyone could make up is as good as none.
  const caller = file?.isUnguessable ? undefined : access.holderOf(bearerToken(request));
  if (file?.isUnguessable || (file && caller && covers(caller, file.holder.name))) return file.open();
  throw new ApiError('not_found', 'there is no such file');
}

/** Serves files to those who have their address: Satori's proxy, and the signed links that other platforms get. */
export function fileRoutes({ media, shared, access }: ServerDependencies): Router {
  return Router()
    .get('/shared/:message/:signature{/:name}', async ({ params }, response) => {
      const found = await shared.find(params.message, params.signature);
      if (!found) throw new ApiError('not_found', 'there is no such file, or its message has been deleted');
      if ('url' in found) return sendFile(response, await media.open(found.url));
      response
        .set({ ...RUNS_NOTHING, 'cache-control': 'no-store' })
        .type('text')
        .send(found.text);
    })
    .get('/media/:signature/:address', async (request, response) => {
      const url = media.verify(request.params.signature, request.params.address);
      if (!url) throw new ApiError('not_found', 'there is no such file');
      await sendFile(response, await media.open(url));
    })
    .use('/v1/proxy', async (request, response) => {
      access.admitStranger(request);
      requireVerb(request, response, 'GET');
      await sendFile(response, await openProxied(addressIn(request), request, media, access));
    });
}
