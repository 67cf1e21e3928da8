// Everything that an adapter may use of the core.

export type {
  Attachment,
  Author,
  Client,
  Context,
  Draft,
  History,
  HistoryEntry,
  Input,
  Limits,
  NativeRequest,
  Posted,
  Removal,
  Turns,
  Voice,
} from '../adapter/contract.js';
export { type Adapter, defineAdapter } from '../adapter/define.js';
export type { Guide } from '../adapter/guide.js';
export type { HistoryReader, Position, Retry } from '../adapter/history.js';
export {
  type Finding,
  finding,
  type Inspection,
  type ListedRoom,
  type RoomUse,
  type Visit,
} from '../adapter/inspection.js';
export { Backoff } from '../base/backoff.js';
export { codeOf, messageOf } from '../base/errors.js';
export {
  failureOfNetwork,
  failureOfStatus,
  isRefusal,
  mayPass,
  OutcomeUnknown,
  PlatformFailure,
  RateLimited,
  Refused,
  Unavailable,
  UploadFailed,
  unlessRefused,
  withCure,
} from '../base/failures.js';
export { isSameSecret, sha256 } from '../base/hash.js';
export type { Download } from '../base/http.js';
export {
  capped,
  downloadOf,
  type HttpRequest,
  type HttpResponse,
  httpRequest,
  LARGEST_FILE,
  readAnswer,
  readJson,
  retryAfterMs,
} from '../base/http.js';
export { isLoopback } from '../base/loopback.js';
export { Recent } from '../base/recent.js';
export { Serial } from '../base/serial.js';
export { suggest } from '../base/suggest.js';
export { pause, within } from '../base/time.js';
export { itemOf, markerOf } from '../markup/blocks.js';
export { bareEmoji, isUnicodeEmoji, portableEmoji } from '../markup/emoji.js';
export { authorElement, openEnvelope, sealEnvelope } from '../markup/envelope.js';
export { type HtmlDialect, toHtml } from '../markup/html-out.js';
export { isAtom, isMassPing, labelOf } from '../markup/labels.js';
export { FORMATS, replaceText } from '../markup/lower.js';
export { ZERO_WIDTH_SPACE } from '../markup/markdown.js';
export { fromMarkdown, type TokenReader } from '../markup/markdown-in.js';
export { toMarkdown } from '../markup/markdown-out.js';
export { excerptOf, isBlank, toPlainText } from '../markup/plain.js';
export { isBlock, rawText, simplify } from '../markup/simplify.js';
export { fromSpans, type Span, toSpans } from '../markup/spans.js';
export { fingerprint, shorten, singleLine, splitAtUrls } from '../markup/text.js';
export { readTimeToken, writeTimeToken } from '../markup/time.js';
export {
  append,
  attribute,
  type Content,
  descendants,
  type Element,
  element,
  isMedia,
  mentionedUsers,
  type Node,
  replaceAddresses,
  rewrite,
} from '../protocol/elements.js';
export { ApiError } from '../protocol/errors.js';
export type { Notice, PlatformEvent, TreeMessage } from '../protocol/events.js';
export { parseSnowflake } from '../protocol/ids.js';
export { fromSatori, parseJson } from '../protocol/json.js';
export {
  isStandard,
  METHODS,
  type MethodName,
  type Params,
  type Result,
} from '../protocol/methods.js';
export { Greeting, type Origin, PIN_CHANGED, UNSEEN } from '../protocol/origin.js';
export { readBody } from '../protocol/params.js';
export { parseContent, parseStored } from '../protocol/parse.js';
export {
  type Channel,
  ChannelType,
  displayName,
  type Emoji,
  type Guild,
  type GuildMember,
  type GuildRole,
  Id,
  type List,
  LoginStatus,
  type Message,
  type Place,
  User,
} from '../protocol/resources.js';
export { escapeAttribute, serializeContent } from '../protocol/serialize.js';
export { CloseCode, EventBody, Frame, Opcode } from '../protocol/signals.js';
export { Components, componentsContent, Embeds, embedsContent } from './formats/cards.js';
export { embedContent, fileElement, pollContent } from './formats/content.js';
export { asCopy } from './formats/copies.js';
export { emojiChanges, notice } from './formats/notices.js';
export { Cursors } from './history/cursors.js';
export { type IdOrderedHistory, idOrderedReader, type MessageSnapshot } from './history/id-ordered.js';
export { CLOCK_MARGIN_MS, messagesNear } from './history/near-send.js';
export { type Entry, ownSince, type PagedHistory, type Placed, pagedReader } from './history/paged.js';
export {
  badPageToken,
  listMessages,
  PAGE_SIZE,
  type PageSource,
  pageEndingAt,
  pageOf,
  wholeHistory,
} from './history/paging.js';
export { retryRateLimit, retryUntil } from './history/retries.js';
export { tellSkipped } from './history/skipped.js';
export { People } from './receiving/people.js';
export { REACTIONS_KEPT_MS, Tallies, type Tally } from './receiving/tallies.js';
export { chosenByKeys, section, setting, shorthand } from './schemas/settings.js';
export { DateText, maybe, maybeText, readable, someOf } from './schemas/shapes.js';
export { Echoes } from './sending/echoes.js';
export { Mutes, type MuteTarget } from './sending/mutes.js';
export { PinEchoes } from './sending/pin-echoes.js';
export { SendQueue } from './sending/send-queue.js';
export { sendRightMutes } from './sending/send-right.js';
export { TypingEnds } from './sending/typing-ends.js';
export { Answers } from './transport/answers.js';
export { Buckets } from './transport/buckets.js';
export { fitForLog } from './transport/fit-for-log.js';
export { emojiSegment, requireVisible } from './transport/guild-api.js';
export { emitPost, idOfPost, inlineFile, readPost, WebAddress } from './transport/incoming.js';
export { claimsIn } from './transport/jwt.js';
export { multipart } from './transport/multipart.js';
export { isUint64, millisecondsOf, Protobuf, proto } from './transport/protobuf.js';
export { escapedPath, msUntilReset, Rest, type RestAnswer } from './transport/rest.js';
export { answerIfUnclaimed, bearerToken } from './transport/routes.js';
export { asSocketAddress, Socket, warnOfFrame } from './transport/socket.js';
export { conditionOf } from './transport/xmpp/failures.js';
export { Xmpp } from './transport/xmpp/session.js';
export { attributeOf, isOwnPresence, type Stanza, splitJid, xmlSafe } from './transport/xmpp/stanzas.js';
export { xmppAddress } from './transport/xmpp/transport.js';
