import { createHash } from 'node:crypto';

export interface File {
  name: string;
  bytes: Buffer;
}

export const FILE_TYPE = 'application/octet-stream';
/** The run's Stoat takes no larger ones. */
export const STOAT_FILE_BYTES = 50_000;
const LINK = /http:\/\/[\d.:]+\/shared\/\d+\/[\w-]+\/([\w-]+\.\w+)/g;

export const digestOf = (bytes: Buffer) => createHash('sha256').update(bytes).digest('hex');

/** A file's first bytes. They show which requests upload it, since a link has only its name. */
export const startOfFile = (name: string) => `bytes of ${name}`;

export function makeFile(name: string, size: number): File {
  const noise = createHash('shake256', { outputLength: size }).update(name).digest();
  return { name, bytes: Buffer.concat([Buffer.from(startOfFile(name)), noise]) };
}

/** Gives what the address answers, also if that is an error's body. */
export const download = async (url: string) => Buffer.from(await (await fetch(url)).arrayBuffer());

/** Roomspan's links to a message's files, and to its whole text. */
export const linksIn = (text: string) => [...new Map([...text.matchAll(LINK)].map(([url, name]) => [name, url]))];
