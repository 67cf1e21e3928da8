import type { Account } from '../accounts/account.js';
import { type Envelope, separateMessages } from '../markup/envelope.js';
import type { Outbox } from '../outbox/outbox.js';
import { attribute, descendants, element, isMedia } from '../protocol/elements.js';
import { ApiError } from '../protocol/errors.js';
import { type Room, roomName } from '../protocol/ids.js';
import type { Params } from '../protocol/methods.js';
import { parseContent } from '../protocol/parse.js';
import { serializeContent } from '../protocol/serialize.js';
import type { Store } from '../store/store.js';
import { authorOfElement, authorOfUser, isOriginalIn } from './authors.js';
import type { Preferences, Submissions, Submitted } from './submissions.js';
import { writeTask } from './tasks.js';

const MOST_MESSAGES = 100;

function readMessages(source: string): Envelope[] {
  const content = parseContent(source);
  for (const node of descendants(content)) {
    if (isMedia(node) && !/^(https?:\/\/|internal:)/i.test(attribute(node, 'src') ?? '')) {
      throw new ApiError('bad_request', `content: <${node.type}> needs an http or https src; files cross as links`);
    }
    if (node.type === 'message' && node.attrs.id !== undefined && node.children.length === 0) {
      throw new ApiError('bad_request', 'content: forwarding a message by its id is not supported');
    }
  }
  const messages = separateMessages(content);
  if (messages.length === 0) throw new ApiError('bad_request', 'content: there is nothing to send');
  if (messages.length > MOST_MESSAGES) throw new ApiError('too_large', `content: more than ${MOST_MESSAGES} messages`);
  return messages;
}

/** The room as it is known now. Until an alias is resolved, its lane goes by the alias. */
function roomOf(account: Account, channel: string): () => Room {
  return () => ({ account: account.name, channel: account.rooms.channelOf(channel) });
}

/** The API's writes. Each becomes deliveries in the addressed room's lane, behind what already waits there. */
export class Commands {
  constructor(
    private readonly store: Store,
    private readonly outbox: Outbox,
    private readonly submissions: Submissions,
  ) {}

  create(account: Account, params: Params<'message.create'>, preferences: Preferences): Promise<Submitted> {
    const messages = readMessages(params.content);
    const room = roomOf(account, params.channel_id);
    return this.submissions.submit(room, preferences, async (transaction) => {
      const ids: bigint[] = [];
      for (const { author, quote, body } of messages) {
        const id = this.store.ids.next();
        const content = serializeContent(body);
        await transaction.messages.add({
          ...room(),
          id,
          source: author ? 'api-author' : 'api',
          author: author
            ? authorOfElement(account, author)
            : authorOfUser(account, account.user ?? { id: account.name }),
          quote,
          content,
          revisedAt: 0,
        });
        ids.push(await this.outbox.add(transaction, room(), id, writeTask({ action: 'create', content, lead: true })));
      }
      return ids;
    });
  }

  update(account: Account, params: Params<'message.update'>, preferences: Preferences): Promise<Submitted> {
    const bodies = readMessages(params.content).map(({ body }) => body);
    const content = serializeContent(bodies.flatMap((body, index) => (index > 0 ? [element('br'), ...body] : body)));
    const room = roomOf(account, params.channel_id);
    return this.submissions.submit(room, preferences, async (transaction) => {
      const part = await transaction.parts.find(room(), params.message_id);
      const message = part && (await transaction.messages.get(part.messageId));
      if (!message || message.deleted) {
        throw new ApiError('not_found', 'this room has no message with that id that was posted through the API');
      }
      if (!isOriginalIn(room(), message)) {
        throw new ApiError('forbidden', `this is a copy; only its original in ${roomName(message)} can be edited`);
      }
      if (message.source === 'platform') throw new ApiError('forbidden', 'only its author can edit this message');
      return [
        await this.outbox.add(transaction, room(), message.id, writeTask({ action: 'update', content, lead: true })),
      ];
    });
  }

  delete(account: Account, params: Params<'message.delete'>, preferences: Preferences): Promise<Submitted> {
    const room = roomOf(account, params.channel_id);
    return this.submissions.submit(room, preferences, async (transaction) => {
      const part = await transaction.parts.find(room(), params.message_id);
      const task = writeTask({ action: 'delete', platformId: part ? undefined : params.message_id, lead: true });
      return [await this.outbox.add(transaction, room(), part?.messageId, task)];
    });
  }
}
