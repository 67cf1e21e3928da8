import { messageOf } from '../../base/errors.js';
import { isRefusal, Unavailable, UploadFailed } from '../../base/failures.js';
import { within } from '../../base/time.js';
import { amountIn } from '../../markup/labels.js';
import { TooLarge } from '../../media/cache.js';
import type { Media } from '../../media/media.js';
import type { FileInContent } from '../../protocol/elements.js';
import type { FilePlan } from '../../store/parts.js';

/** Further files of a message are links. */
const MOST_UPLOADS = 30;
/** How long a lane waits for its files: those that an account holds, and those of any host that a user named. */
const WAIT_MS = { trusted: 120_000, other: 20_000 };
/** About a minute of retries. */
const MOST_FAILED_FETCHES = 7;
const MOST_FAILED_UPLOADS = 3;

interface Fetching {
  /** The largest file that the room takes, or 0. */
  maxBytes: number;
  freshSince: number;
  /** How many attempts at the delivery have failed in a row. */
  failures: number;
  warn(message: string): void;
}

/** Whether, after this failure of a send with files, the message is to go with links instead. */
export function fallsBackToLinks(error: unknown, failures: number): boolean {
  return isRefusal(error) || (error instanceof UploadFailed && failures >= MOST_FAILED_UPLOADS);
}

/** Fetches the files that the room can take, and so decides between upload and link. */
export function fetchFiles(media: Media, files: FileInContent[], fetching: Fetching): Promise<FilePlan> {
  return Promise.all(
    files.map((file, index) => fetchFile(media, file, index < MOST_UPLOADS ? fetching : { ...fetching, maxBytes: 0 })),
  );
}

async function fetchFile(media: Media, { src, node }: FileInContent, fetching: Fetching): Promise<FilePlan[number]> {
  const { maxBytes, freshSince, failures, warn } = fetching;
  const isTrusted = media.isTrusted(src);
  const waitMs = isTrusted ? WAIT_MS.trusted : WAIT_MS.other;
  const isWanted = maxBytes > 0 && (amountIn(node, 'size') ?? 0) <= maxBytes;
  try {
    const file = await within(waitMs, isWanted ? media.obtain(src, { maxBytes, freshSince }) : media.kept(src));
    const { name, type, size } = file ?? {};
    return { src, name, type, size, isUploaded: isWanted && size !== undefined && size > 0 && size <= maxBytes };
  } catch (error) {
    if (isRefusal(error, 'too_large')) {
      return { src, isUploaded: false, size: error instanceof TooLarge ? error.size : undefined };
    }
    const cause = `a file could not be fetched: ${messageOf(error)}`;
    if (isTrusted && !isRefusal(error) && failures < MOST_FAILED_FETCHES) throw new Unavailable(cause);
    warn(cause);
    return { src, isUploaded: false, isGone: isRefusal(error, 'not_found') };
  }
}
