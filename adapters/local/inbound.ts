import { z } from 'zod';
import { ApiError, isUnicodeEmoji, sha256, singleLine } from '../../src/kit/index.js';
import { LONGEST_NAME, LONGEST_TEXT } from './page/views.js';

const text = z
  .string()
  .transform((value) => value.toWellFormed().replace(/\r\n?/g, '\n').replace(/^\n+/, '').trimEnd())
  .pipe(z.string().min(1, 'write something first').max(LONGEST_TEXT, `at most ${LONGEST_TEXT} characters`));

export const NewMessage = z.object({
  name: z
    .string()
    .transform(singleLine)
    .pipe(z.string().min(1, 'pick a name first').max(LONGEST_NAME, `at most ${LONGEST_NAME} characters`)),
  text,
  reply_to: z.string().max(20).optional(),
  /** Chosen by the page, so that sending again after a broken connection posts nothing twice. */
  nonce: z.string().min(1).max(64),
});
export type NewMessage = z.infer<typeof NewMessage>;

export const NewReaction = NewMessage.pick({ name: true }).extend({
  emoji: z.string().refine(isUnicodeEmoji, 'must be an emoji'),
  active: z.boolean(),
});
export type NewReaction = z.infer<typeof NewReaction>;

export const Revision = z.object({ text });

/** A visitor is a secret that their browser made up. Only its hash is ever stored or shown. */
export function visitorId(authorization: string | undefined): string {
  const secret = /^Visitor ([\w-]{32,128})$/.exec(authorization ?? '')?.[1];
  if (!secret)
    throw new ApiError('unauthorized', 'send the header "Authorization: Visitor <32 or more random characters>"');
  return `visitor-${sha256(secret).toString('hex', 0, 16)}`;
}
