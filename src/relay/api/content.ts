import type { Account } from '../../accounts/account.js';
import { type Caller, covers } from '../../config/server.js';
import { type Envelope, separateMessages } from '../../markup/envelope.js';
import { isDataUrl } from '../../media/data-url.js';
import type { Media } from '../../media/media.js';
import { addressesIn, addressesOf, attribute, type Content, descendants, isMedia } from '../../protocol/elements.js';
import { ApiError } from '../../protocol/errors.js';
import { checkLength, parseContent } from '../../protocol/parse.js';
import type { Transaction } from '../../store/store.js';

const MOST_MESSAGES = 100;
const MOST_INLINE_FILES = 100;

function checkElements(content: Content): void {
  for (const node of descendants(content)) {
    // A `file:` address would name a file on Roomspan's machine, not on the caller's.
    if (isMedia(node) && !/^(https?:\/\/|internal:|data:)/i.test(attribute(node, 'src') ?? '')) {
      throw new ApiError(
        'bad_request',
        `content: <${node.type}> needs an http or https src, a data: address or one from upload.create`,
      );
    }
    if (node.type === 'message' && node.attrs.id !== undefined && node.children.length === 0) {
      throw new ApiError('bad_request', 'content: forwarding a message by its id is not supported');
    }
  }
}

export interface SubmittedContent {
  messages: Envelope[];
  /** Keeps the uploads that the content holds from expiring. */
  keepFiles(transaction: Transaction): Promise<void>;
}

/** Checks what a caller wants posted, and stores the files that it holds inline. */
export async function readContent(
  source: string,
  account: Account,
  caller: Caller,
  media: Media,
): Promise<SubmittedContent> {
  const written = parseContent(source);
  checkElements(written);
  const inline = [...descendants(written)].flatMap(addressesOf).filter(isDataUrl);
  if (inline.length > MOST_INLINE_FILES)
    throw new ApiError('too_large', `content: more than ${MOST_INLINE_FILES} inline files`);
  // What only looks like an inline file counts as text.
  checkLength(inline.reduce((length, url) => length - url.length, source.length));

  const content = await media.storeInline(account, written);
  const files = addressesIn(content).flatMap((url) => media.find(url) ?? []);
  if (files.some((file) => !file.isUnguessable && !covers(caller, file.holder.name))) {
    throw new ApiError('forbidden', 'content: a file belongs to an account that this token may not use');
  }
  const messages = separateMessages(content);
  if (messages.length === 0) throw new ApiError('bad_request', 'content: there is nothing to send');
  if (messages.length > MOST_MESSAGES) throw new ApiError('too_large', `content: more than ${MOST_MESSAGES} messages`);
  const keepFiles = async (transaction: Transaction) => {
    for (const { uploadKey } of files) {
      if (!uploadKey || (await transaction.files.keep(uploadKey))) continue;
      throw new ApiError('bad_request', 'content: an upload does not exist or has expired; upload the file again');
    }
  };
  return { messages, keepFiles };
}
