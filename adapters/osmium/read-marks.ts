import type { Gateway } from './gateway.js';
import { chatOf } from './ids.js';

/** One mark stands for all messages before it, so those of a burst share one. */
const GATHER_MS = 1000;

/** Tells Osmium how far the account has read. A mark that fails is made up for by the next. */
export class ReadMarks {
  private readonly due = new Map<string, string>();

  constructor(private readonly gateway: Gateway) {}

  note(channel: string, messageId: string): void {
    if (!this.due.has(channel)) setTimeout(() => this.send(channel), GATHER_MS).unref();
    this.due.set(channel, messageId);
  }

  private send(channel: string): void {
    const mark_chat_read = { chat_ref: chatOf(channel), message_id: this.due.get(channel) };
    this.due.delete(channel);
    this.gateway.act({ mark_chat_read }).catch(() => {});
  }
}
