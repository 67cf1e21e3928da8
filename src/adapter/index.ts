// Everything that an adapter may use of the core.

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
export { ApiError, codeOf, messageOf } from '../protocol/errors.js';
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
export { Answers } from './answers.js';
export { type Backlog, type BacklogCursor, backlogGaps, type Entry, ownSince, type Placed } from './backlog.js';
export { Backoff, pause, within } from './backoff.js';
export { Buckets } from './buckets.js';
export { Components, componentsContent, Embeds, embedsContent } from './cards.js';
export { CatchUp, type Gaps, type Insist } from './catch-up.js';
export { type Chronicle, chronicleGaps, type Past } from './chronicle.js';
export { embedContent, fileElement, pollContent } from './content.js';
export type {
  Attachment,
  Author,
  Client,
  Context,
  Download,
  Draft,
  History,
  HistoryEntry,
  Input,
  Limits,
  NativeRequest,
  Posted,
  Removal,
  Voice,
} from './contract.js';
export { asCopy } from './copies.js';
export { Cursors } from './cursors.js';
export { type Adapter, defineAdapter } from './define.js';
export { Echoes } from './echoes.js';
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
} from './failures.js';
export { fitForLog } from './fit-for-log.js';
export type { Guide } from './guide.js';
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
} from './http.js';
export { Inbox } from './inbox.js';
export { emitPost, idOfPost, inlineFile, readPost, WebAddress } from './incoming.js';
export { type Finding, finding, type Inspection, type ListedRoom, type RoomUse, type Visit } from './inspection.js';
export { claimsIn } from './jwt.js';
export { isLoopback } from './loopback.js';
export { multipart } from './multipart.js';
export { Mutes, type MuteTarget } from './mutes.js';
export { emojiChanges, notice } from './notices.js';
export {
  badPageToken,
  listMessages,
  PAGE_SIZE,
  type PageSource,
  pageEndingAt,
  pageOf,
  wholeHistory,
} from './paging.js';
export { patiently, sittingOutLimit } from './patience.js';
export { People } from './people.js';
export { PinEchoes } from './pin-echoes.js';
export { isUint64, millisecondsOf, Protobuf, proto } from './protobuf.js';
export { Recent } from './recent.js';
export { escapedPath, msUntilReset, Rest, type RestAnswer } from './rest.js';
export { answerIfUnclaimed, bearerToken, isSameSecret, sha256 } from './routes.js';
export { sendRightMutes } from './send-right.js';
export { Serial } from './serial.js';
export { CLOCK_MARGIN_MS, emojiSegment, messagesNear, requireVisible } from './servers.js';
export { chosenByKeys, section, setting, shorthand } from './settings.js';
export { DateText, maybe, maybeText, readable, someOf } from './shapes.js';
export { tellSkipped } from './skipped.js';
export { asSocketAddress, Socket, warnOfFrame } from './socket.js';
export { suggest } from './suggest.js';
export { REACTIONS_KEPT_MS, Tallies, type Tally } from './tallies.js';
export { TypingEnds } from './typing-ends.js';
export { UploadsAhead } from './uploads-ahead.js';
export { conditionOf } from './xmpp/failures.js';
export { Xmpp } from './xmpp/session.js';
export { attributeOf, isOwnPresence, type Stanza, splitJid, xmlSafe } from './xmpp/stanzas.js';
export { xmppAddress } from './xmpp/transport.js';
