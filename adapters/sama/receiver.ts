import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { type Context, notice, type PlatformEvent, readable, unlessRefused } from '../../src/kit/index.js';
import type { Directory } from './directory.js';
import { isNotice } from './inbound.js';
import type { Messages } from './messages.js';
import { ObjectId, SamaMessage } from './objects.js';

const Act = z.object({ cid: ObjectId, from: ObjectId });
const Edit = Act.extend({ id: ObjectId });
const Deletion = Act.extend({ ids: z.array(z.unknown()) });
const Reaction = Act.extend({ mid: ObjectId, add: z.string().optional(), remove: z.string().optional() });
const Typing = Act.extend({ status: z.string().optional() });
const SystemMessage = z.object({ cid: ObjectId.optional(), x: z.record(z.string(), z.unknown()) });

export interface Dependencies {
  context: Context;
  directory: Directory;
  messages: Messages;
}

/** Passes the server's pushes to the core, without what the login itself did. */
export class Receiver {
  constructor(private readonly deps: Dependencies) {}

  /** Throws if the event is not as SAMA describes it. */
  receive(type: string, event: unknown): void {
    if (type === 'message') this.take(SamaMessage.parse(event));
    else if (type === 'message_edit') this.ofEdit(Edit.parse(event));
    else if (type === 'message_delete') this.ofDeletion(Deletion.parse(event));
    else if (type === 'message_reactions_update') this.ofReaction(Reaction.parse(event));
    else if (type === 'typing') this.ofTyping(Typing.parse(event)).catch(() => {});
    else if (type === 'system_message') this.ofSystem(SystemMessage.parse(event), event);
  }

  /** It leaves the cursor to the next poll, since an earlier push may have been dropped. */
  take(message: SamaMessage): void {
    const { cid: channel, from } = message;
    if (isNotice(message)) void this.deps.context.receive(channel, () => this.toMove(message));
    else if (!this.isOwn(from)) {
      void this.deps.context.receiveMessage(channel, undefined, async () => ({
        type: 'message-created',
        channel,
        message: await this.deps.messages.toTree(message),
      }));
    }
  }

  private isOwn(userId: string): boolean {
    return userId === this.deps.messages.self().id;
  }

  /** The push has neither the files nor the time. */
  private ofEdit({ cid: channel, from, id }: z.infer<typeof Edit>): void {
    const { messages } = this.deps;
    if (this.isOwn(from)) return;
    void this.deps.context.receive(channel, async () => {
      const edited = await unlessRefused(messages.fetch(channel, id));
      return edited && { type: 'message-updated', channel, message: await messages.toTree(edited) };
    });
  }

  private ofDeletion({ cid: channel, from, ids }: z.infer<typeof Deletion>): void {
    for (const messageId of readable(ObjectId, ids)) {
      void this.deps.context.receive(channel, async () => {
        const operator = await this.deps.directory.people.get(from);
        return { type: 'message-deleted', channel, messageId, operator };
      });
    }
  }

  private ofReaction({ cid: channel, from, mid: messageId, add, remove }: z.infer<typeof Reaction>): void {
    if (this.isOwn(from)) return;
    const changes = [['reaction-added', add] as const, ['reaction-removed', remove] as const];
    for (const [type, id] of changes) {
      if (!id) continue;
      void this.deps.context.receive(channel, async () => {
        const user = await this.deps.directory.people.get(from);
        return { type, channel, messageId, emoji: { id }, user };
      });
    }
  }

  private async ofTyping({ cid: channel, from, status }: z.infer<typeof Typing>): Promise<void> {
    const { context, directory } = this.deps;
    if (status === 'stop' || this.isOwn(from) || !context.isBridged(channel)) return;
    await context.emit({ type: 'typing', channel, user: await directory.people.get(from) });
  }

  private async toMove({ cid, x }: SamaMessage): Promise<PlatformEvent | undefined> {
    const { directory } = this.deps;
    if (!x?.user) return undefined;
    const type = x.type === 'added_participant' ? 'guild-member-added' : 'guild-member-removed';
    const user = await directory.people.get(x.user._id);
    const guild = directory.known.has(cid) ? (await directory.locate(cid)).guild : { id: cid };
    return guild && notice(type, { guild, user, member: {} });
  }

  /** Any user can send one that looks like the server's, so the conversation itself is asked what has changed. */
  private ofSystem({ cid, x }: z.infer<typeof SystemMessage>, event: unknown): void {
    const { context, directory } = this.deps;
    if (!cid || !(x.conversation_created || x.conversation_updated || x.conversation_kicked)) {
      void context.receive('', async () => notice('internal', { _type: 'sama/system-message', _data: event }));
      return;
    }
    void context.receive('', async () => {
      const before = directory.known.get(cid);
      const now = await unlessRefused(directory.fetch(cid));
      if (now) context.retryRooms();
      else context.roomLost(cid);
      if (now && before && isDeepStrictEqual(now, before)) return undefined;
      const conversation = now ?? before;
      const guild = conversation && directory.toPlace(conversation).guild;
      return guild && notice(now ? (before ? 'guild-updated' : 'guild-added') : 'guild-removed', { guild });
    });
  }
}
