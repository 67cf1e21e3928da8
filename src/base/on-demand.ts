// Libraries that many relays never need, and that would add 12 MB and a fifth of the start. Each loads at its first use.
// Unlike an import, a `require` that has failed is tried again.
import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);

export const undici = (): typeof import('undici') => require('undici');
export const busboy = (): typeof import('@fastify/busboy') => require('@fastify/busboy');
export const ws = (): Pick<typeof import('ws'), 'WebSocket' | 'WebSocketServer'> => require('ws');
