import type { RequestHandler } from 'express';
import {
  ApiError,
  ChannelType,
  type Client,
  type Context,
  emitPost,
  idOfPost,
  isBlank,
  type Place,
  type TreeMessage,
  type User,
} from '../../src/kit/index.js';
import type { Post } from './inbound.js';
import { hookRoutes, type Recipient } from './routes.js';
import type { Hook, Settings } from './settings.js';

function toMessage(hook: Hook, id: string, { content, name, avatar }: Post): TreeMessage {
  if (isBlank(content)) throw new ApiError('bad_request', 'the message is empty: it has no text, card or file');
  // No account's name has a colon, so a hook is never taken for the login.
  const user = { id: `hook:${hook.room}`, name: name || (hook.name ?? hook.room), avatar: avatar ?? hook.avatar };
  return { id, user: { ...user, is_bot: true }, content, createdAt: Date.now() };
}

/** Secret addresses at which programs post. Each hook is a room that is only read. */
export class WebhookClient implements Client, Recipient {
  readonly routes: RequestHandler;

  constructor(
    { hooks }: Settings,
    private readonly context: Context,
  ) {
    this.routes = hookRoutes(hooks, this);
  }

  async connect(): Promise<User> {
    return { id: this.context.account, name: this.context.account, is_bot: true };
  }

  async locate(room: string): Promise<Place> {
    return { channel: { id: room, type: ChannelType.text, name: room } };
  }

  async create(hook: Hook, post: Post, key: string | undefined): Promise<TreeMessage> {
    const message = toMessage(hook, idOfPost(this.context, hook.room, key), post);
    await emitPost(this.context, { type: 'message-created', channel: hook.room, message, persona: message.user.name });
    return message;
  }

  async edit(hook: Hook, id: string, post: Post): Promise<TreeMessage> {
    await this.requireMessage(hook, id);
    const message = { ...toMessage(hook, id, post), updatedAt: Date.now() };
    await emitPost(this.context, { type: 'message-updated', channel: hook.room, message });
    return message;
  }

  async remove(hook: Hook, id: string): Promise<void> {
    await this.requireMessage(hook, id);
    await this.context.emit({ type: 'message-deleted', channel: hook.room, messageId: id });
  }

  private async requireMessage({ room }: Hook, id: string): Promise<void> {
    if (!(await this.context.isMapped(room, id))) throw new ApiError('not_found', 'this hook has no such message');
  }
}
