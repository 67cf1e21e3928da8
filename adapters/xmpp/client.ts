import {
  attributeOf,
  type Client,
  type Context,
  type Draft,
  type HistoryReader,
  type Input,
  type Limits,
  type List,
  type Place,
  type Posted,
  pageOf,
  portableEmoji,
  type Stanza,
  sha256,
  splitJid,
  TypingEnds,
  Unavailable,
  type User,
  type Voice,
  within,
  Xmpp,
} from '../../src/kit/index.js';
import { Archive } from './archive.js';
import { archiveReader } from './catch-up.js';
import { History } from './history.js';
import { Ledger } from './ledger.js';
import { loginOptions, withCure } from './login.js';
import { Members } from './members.js';
import { NS } from './namespaces.js';
import { Receiver } from './receiver.js';
import type { Login, Room } from './room.js';
import { Rooms, statusesIn } from './rooms.js';
import { Sender } from './sender.js';
import { folded, type Settings } from './settings.js';
import { Uploads } from './uploads.js';

const DISCOVERY_MS = 3000;

export class XmppClient implements Client {
  readonly history: HistoryReader;
  readonly rooms: Rooms;
  readonly members: Members;
  readonly sender: Sender;
  private readonly login: Login;
  private readonly archive: Archive;
  private readonly uploads: Uploads;
  private readonly receiver: Receiver;
  private readonly typing = new TypingEnds();
  private session: Xmpp | undefined;
  private failedLogins = 0;

  constructor(
    private readonly settings: Settings,
    private readonly context: Context,
  ) {
    const { jid, nick, room_passwords: passwords } = settings;
    const xmpp = () => this.xmpp;
    const idPrefix = `${sha256(`${context.relay} ${context.stableName}`).toString('hex', 0, 6)}-`;
    const login = { user: { id: jid, name: nick, is_bot: true }, nick, idPrefix };
    const [archive, ledger] = [new Archive(xmpp), new Ledger(context.state)];
    const rooms = new Rooms({ context, login, passwords, xmpp });
    [this.login, this.archive, this.rooms] = [login, archive, rooms];
    this.uploads = new Uploads(settings, xmpp, context);
    this.members = new Members(rooms, xmpp);
    this.receiver = new Receiver(context, ledger);
    this.sender = new Sender({ login, rooms, archive, ledger, uploads: this.uploads, xmpp });
    this.history = archiveReader({ context, rooms, archive, receiver: this.receiver, self: login.user });
  }

  async connect(ended: AbortSignal): Promise<User> {
    const { context, rooms } = this;
    const { ping_every } = this.settings;
    const options = await loginOptions(this.settings, this.failedLogins);
    ended.throwIfAborted();
    rooms.clear();
    const xmpp = new Xmpp({
      ...options,
      until: ended,
      receive: (stanza) => this.receive(stanza),
      unreadable: () => context.log.warn('a stanza that could not be read was skipped'),
      closed: (cause) => context.lost(withCure(cause)),
    });
    this.session = xmpp;
    await xmpp.online.catch((error: unknown) => {
      this.failedLogins++;
      throw withCure(error);
    });
    const selfPings = setInterval(() => {
      for (const room of rooms.joined) void rooms.isStillIn(room);
    }, ping_every).unref();
    xmpp.ended.addEventListener('abort', () => clearInterval(selfPings));
    await within(DISCOVERY_MS, this.uploads.discover(xmpp));
    return this.login.user;
  }

  async resolve(name: string): Promise<string> {
    return folded(name);
  }

  join(channel: string): Promise<void> {
    return this.rooms.join(channel);
  }

  async locate(channel: string): Promise<Place> {
    return this.rooms.place(channel);
  }

  limits(): Limits {
    return { fileBytes: this.uploads.maxBytes };
  }

  /** A reply names the id that the archive gave its parent. */
  async voice(channel: string): Promise<Voice> {
    return { id: 'bot', showsAuthor: false, replies: this.rooms.find(channel)?.hasArchive ?? true };
  }

  findPosted(draft: Draft, since: number): Promise<Posted[]> {
    return this.sender.find(draft, since);
  }

  messages(channel: string): History {
    return new History(this.archive, this.rooms.get(channel));
  }

  async reactors({ channel_id, message_id, emoji_id: id, next }: Input<'reaction.list'>): Promise<List<User>> {
    const { reactions } = await this.messages(channel_id).find(message_id);
    const users = [...reactions.values()].flatMap(({ user, emojis }) =>
      emojis.includes(portableEmoji({ id })) ? user : [],
    );
    return pageOf(users, (user) => user.id, next);
  }

  /** The sign must not be repeated. */
  async type(channel: string): Promise<void> {
    const { xmpp } = this;
    const { xml } = xmpp;
    const { id: to } = this.rooms.get(channel);
    const show = (state: string) =>
      xmpp.send(xml('message', { to, type: 'groupchat' }, xml(state, { xmlns: NS.chatStates })));
    if (!this.typing.isShown(to)) show('composing');
    this.typing.endSoon(to, async () => show('paused'));
  }

  private get xmpp(): Xmpp {
    if (!this.session || this.session.ended.aborted) throw new Unavailable('there is no connection to the XMPP server');
    return this.session;
  }

  private receive(stanza: Stanza): void {
    const { bare, resource: nick } = splitJid(attributeOf(stanza, 'from'));
    const room = this.rooms.find(bare);
    if (stanza.is('presence')) {
      if (room && nick) this.rooms.ofPresence(room, nick, stanza);
    } else if (attributeOf(stanza, 'type') === 'groupchat') {
      if (room?.isJoined) this.ofGroupchat(room, stanza);
    } else if (stanza.getChild('x', NS.invitation) ?? stanza.getChild('x', NS.occupant)?.getChild('invite')) {
      this.context.retryRooms();
    } else {
      this.archive.receive(stanza);
    }
  }

  private ofGroupchat(room: Room, stanza: Stanza): void {
    const { id: channel } = room;
    // Some rooms play their latest messages to whoever enters, although none were asked for.
    if (attributeOf(stanza.getChild('delay', NS.delay), 'from') === channel) return;
    const item = room.readLive(stanza);
    if (!item.nick && statusesIn(stanza).length > 0) this.rooms.describeAgain(room).catch(() => {});
    if (item.isOwn) this.sender.heard(item);
    else if (stanza.getChild('composing', NS.chatStates)) {
      this.context.emit({ type: 'typing', channel, user: item.user }).catch(() => {});
    }
    const id = this.receiver.idOf(item);
    const take = () => this.receiver.take(channel, id, item);
    // What the archive does not have cannot be left to be found there.
    if (item.id && room.hasArchive)
      void this.context.receiveMessage(channel, { id: item.id, position: BigInt(Math.floor(item.at)) }, take);
    else if (item.act) void this.context.receive(channel, take);
  }
}
