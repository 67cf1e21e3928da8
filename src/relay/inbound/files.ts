import { messageOf } from '../../base/errors.js';
import { isRefusal } from '../../base/failures.js';
import type { Logger } from '../../base/logger.js';
import type { Media } from '../../media/media.js';
import { addressesIn, attribute, type Content, filesIn, isMedia, rewrite } from '../../protocol/elements.js';
import { roomName } from '../../protocol/ids.js';
import { parseStored } from '../../protocol/parse.js';
import type { Transaction } from '../../store/store.js';
import type { RoomContext } from '../room-context.js';
import type { Links } from '../routing/links.js';

export interface FileDependencies {
  links: Links;
  media: Media;
  log: Logger;
}

/** Makes the files of a bridged message last: uploads stop expiring, and what is about to expire is fetched now. */
export async function keepFiles(
  { links, media, log }: FileDependencies,
  { account, hub }: RoomContext,
  transaction: Transaction,
  body: Content,
) {
  if (links.from(hub).length === 0) return;
  for (const url of addressesIn(body)) {
    const key = media.find(url)?.uploadKey;
    if (key) await transaction.files.keep(key);
  }
  const expiring = account.capabilities.expiringFiles ? filesIn(body).filter(({ src }) => media.isTrusted(src)) : [];
  const report = (error: unknown) =>
    isRefusal(error, 'too_large') || log.warn(`${roomName(hub)}: a file could not be kept: ${messageOf(error)}`);
  for (const { src } of expiring) transaction.afterCommit(() => void media.obtain(src).catch(report));
}

/** Gives files the addresses that they had before, where a platform signs them anew for each report. */
export function withEarlierLinks(body: Content, earlier: string): Content {
  const unsigned = (src = '') => src.split('?')[0];
  const before = new Map(filesIn(parseStored(earlier)).map(({ src }) => [unsigned(src), src]));
  return rewrite(body, (node) => {
    const src = isMedia(node) && before.get(unsigned(attribute(node, 'src')));
    return src ? [{ ...node, attrs: { ...node.attrs, src } }] : undefined;
  });
}
