import { type Context, Echoes, notice, Recent } from '../../src/kit/index.js';
import { type Broker, PEER } from './broker.js';
import { timeOf } from './ids.js';
import { ChatMessage, Person, toTreeMessage, toUser } from './inbound.js';
import type { Messages } from './messages.js';
import { markOf } from './outbound.js';
import { checked, placeOf } from './rooms.js';

/** Turns what the broker pushes into events and echoes. */
export class Receiver {
  readonly echoes = new Echoes(PEER);
  /** Sends that were found in history. A late echo of one must not answer the next send of the same text. */
  readonly found = new Recent<true>(1000);

  constructor(
    private readonly context: Context,
    private readonly messages: Messages,
  ) {}

  listen(broker: Broker, room: string): void {
    const { guild } = placeOf(checked(room));
    broker.subscribe(`/topic/messages/${room}`, ({ body }) => this.heard(room, ChatMessage.parse(JSON.parse(body))));
    broker.subscribe(`/topic/participants/${room}`, ({ headers: { status }, body }) => {
      const user = toUser(Person.parse(JSON.parse(body)));
      const type = status === 'JOIN' ? 'guild-member-added' : 'guild-member-removed';
      if (user.id !== this.messages.self().id)
        void this.context.receive(room, notice(type, { guild, user, member: { user } }));
    });
    broker.subscribe(`/topic/action/${room}`, ({ headers: { action } }) => {
      if (action !== 'DELETE') return;
      void this.context.receive(room, notice('guild-removed', { guild }));
      this.context.roomLost(room);
    });
  }

  private heard(channel: string, message: ChatMessage): void {
    const { messageId: id, author, systemMessage } = message;
    if (systemMessage || this.found.has(id)) return;
    if (author.login === this.messages.self().id) {
      this.echoes.heard({ channel, id, createdAt: timeOf(id), mark: markOf(message) });
      return;
    }
    // The broker pushes from several threads, so one message can overtake another. History has them in order.
    this.context.readHistory(channel);
    void this.context.receiveMessage(channel, undefined, async () => ({
      type: 'message-created',
      channel,
      message: toTreeMessage(message),
    }));
  }
}
