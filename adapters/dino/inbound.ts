import { z } from 'zod';
import { DateText, Id, type User } from '../../src/kit/index.js';
import { mayBeMapping, WHISPER_SIGN } from './outbound.js';
import type { Settings } from './settings.js';

export const Encoded = z.string().transform((text) => Buffer.from(text, 'base64').toString());

/** A sender can put anything among these. */
const Attributes = z
  .array(z.object({ objectType: z.string(), content: Encoded }).optional().catch(undefined))
  .catch([]);

export const Person = z
  .object({ id: Id, displayName: Encoded.catch(''), attachments: Attributes })
  .transform(({ id, displayName, attachments }): User => {
    const avatar = attachments.find((attribute) => attribute?.objectType === 'avatar')?.content ?? '';
    return { id, name: displayName || undefined, avatar: /^https?:\/\//.test(avatar) ? avatar : undefined };
  });

export const listing = <T>(item: z.ZodType<T>) =>
  z.object({ object: z.object({ attachments: z.array(item) }) }).transform(({ object }) => object.attachments);

/** A message, in whichever of its three shapes it came. */
export interface DinoMessage {
  id: string;
  user: User;
  body: string;
  createdAt: number;
  /** Whether it is addressed to the room, as opposed to its owners. */
  isPublic: boolean;
}

export const LiveMessage = z
  .object({
    id: z.string(),
    published: DateText,
    actor: Person,
    target: z.object({ id: Id, objectType: z.string().nullish() }),
    object: z.object({ content: Encoded }),
  })
  .transform(({ id, published, actor, target, object }): DinoMessage & { room: string } => ({
    id,
    room: target.id,
    user: actor,
    body: object.content,
    createdAt: published,
    isPublic: target.objectType !== 'private',
  }));

export const SocketHistory = listing(
  z.object({ id: z.string(), published: DateText, author: Person, content: Encoded }).transform(
    ({ id, published, author, content }): DinoMessage => ({
      id,
      user: author,
      body: content,
      createdAt: published,
      isPublic: true,
    }),
  ),
);

export const RestHistory = z.array(
  z
    .object({
      message_id: z.string(),
      from_user_id: Id,
      from_user_name: Encoded,
      body: Encoded,
      timestamp: DateText,
      domain: z.string().nullish(),
    })
    .transform(
      (row): DinoMessage => ({
        id: row.message_id,
        user: { id: row.from_user_id, name: row.from_user_name || undefined },
        body: row.body,
        createdAt: row.timestamp,
        isPublic: row.domain !== 'private',
      }),
    ),
);

const Wrapped = z.object({ text: z.string() });

function wrappedText(body: string): string | undefined {
  try {
    return Wrapped.safeParse(JSON.parse(body)).data?.text;
  } catch {
    return undefined;
  }
}

/** The REST API's history holds everyone's whispers. What is not JSON counts as one if it may be. */
export function isWhisper(body: string): boolean {
  const text = wrappedText(body);
  return text === undefined ? mayBeMapping(body) && /([\s'"]|\\\w+)-/.test(body) : text.search(WHISPER_SIGN) >= 0;
}

export function textOf(body: string, form: Settings['content']): string {
  return (form === 'json' ? wrappedText(body) : undefined) ?? body;
}
