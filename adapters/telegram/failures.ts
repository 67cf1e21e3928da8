import { z } from 'zod';
import {
  failureOfStatus,
  fitForLog,
  type PlatformFailure,
  RateLimited,
  Refused,
  Unavailable,
} from '../../src/kit/index.js';
import { TelegramId } from './objects.js';

export const HAS_WEBHOOK =
  'the bot has a webhook, so Telegram gives Roomspan nothing; give Roomspan a bot of its own, or stop the ' +
  "program that set the webhook and call the Bot API's deleteWebhook";
const HAS_POLLER =
  'another program is reading updates with this token, and takes messages away from Roomspan; stop it ' +
  '(an old bridge, or a second Roomspan), or give each a bot of its own';

/** The first match is what the operator can do. */
const CURES: [RegExp, string][] = [
  [/chat not found/, 'check the id, and add the bot to the chat'],
  [/kicked|not a member/, 'add the bot to the chat again'],
  [/thread not found|TOPIC_DELETED|TOPIC_ID_INVALID/, 'the topic has been deleted, or its id is wrong'],
  [/TOPIC_CLOSED/, 'reopen the topic, or let the bot manage topics'],
  [/can't be deleted/, "bots delete only for 48 hours, and others' messages only with the right to Delete Messages"],
  [/pinned messages/, 'let the bot pin messages'],
  [/rights to send|CHAT_(WRITE|SEND_\w+)_FORBIDDEN/, 'let the bot send that in this chat'],
  [/rights|CHAT_ADMIN_REQUIRED/, 'make the bot an administrator with the right to do that'],
];

export const Failure = z.object({
  error_code: z.number(),
  description: z.string().catch(''),
  parameters: z.object({ retry_after: z.number().optional(), migrate_to_chat_id: TelegramId.optional() }).catch({}),
});

/** The group has become a supergroup, which has another id. */
export class Upgraded extends Refused {
  constructor(readonly successor: string) {
    super('not_found', `the group has become the supergroup ${successor}`);
  }
}

export class Expelled extends Refused {}

/** Whether Telegram refused with these words. It has no codes finer than the status. */
export const says = (error: unknown, words: RegExp) => error instanceof Refused && words.test(error.message);

export function failureOf(failure: z.infer<typeof Failure>, token: string): PlatformFailure {
  const { error_code: status, description, parameters } = failure;
  if (parameters.migrate_to_chat_id) return new Upgraded(parameters.migrate_to_chat_id);
  if (status === 429) return new RateLimited(Math.max(1, parameters.retry_after ?? 1) * 1000);
  if (status === 409) return new Unavailable(`${/webhook/i.test(description) ? HAS_WEBHOOK : HAS_POLLER} (409)`);
  if (status === 401) return new Unavailable('Telegram does not know the token (401); get a new one from @BotFather');
  // What does not exist is a 400, so these are about the address.
  if (status === 404 || status === 421) {
    return new Unavailable(`there is no such bot at this address (${status}); check token and api_url`);
  }
  const detail = fitForLog(description, [token]);
  const cure = CURES.find(([words]) => words.test(detail))?.[1];
  const message = `Telegram answered ${status}${detail && `: ${detail}`}${cure ? `; ${cure}` : ''}`;
  if (status === 403 && /kicked|not a member/.test(detail)) return new Expelled('forbidden', message);
  if (status !== 400) return failureOfStatus(status, message);
  if (/not found|(MESSAGE|USER|PARTICIPANT|TOPIC)_ID_INVALID|HIDE_REQUESTER_MISSING/.test(detail)) {
    return new Refused('not_found', message);
  }
  if (/too big/.test(detail)) return new Refused('too_large', message);
  const isForbidden = /rights|can't be (deleted|edited)|_FORBIDDEN|ADMIN_REQUIRED|is an administrator/.test(detail);
  return new Refused(isForbidden ? 'forbidden' : 'bad_request', message);
}
