// `roomspan/adapter`. Whatever is named here is promised for good, so it is far less than index.ts.

export { toPlainText } from '../markup/plain.js';
export { type Content, type Element, element } from '../protocol/elements.js';
export type { User } from '../protocol/resources.js';
export type { Draft, Posted } from './contract.js';
export { OutcomeUnknown, RateLimited, Refused, Unavailable } from './failures.js';
export { type AdapterDefinition, type Client, type Context, defineAdapter, type RoomEvent } from './outside.js';
export { escapedPath, Rest } from './rest.js';
export { setting } from './settings.js';
