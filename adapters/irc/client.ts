import {
  Backoff,
  type Channel,
  type Client,
  type Context,
  type Draft,
  type Limits,
  type Params,
  type Place,
  type Posted,
  RateLimited,
  Refused,
  singleLine,
  Unavailable,
  type User,
} from '../../src/kit/index.js';
import { Channels } from './channels.js';
import { Connection, type Line, PEER } from './connection.js';
import { Identity } from './identity.js';
import { asAction, toIrcText } from './outbound.js';
import { Receiver } from './receiver.js';
import { DIRECT, isNick, type Settings } from './settings.js';

const LONGEST_REJOIN_MS = 300_000;
const KICKS_FORGOTTEN_MS = 600_000;
const THROTTLED_MS = 5000;
/** 422 only says that there is no message of the day, and the others concern a nick. */
const ERROR = /^(?!422|43[0-8])([45]\d\d|707|716|FAIL)$/;
const THROTTLED = /^(439|707)$/;
const UNKNOWN_TARGET = /^(401|403|441)$/;
export const JOIN_CURES: Record<string, string> = {
  '473': 'invite the bot',
  '474': "lift the bot's ban",
  '475': "put the channel's key in channel_keys",
  '477': 'register the nick, and set sasl or on_connect',
};

const targetOf = (channel: string) => (channel.startsWith(DIRECT) ? channel.slice(DIRECT.length) : channel);

function requireSuccess(replies: Line[]): void {
  const error = replies.find(({ command }) => ERROR.test(command));
  if (!error) return;
  if (THROTTLED.test(error.command)) throw new RateLimited(THROTTLED_MS);
  const cure = JOIN_CURES[error.command];
  const text = `${PEER} answered ${error.command}: ${singleLine(error.params.at(-1) ?? '')}${cure ? `; ${cure}` : ''}`;
  throw new Refused(UNKNOWN_TARGET.test(error.command) ? 'not_found' : 'forbidden', text);
}

export class IrcClient implements Client {
  readonly channels: Channels;
  private readonly identity: Identity;
  private readonly receiver: Receiver;
  /** A channel that the bot founds gets its name as the config spells it. */
  private readonly spellings = new Map<string, string>();
  private readonly kicks = new Map<string, { backoff: Backoff; rejoinAt: number }>();
  private connection: Connection | undefined;

  constructor(
    private readonly settings: Settings,
    private readonly context: Context,
  ) {
    this.identity = new Identity(settings);
    this.channels = new Channels(this.identity);
    this.receiver = new Receiver(context, this.identity, this.channels, (channel) => this.kickedFrom(channel));
  }

  async connect(signal: AbortSignal): Promise<User> {
    const { identity, settings, context } = this;
    await this.receiver.ownMasks.load();
    signal.throwIfAborted();
    identity.reset();
    this.channels.clear();
    const connection = await new Promise<Connection>((resolve, reject) => {
      const opened: Connection = new Connection(
        settings,
        {
          receive: (line) => {
            try {
              const otherNick = identity.learn(line);
              if (otherNick) opened.send('NICK', otherNick);
            } catch (error) {
              reject(error);
            }
            if (line.command === '001') resolve(opened);
            const isFreed = /^(QUIT|NICK)$/.test(line.command) && identity.isSame(line.nick, settings.nick);
            if (isFreed && !identity.hasWantedNick) opened.ask('NICK', settings.nick).catch(() => {});
            this.receiver.receive(line);
          },
          unreadable: (cause) => context.log.warn(`a line was skipped: ${cause}`),
          closed: (cause) => {
            reject(cause);
            if (this.connection === opened) context.lost(cause);
          },
        },
        context.sendQueue(),
      );
      this.connection = opened;
    });
    // The server's rules follow its welcome.
    await connection.ask();
    for (const [index, words] of settings.on_connect.entries()) {
      const replies = await connection.ask(...words.map((word) => word.replaceAll('{nick}', () => identity.nick)));
      // Neither the line nor the answer is shown, since either can hold a password.
      const error = replies.find(({ command }) => ERROR.test(command));
      if (error) context.log.warn(`${PEER} answered line ${index + 1} of on_connect with ${error.command}`);
    }
    connection.keepAlive(() => (identity.hasWantedNick ? [] : ['NICK', settings.nick]));
    if (!identity.hasWantedNick)
      context.log.warn(`${settings.nick} is in use, so the bot is ${identity.nick} until it is free`);
    return identity.user;
  }

  async disconnect(): Promise<void> {
    const { connection } = this;
    this.connection = undefined;
    await connection?.quit();
  }

  async resolve(name: string): Promise<string> {
    const channel = this.identity.fold(name);
    if (this.context.isBridged(name)) this.spellings.set(channel, name);
    return channel;
  }

  async join(channel: string): Promise<void> {
    if (channel.startsWith(DIRECT) || this.channels.has(channel)) return;
    const waitMs = (this.kicks.get(channel)?.rejoinAt ?? 0) - Date.now();
    if (waitMs > 0) throw new RateLimited(waitMs);
    const keys = Object.entries(this.settings.channel_keys).flatMap(([name, key]) =>
      this.identity.isSame(name, channel) ? key : [],
    );
    const replies = await this.ask('JOIN', this.spellings.get(channel) ?? channel, ...keys.slice(0, 1));
    if (this.channels.has(channel)) return;
    requireSuccess(replies);
    throw new Unavailable(`${PEER} has not let the bot in`);
  }

  async locate(channel: string): Promise<Place> {
    return this.channels.place(channel);
  }

  /** Any line may be an action, so there is always room for that. */
  limits(channel: string): Limits {
    return { length: this.identity.roomFor(targetOf(channel)) - asAction('').length };
  }

  async post({ channel, content, isAction }: Draft): Promise<Posted> {
    const requireJoined = () => {
      const isOut = !channel.startsWith(DIRECT) && this.context.isBridged(channel) && !this.channels.has(channel);
      if (isOut) throw new Unavailable('the bot is not in the channel');
    };
    const text = toIrcText(content);
    requireJoined();
    const replies = await this.ask('PRIVMSG', targetOf(channel), isAction ? asAction(text) : text);
    // A kick can cross the line on the wire.
    if (replies.some(({ command }) => ERROR.test(command))) requireJoined();
    requireSuccess(replies);
    return { id: this.context.nextId(), createdAt: Date.now() };
  }

  openDirect(nick: string): Channel {
    if (!isNick(nick)) throw new Refused('not_found', 'user_id: that is no nick');
    return this.channels.place(DIRECT + this.identity.fold(nick)).channel;
  }

  async kick({ guild_id, user_id, permanent }: Params<'guild.member.kick'>): Promise<void> {
    const { id } = this.channels.joined(guild_id).channel;
    const nick = this.channels.member(guild_id, user_id).user?.name ?? user_id;
    if (permanent) requireSuccess(await this.ask('MODE', id, '+b', `${nick}!*@*`));
    requireSuccess(await this.ask('KICK', id, nick));
  }

  private async ask(command: string, ...params: string[]): Promise<Line[]> {
    if (!this.connection) throw new Unavailable(`there is no connection to ${PEER}`);
    return this.connection.write(command, ...params);
  }

  /** A bot that is kicked as soon as it enters comes back ever more slowly. */
  private kickedFrom(channel: string): void {
    const earlier = this.kicks.get(channel);
    const backoff = earlier && Date.now() - earlier.rejoinAt < KICKS_FORGOTTEN_MS ? earlier.backoff : new Backoff();
    this.kicks.set(channel, { backoff, rejoinAt: Date.now() + backoff.next(LONGEST_REJOIN_MS) });
    this.context.roomLost(channel);
  }
}
