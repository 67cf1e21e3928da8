import { parse as parseCsv } from 'csv-parse/sync';
import { z } from 'zod';
import {
  type Channel,
  ChannelType,
  type Content,
  fromMarkdown,
  Id,
  parseJson,
  type RestAnswer,
  sha256,
  type TreeMessage,
} from '../../src/kit/index.js';
import { mediaTypeOf, type Part, readMailbox, readMultipart } from './mime.js';

const LAST_DATE_MS = 8.64e15;
const STRING_OR_LAST_COMMA = /("[^"\\]*(?:\\.[^"\\]*)*"?)|,(?=\s*[}\]])/gs;
const Name = z.string().optional().catch(undefined);
const JsonTopics = z.record(z.string(), z.object({ name: Name }));
const CsvTopics = z.array(z.tuple([z.string()], z.string()));
const JsonWindow = z.object({ messages: z.array(z.unknown()) });
const JsonMessage = z.object({
  type: z.string().optional(),
  from: z.object({ id: Id, name: Name }),
  timestamp: z.number().min(0).max(LAST_DATE_MS),
  content: z.string(),
});

/** The messages that a server shows of a topic now, oldest first, and how many more could not be read. */
export interface Window {
  messages: TreeMessage[];
  unreadable: number;
}

/** Gives a message without an id one that stays the same from poll to poll. */
type DeriveId = (...facts: unknown[]) => string;

function attempt(read: () => unknown): unknown {
  try {
    return read();
  } catch {
    return undefined;
  }
}

/** The draft's own example has a trailing comma. */
const jsonIn = ({ body, bytes }: RestAnswer) =>
  body ?? attempt(() => parseJson(bytes.toString().replace(STRING_OR_LAST_COMMA, '$1')));

function contentOf(contentType: string | undefined, written: string): Content {
  const type = mediaTypeOf(contentType) || 'text/plain';
  const text = written.replaceAll('\r\n', '\n').trimEnd();
  if (type === 'text/markdown') return fromMarkdown(text, undefined, 'commonmark');
  return [type.startsWith('text/') ? text : `[${type}]`];
}

function fromPart({ headers, text }: Part, deriveId: DeriveId): TreeMessage | undefined {
  const author = readMailbox(headers.get('from') ?? '');
  if (!author.id) return undefined;
  const date = headers.get('date') ?? '';
  return {
    id: headers.get('message-id')?.replace(/^<(.*)>$/, '$1') || deriveId(author.id, date, text),
    user: { ...author, avatar: /^https?:\/\/\S+$/i.exec(headers.get('from-avatar-url') ?? '')?.[0] },
    content: contentOf(headers.get('content-type'), text),
    createdAt: Date.parse(date) || Date.now(),
  };
}

function fromJson(item: unknown, deriveId: DeriveId): TreeMessage | undefined {
  const message = JsonMessage.safeParse(item).data;
  if (!message) return undefined;
  const { type, from, timestamp, content } = message;
  const id = deriveId(from.id, timestamp, content);
  return { id, user: from, content: contentOf(type, content), createdAt: Math.floor(timestamp) };
}

/** Undefined if the answer is in neither of the draft's forms. */
export function readWindow(answer: RestAnswer): Window | undefined {
  const twins = new Map<string, number>();
  const deriveId: DeriveId = (...facts) => {
    const hash = sha256(JSON.stringify(facts)).toString('hex', 0, 12);
    twins.set(hash, (twins.get(hash) ?? 0) + 1);
    return `${hash}-${twins.get(hash)}`;
  };
  if (answer.status === 204) return { messages: [], unreadable: 0 };
  const contentType = answer.header('content-type') ?? '';
  const all =
    mediaTypeOf(contentType) === 'multipart/mixed'
      ? readMultipart(contentType, answer.bytes)?.map((part) => fromPart(part, deriveId))
      : JsonWindow.safeParse(jsonIn(answer)).data?.messages.map((item) => fromJson(item, deriveId));
  if (!all) return undefined;
  const messages = all.filter((message) => message !== undefined);
  return { messages, unreadable: all.length - messages.length };
}

/** Undefined if the answer is in neither of the draft's forms. */
export function readTopics(answer: RestAnswer): Channel[] | undefined {
  const topic = (id: string, name: string | undefined) => ({ id, type: ChannelType.text, name: name || undefined });
  if (mediaTypeOf(answer.header('content-type')) === 'text/csv') {
    const options = { bom: true, skip_empty_lines: true, relax_column_count: true, relax_quotes: true };
    return CsvTopics.safeParse(attempt(() => parseCsv(answer.bytes, options))).data?.map(([id, name]) =>
      topic(id, name),
    );
  }
  const topics = JsonTopics.safeParse(jsonIn(answer)).data;
  return topics && Object.entries(topics).map(([id, { name }]) => topic(id, name));
}
