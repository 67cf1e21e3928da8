import { type Context, notice, singleLine } from '../../src/kit/index.js';
import type { Channels } from './channels.js';
import type { Line } from './connection.js';
import type { Identity } from './identity.js';
import { fromIrcText } from './inbound.js';
import { OwnMasks } from './own-masks.js';
import { DIRECT, isChannel } from './settings.js';

/** Passes what happens on the server to the core, and keeps the channels' members current. */
export class Receiver {
  readonly ownMasks: OwnMasks;

  constructor(
    private readonly context: Context,
    private readonly identity: Identity,
    private readonly channels: Channels,
    private readonly onKicked: (channel: string) => void,
  ) {
    this.ownMasks = new OwnMasks(context);
  }

  receive(line: Line): void {
    const { identity, channels, context, ownMasks } = this;
    const { command, nick, params } = line;
    const [first = '', second = ''] = params;
    const channel = identity.fold(first);
    switch (command) {
      case 'PRIVMSG':
      case 'NOTICE':
        if (!ownMasks.includeSenderOf(line)) this.ofMessage(line);
        break;
      case 'JOIN':
        if (identity.isSame(nick, identity.nick)) {
          channels.enter(channel);
          ownMasks.addSenderOf(line);
        }
        channels.add(channel, nick);
        this.ofMember('guild-member-added', channel, nick);
        break;
      case '353':
        for (const entry of params.at(-1)?.match(/\S+/g) ?? [])
          channels.add(identity.fold(params.at(-2) ?? ''), identity.nickIn(entry));
        break;
      case 'PART':
        this.ofLeaving(channel, nick);
        break;
      case 'KICK':
        this.ofLeaving(channel, second, line);
        break;
      case 'QUIT':
        for (const left of identity.isSame(nick, identity.nick) ? [] : channels.with(nick)) {
          if (ownMasks.includeSenderOf(line)) channels.remove(left, nick);
          else this.ofLeaving(left, nick);
        }
        break;
      case 'NICK':
        if (identity.isSame(first, identity.nick)) ownMasks.addSenderOf({ ...line, nick: first });
        for (const shared of channels.with(nick)) {
          channels.remove(shared, nick);
          channels.add(shared, first);
        }
        break;
      case 'INVITE':
        context.retryRooms();
    }
  }

  private ofMessage({ command, nick, ident, params: [target = '', text = ''], tags }: Line): void {
    const { identity, context } = this;
    // A notice to the bot comes from the server or its services, and "@#channel" is for operators' eyes only.
    const isDirect = command === 'PRIVMSG' && identity.isSame(target, identity.nick);
    const isFromServer = !nick || (!ident && nick.includes('.'));
    const content = (isDirect || isChannel(target)) && !isFromServer && fromIrcText(text);
    if (!content || identity.isSame(nick, identity.nick)) return;
    const channel = isDirect ? DIRECT + identity.fold(nick) : identity.fold(target);
    const isBot = command === 'NOTICE' || 'bot' in tags || 'draft/bot' in tags;
    const message = {
      id: typeof tags.msgid === 'string' && tags.msgid ? tags.msgid : context.nextId(),
      user: { ...identity.userOf(nick), is_bot: isBot || undefined },
      content,
      createdAt: Date.parse(String(tags.time)) || Date.now(),
    };
    void context.receive(channel, { type: 'message-created', channel, message });
  }

  private ofLeaving(channel: string, nick: string, kick?: Line): void {
    const { identity, channels, context } = this;
    channels.remove(channel, nick);
    this.ofMember('guild-member-removed', channel, nick, kick?.nick);
    if (!identity.isSame(nick, identity.nick)) return;
    channels.leave(channel);
    if (kick) context.log.warn(`${channel}: the bot was kicked by ${singleLine(kick.nick)}, and will join again`);
    this.onKicked(channel);
  }

  private ofMember(type: string, channel: string, nick: string, by?: string): void {
    const { identity } = this;
    if (identity.isSame(nick, identity.nick)) return;
    const operator = by ? identity.userOf(by) : undefined;
    void this.context.receive(
      channel,
      notice(type, { ...this.channels.place(channel), user: identity.userOf(nick), member: {}, operator }),
    );
  }
}
