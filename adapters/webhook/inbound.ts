import { z } from 'zod';
import {
  ApiError,
  Components,
  type Content,
  componentsContent,
  Embeds,
  embedsContent,
  fromMarkdown,
  Id,
  readBody,
  readTimeToken,
  WebAddress,
} from '../../src/kit/index.js';
import type { Submission } from './bodies.js';
import { SlackBody, slackContent } from './slack.js';

export interface Post {
  content: Content;
  name?: string;
  avatar?: string;
  /** Stoat's older form of an idempotency key. */
  nonce?: string;
}

/** Stoat's body has the same `content`, and embeds with fewer fields. */
const DiscordBody = z.object({
  content: z.string().default(''),
  embeds: Embeds,
  components: Components,
  username: z.string().optional(),
  avatar_url: WebAddress,
  masquerade: z.object({ name: z.string().optional(), avatar: WebAddress }).optional(),
  nonce: Id.optional(),
});

const DISCORD_KEYS = ['content', 'embeds', 'components'];
const SLACK_KEYS = ['text', 'blocks', 'attachments'];

/** An id means nobody outside its own server, so a mention stays text. */
const read = (markdown: string) =>
  fromMarkdown(markdown, (token) => readTimeToken(token) ?? /^a?(:\w+:)\d+$/.exec(token)?.[1]);

function fromDiscord(fields: unknown, files: Content): Post {
  const { content, embeds, components, username, avatar_url, masquerade, nonce } = readBody(DiscordBody, fields);
  // None is a link's preview, whatever type it claims.
  const composed = embeds.map((embed) => ({ ...embed, type: undefined, url: WebAddress.parse(embed.url) }));
  return {
    content: [...read(content), ...files, ...embedsContent(composed, '', read), ...componentsContent(components, read)],
    name: (username ?? masquerade?.name)?.trim(),
    avatar: avatar_url ?? masquerade?.avatar,
    nonce: nonce || undefined,
  };
}

function fromSlack(fields: unknown, files: Content): Post {
  const body = readBody(SlackBody, fields);
  return { content: [...slackContent(body), ...files], name: body.username?.trim(), avatar: body.icon_url };
}

/** The keys tell the shape, unless the address has. */
export function toPost(submission: Submission, isSlack: boolean): Post & { shape: 'plain' | 'discord' | 'slack' } {
  if ('text' in submission) return { shape: 'plain', content: [submission.text.replace(/\r\n?/g, '\n').trimEnd()] };
  const { fields, files } = submission;
  const given = readBody(z.record(z.string(), z.unknown()), fields);
  const has = (keys: string[]) => keys.some((key) => given[key] !== undefined);
  // Beside files, `attachments` is Discord's list of them.
  const isDiscord = has(DISCORD_KEYS) || (files.length > 0 && !has(['text']));
  if (isDiscord && !isSlack) return { shape: 'discord', ...fromDiscord(fields, files) };
  if (has(SLACK_KEYS)) return { shape: 'slack', ...fromSlack(fields, files) };
  const known = [...(isSlack ? [] : DISCORD_KEYS), ...SLACK_KEYS];
  throw new ApiError('bad_request', `the body has none of the keys ${known.join(', ')}`);
}
