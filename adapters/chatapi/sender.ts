import { z } from 'zod';
import {
  type Author,
  type Draft,
  escapedPath,
  type Input,
  ownSince,
  type Posted,
  type Removal,
  toPlainText,
  type Voice,
} from '../../src/kit/index.js';
import type { Api } from './api.js';
import type { Directory } from './directory.js';
import type { Messages } from './messages.js';
import { ChatMessage } from './objects.js';

interface Dependencies {
  api: Api;
  directory: Directory;
  messages: Messages;
  relay: string;
  senderPrefix: string | undefined;
}

const pathOf = (channel: string, id: string) => escapedPath`/rooms/${channel}/messages/${id}`;

/** Posts, edits and deletes. A voice is the user id that does it, since only a message's sender may change it. */
export class Sender {
  constructor(private readonly deps: Dependencies) {}

  voice(author: Author | undefined, earlier: string | undefined): Voice {
    const { api, senderPrefix } = this.deps;
    // The id goes into a header, which has no control characters and no space at its end.
    const named = author && senderPrefix && (senderPrefix + author.name).replace(/\p{Cc}/gu, ' ').trimEnd();
    const id = earlier ?? (named || api.selfId);
    return { id, showsAuthor: id !== api.selfId, replies: false };
  }

  async post(draft: Draft): Promise<Posted> {
    const { api, directory } = this.deps;
    // A room that does not exist gives 500, which would be tried for ever.
    await directory.locate(draft.channel);
    const json = { content: toPlainText(draft.content), meta: this.markOf(draft) };
    const path = escapedPath`/rooms/${draft.channel}/messages`;
    const { message_id, created_at } = await api.call('POST', path, ChatMessage, { json, as: draft.voice.id });
    return { id: message_id, createdAt: created_at };
  }

  edit({ channel, messageId, content, voice }: Input<'message.update'>): Promise<unknown> {
    const json = { content: toPlainText(content) };
    return this.deps.api.call('PUT', pathOf(channel, messageId), ChatMessage, { json, as: voice.id });
  }

  remove({ channel, messageId, voiceId }: Removal): Promise<unknown> {
    return this.deps.api.call('DELETE', pathOf(channel, messageId), z.unknown(), { as: voiceId });
  }

  async find(draft: Draft, since: number): Promise<Posted[]> {
    const own = await ownSince(this.deps.messages, draft.channel, since);
    return own.filter(({ meta }) => meta === this.markOf(draft)).map(({ id, createdAt }) => ({ id, createdAt }));
  }

  private markOf({ key }: Draft): string {
    return JSON.stringify({ roomspan: { relay: this.deps.relay, key } });
  }
}
