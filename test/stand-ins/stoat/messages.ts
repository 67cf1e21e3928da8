import { type Response, Router } from 'express';
import { BOT, found, StoatError, type World } from './world.js';

export const done = (response: Response) => void response.status(204).end();

function validate(field: string, text: string | undefined, least: number, most: number): void {
  const length = text === undefined ? least : [...text].length;
  if (length < least || length > most) throw new StoatError(400, 'FailedValidation', { error: `${field}: length` });
}

function checkLength(world: World, content = ''): void {
  if (Buffer.byteLength(content) > world.limits.message_length) throw new StoatError(422, 'PayloadTooLarge');
}

/** A backslash does not reliably stop the server from seeing a mention, so here it never does. */
function notify(world: World, content = ''): number | undefined {
  const mentions = content.match(/@everyone|@online|<[@%][0-9A-Z]{26}>/g) ?? [];
  if (mentions.some((mention) => mention.startsWith('@'))) world.require('MentionEveryone');
  if (mentions.some((mention) => mention.startsWith('<%'))) world.require('MentionRoles');
  world.pings.push(...mentions);
  return mentions.includes('@everyone') ? 1 << 2 : undefined;
}

function send(world: World, channel: string, nonce: string | undefined, body: any) {
  const { content, attachments = [], replies = [], masquerade } = body;
  validate('masquerade.name', masquerade?.name, 1, 32);
  validate('masquerade.avatar', masquerade?.avatar, 1, 256);
  world.require('SendMessage');
  if (masquerade) world.require('Masquerade');
  if (attachments.length > 0) world.require('UploadFiles');
  checkLength(world, content);
  if (!content && attachments.length === 0) throw new StoatError(422, 'EmptyMessage');
  if (attachments.length > world.limits.message_attachments) throw new StoatError(400, 'TooManyAttachments');
  const parents = replies.filter(({ id, fail_if_not_exists }: any) =>
    fail_if_not_exists === false ? world.messages.some(({ _id }) => _id === id) : world.message(id),
  );
  const flags = notify(world, content);
  for (const { id, mention } of parents) if (mention) world.pings.push(`<@${world.message(id).author}>`);
  const files = attachments.map((id: string) => {
    const { bytes: _, isUsed, ...stored } = found(world.files.get(id));
    found(!isUsed);
    return Object.assign(found(world.files.get(id)), { isUsed: true }) && stored;
  });
  return world.post({
    channel,
    author: BOT._id,
    nonce,
    content,
    masquerade,
    flags,
    ...(files.length > 0 && { attachments: files }),
    ...(parents.length > 0 && { replies: parents.map(({ id }: any) => id) }),
  });
}

/** What is below a channel's `/messages`. `nonces` is the server's memory of them. */
export function messageRoutes(world: World, nonces: Set<string>): Router {
  return Router()
    .post('/', (request, response) => {
      const key = request.get('idempotency-key');
      // The key is spent before the message is looked at.
      for (const nonce of [key, request.body.nonce].filter(Boolean)) {
        validate('nonce', nonce, 1, 64);
        if (nonces.has(nonce)) throw new StoatError(409, 'DuplicateNonce');
        nonces.add(nonce);
      }
      response.json(send(world, response.locals.channel._id, request.body.nonce ?? key, request.body));
    })
    .get('/', ({ query }: any, response) => {
      world.require('ReadMessageHistory');
      const { limit = 50, before = 'Z', after = '', sort = 'Latest', include_users } = query;
      if (!(limit >= 1 && limit <= 100)) throw new StoatError(400, 'FailedValidation', { error: 'limit: range' });
      const all = world.messages.filter(
        ({ _id, channel }) => channel === response.locals.channel._id && _id < before && _id > after,
      );
      const messages = (sort === 'Latest' ? all.reverse() : all).slice(0, Number(limit));
      response.json(include_users === 'true' ? { messages, users: world.users, members: world.members } : messages);
    })
    .use('/:id', ({ params }, { locals }, next) => {
      locals.message = found(world.message(params.id).channel === locals.channel._id && world.message(params.id));
      next();
    })
    .get('/:id', (_request, response) => void response.json(response.locals.message))
    .patch('/:id', ({ params, body }, response) => {
      validate('content', body.content, 1, Infinity);
      checkLength(world, body.content);
      if (response.locals.message.author !== BOT._id) throw new StoatError(403, 'CannotEditMessage');
      response.json(world.edit(params.id, body.content));
    })
    .delete('/:id', ({ params }, response) => {
      if (response.locals.message.author !== BOT._id) world.require('ManageMessages');
      world.remove(params.id);
      done(response);
    })
    .all('/:id/pin', ({ params, method }, response) => {
      world.require('ManageMessages');
      world.pin(params.id, method === 'POST', BOT);
      done(response);
    })
    .put('/:id/reactions/:emoji', ({ params }, response) => {
      world.require('React');
      world.react(params.id, params.emoji, true, BOT._id);
      done(response);
    })
    .delete('/:id/reactions{/:emoji}', ({ params: { id, emoji }, query }: any, response) => {
      const { message } = response.locals;
      if (!emoji || query.user_id || query.remove_all) world.require('ManageMessages');
      if (!emoji) {
        world.update(id, { reactions: {} });
      } else if (query.remove_all) {
        message.reactions = { ...message.reactions, [emoji]: undefined };
        world.raise('MessageRemoveReaction', { id, channel_id: message.channel, emoji_id: emoji });
      } else {
        world.react(id, emoji, false, query.user_id ?? BOT._id);
      }
      done(response);
    });
}
