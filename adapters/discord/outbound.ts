import { attribute, type Content, type Element, mentionedUsers, shorten, toMarkdown } from '../../src/adapter/index.js';
import { isDiscordId } from './inbound.js';

const LONGEST_NAME = 80;
const MOST_PINGS = 100;

function mentionedId(node: Element): string | undefined {
  const id = attribute(node, 'id');
  return id && isDiscordId(id) ? id : undefined;
}

export function toDiscordText(content: Content): string {
  return toMarkdown(content, (node) => {
    const id = mentionedId(node);
    return id && `<${node.type === 'at' ? '@' : '#'}${id}>`;
  }).trim();
}

/** Edits need `allowed_mentions` as much as sends: without it Discord pings whatever the new text names. */
export function toMessageBody(content: Content) {
  const users = mentionedUsers(content, mentionedId).slice(0, MOST_PINGS);
  return { content: toDiscordText(content), allowed_mentions: { parse: [], ...(users.length > 0 && { users }) } };
}

/** The nearest name that Discord lets a webhook use. */
export function toWebhookName(name: string): string {
  const allowed = name.replace(/(dis(?=cord)|cly(?=de))/gi, '$1·').replace(/^(everyone|here)$/i, '$1·');
  return shorten(allowed, LONGEST_NAME);
}

/** Discord may strip characters from a message, so one is recognised by its last letters and digits. */
export function fingerprint(text: string): string {
  return text.replace(/[^\p{L}\p{N}]/gu, '').slice(-40);
}
