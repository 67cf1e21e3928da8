// Everything that an adapter may use of the core.

export { authorElement, openEnvelope, sealEnvelope } from '../markup/envelope.js';
export { fromHtml, type TagReader } from '../markup/html-in.js';
export { type HtmlDialect, toHtml } from '../markup/html-out.js';
export { fromMarkdown, type TokenReader } from '../markup/markdown-in.js';
export { toMarkdown } from '../markup/markdown-out.js';
export { excerptOf, isBlank, toPlainText } from '../markup/plain.js';
export { labelOf, rawText, simplify } from '../markup/simplify.js';
export { shorten, singleLine, splitAtUrls } from '../markup/text.js';
export {
  attribute,
  type Content,
  descendants,
  type Element,
  element,
  isMedia,
  mentionedUsers,
  type Node,
  rewrite,
} from '../protocol/elements.js';
export { ApiError, codeOf, messageOf } from '../protocol/errors.js';
export type { PlatformEvent, TreeMessage } from '../protocol/events.js';
export { parseSnowflake } from '../protocol/ids.js';
export { readBody } from '../protocol/methods.js';
export { parseStored } from '../protocol/parse.js';
export { displayName, User } from '../protocol/resources.js';
export { serializeContent } from '../protocol/serialize.js';
export { Backoff, pause, within } from './backoff.js';
export type {
  Author,
  Client,
  Context,
  Download,
  Draft,
  HistoryEntry,
  Input,
  Posted,
  Removal,
  Voice,
} from './contract.js';
export { asCopy } from './copies.js';
export { type Adapter, defineAdapter } from './define.js';
export {
  failureOfNetwork,
  failureOfStatus,
  isRefusal,
  PlatformFailure,
  RateLimited,
  Refused,
  Unavailable,
  unlessRefused,
} from './failures.js';
export { type HttpResponse, httpRequest, readAnswer, readBytes } from './http.js';
export { Inbox } from './inbox.js';
export { isLoopback } from './loopback.js';
export { listMessages, type PageSource } from './paging.js';
export { Recent } from './recent.js';
export { answerIfUnclaimed, bearerToken, isSameSecret, sha256 } from './routes.js';
export { Serial } from './serial.js';
export { section, setting, shorthand } from './settings.js';
export { suggest } from './suggest.js';
