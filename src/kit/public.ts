// `roomspan/adapter`. Whatever is named here is promised for good, so it is far less than index.ts.

export type { Draft, Posted } from '../adapter/contract.js';
export {
  type AdapterDefinition,
  type Client,
  type Context,
  defineAdapter,
  type RoomEvent,
} from '../adapter/outside.js';
export { OutcomeUnknown, RateLimited, Refused, Unavailable } from '../base/failures.js';
export { toPlainText } from '../markup/plain.js';
export { type Content, type Element, element } from '../protocol/elements.js';
export type { User } from '../protocol/resources.js';
export { setting } from './schemas/settings.js';
export { escapedPath, Rest } from './transport/rest.js';
