import {
  type Context,
  type Entry,
  type PagedHistory,
  Recent,
  Refused,
  type TreeMessage,
  type User,
} from '../../src/kit/index.js';
import type { Api } from './api.js';
import { fromChatHtml } from './inbound.js';
import { type ChatMessage, partnerIn } from './objects.js';
import type { Roster } from './roster.js';

type HtmlEntry = Entry & { html: string };

/** What the server tells of the past: each public channel's latest texts at login, and pages of direct messages. */
export class Messages implements PagedHistory<HtmlEntry> {
  /** Takebacks and reactions name no channel. */
  readonly channels = new Recent<string>(10_000);
  private replayed: ChatMessage[] = [];
  /** All that the login has had, since history holds what it posted under earlier ones. */
  private readonly ownNames: Set<string>;

  constructor(
    private name: string,
    private readonly context: Context,
    private readonly api: Api,
    private readonly roster: Roster,
  ) {
    this.ownNames = new Set([name]);
  }

  self(): User {
    return this.roster.user(this.name);
  }

  loggedInAs(name: string): void {
    this.name = name;
    this.ownNames.add(name);
  }

  replay(messages: ChatMessage[]): void {
    this.replayed = messages;
    for (const { msgID, channel } of messages) this.channels.set(msgID, channel);
  }

  /** The server takes any id without looking where it belongs. */
  async requireIn(channel: string, id: string): Promise<void> {
    if (this.channels.get(id) === channel || (/^\d+$/.test(id) && (await this.context.isMapped(channel, id)))) return;
    throw new Refused('not_found', 'no such message has been seen in this channel');
  }

  async toTree({ msgID: id, username, message, timestamp }: ChatMessage): Promise<TreeMessage> {
    const content = await this.context.media.storeInline(fromChatHtml(message));
    return { id, user: this.roster.user(username), content, createdAt: timestamp ?? Date.now() };
  }

  async page(channel: string, { before }: { before?: HtmlEntry }): Promise<HtmlEntry[]> {
    const partner = partnerIn(channel);
    const messages = partner
      ? await this.api.directMessages(partner, before?.id)
      : this.replayed.filter((message) => message.channel === channel);
    return messages.map((message) => ({
      id: message.msgID,
      position: BigInt(message.msgID),
      html: message.message,
      createdAt: message.timestamp,
      isSilent: this.ownNames.has(message.username),
      toEvent: async () => ({ message: await this.toTree(message) }),
    }));
  }
}
