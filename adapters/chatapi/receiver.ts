import { z } from 'zod';
import type { Context, PlatformEvent } from '../../src/kit/index.js';
import type { Api } from './api.js';
import type { Directory } from './directory.js';
import type { Messages } from './messages.js';
import { ChatMessage, Seq } from './objects.js';

const Frame = z.looseObject({ type: z.string(), room_id: z.string().optional() });
const Edit = ChatMessage.pick({ message_id: true, sender_id: true, content: true });
const Deletion = ChatMessage.pick({ message_id: true });
const Typing = z.object({ user_id: z.string(), action: z.string() });
const StreamEnd = z.object({ seq: Seq });

interface Dependencies {
  context: Context;
  api: Api;
  directory: Directory;
  messages: Messages;
  acknowledge(channel: string, seq: bigint): void;
}

/** Turns frames into events. The server may drop a message's frame, swap two, or push one again much later. */
export class Receiver {
  /** For each followed room, the `seq` up to which everything is in the inbox, or will be read from history. */
  private readonly reached = new Map<string, bigint>();

  constructor(private readonly deps: Dependencies) {}

  reset(): void {
    this.reached.clear();
  }

  /** `lastSeq` is the room's, as read since the socket opened. */
  follow(channel: string, lastSeq: bigint): void {
    this.reached.set(channel, lastSeq);
    if (lastSeq > 0n) this.acknowledgeOnceStored(channel, lastSeq);
  }

  receive(unread: unknown): void {
    const { api, directory, messages } = this.deps;
    const frame = Frame.parse(unread);
    const { type, room_id: channel } = frame;
    if (channel === undefined) return;
    if (type === 'message') {
      const message = ChatMessage.parse(frame);
      this.arrived(channel, message.seq, message);
    } else if (type === 'message.stream.end') {
      // A bot's reply is stored under another id than this frame's.
      this.arrived(channel, StreamEnd.parse(frame).seq, undefined);
    } else if (type === 'message.edited') {
      const [edit, now] = [Edit.parse(frame), Date.now()];
      if (api.isOwn(edit.sender_id)) return;
      void this.deps.context.receive(channel, async () => {
        const message = { ...(await messages.toTree({ ...edit, created_at: now })), updatedAt: now };
        return { type: 'message-updated', channel, message };
      });
    } else if (type === 'message.deleted') {
      const messageId = Deletion.parse(frame).message_id;
      void this.deps.context.receive(channel, { type: 'message-deleted', channel, messageId });
    } else if (type === 'typing') {
      const { user_id, action } = Typing.parse(frame);
      if (action !== 'start' || api.isOwn(user_id)) return;
      void this.deps.context.receive(channel, async () => ({
        type,
        channel,
        user: await directory.people.get(user_id),
      }));
    }
  }

  private arrived(channel: string, seq: bigint, message: ChatMessage | undefined): void {
    const { context, messages } = this.deps;
    if (!context.isBridged(channel)) {
      void context.receive(channel, async () => this.created(channel, message ?? (await messages.at(channel, seq))));
      return;
    }
    const reached = this.reached.get(channel);
    if (reached === undefined || seq <= reached) return;
    this.reached.set(channel, seq);
    if (message && seq === reached + 1n) {
      void context.receiveMessage(channel, { id: message.message_id, position: seq }, () =>
        this.created(channel, message),
      );
    } else {
      context.readHistory(channel);
    }
    this.acknowledgeOnceStored(channel, seq);
  }

  private async created(channel: string, message: ChatMessage | undefined): Promise<PlatformEvent | undefined> {
    if (!message || this.deps.api.isOwn(message.sender_id)) return undefined;
    return { type: 'message-created', channel, message: await this.deps.messages.toTree(message) };
  }

  private acknowledgeOnceStored(channel: string, seq: bigint): void {
    void this.deps.context.receive(channel, async () => void this.deps.acknowledge(channel, seq));
  }
}
