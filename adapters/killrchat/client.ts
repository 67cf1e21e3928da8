import { z } from 'zod';
import {
  type Author,
  type Client,
  type Context,
  type Draft,
  escapedPath,
  type HistoryReader,
  isRefusal,
  ownSince,
  type Place,
  type Posted,
  pagedReader,
  Refused,
  Rest,
  Unavailable,
  type User,
  type Voice,
  warnOfFrame,
} from '../../src/kit/index.js';
import { Broker, PEER } from './broker.js';
import { isRoomName } from './ids.js';
import { Person, toUser } from './inbound.js';
import { Messages } from './messages.js';
import { markOf, toPosting } from './outbound.js';
import { Receiver } from './receiver.js';
import { placeOf, Rooms } from './rooms.js';
import type { Settings } from './settings.js';

const Profile = Person.extend({ chatRooms: z.array(z.string()).nullish() });
/** What is not there is answered with 400, like any other mistake. */
const MISSING = /does not exist|cannot find/i;

export class KillrChatClient implements Client {
  readonly history: HistoryReader;
  readonly rooms: Rooms;
  readonly messages: Messages;
  private readonly rest: Rest;
  private readonly receiver: Receiver;
  private self: Person;
  private cookie = '';
  private broker: Broker | undefined;

  constructor(
    private readonly settings: Settings,
    private readonly context: Context,
  ) {
    const { api_url: base, login } = settings;
    this.self = { login, firstname: login, lastname: login };
    this.rest = new Rest({
      peer: PEER,
      base,
      headers: () => ({ cookie: this.cookie }),
      secrets: () => [this.cookie.split('=')[1]],
      failure: ({ status }, detail) =>
        status === 400 && MISSING.test(detail) ? new Refused('not_found', `${PEER}: ${detail}`) : undefined,
      unauthorized: () => context.lost(new Unavailable(`the ${PEER} session has expired`)),
    });
    this.rooms = new Rooms(this.rest, () => this.self);
    this.messages = new Messages(this.rest, () => toUser(this.self));
    this.receiver = new Receiver(context, this.messages);
    // Nothing confirms a subscription. Polling also keeps the session from expiring.
    this.history = pagedReader(context, this.messages, settings.poll_every);
  }

  async connect(ended: AbortSignal): Promise<User> {
    const { settings, context } = this;
    const cookie = await this.logIn();
    ended.throwIfAborted();
    this.cookie = cookie;
    const { chatRooms, ...self } = await this.profile(settings.login);
    ended.throwIfAborted();
    this.self = self;
    const unreadable = warnOfFrame(context.log);
    const broker = new Broker({ apiUrl: settings.api_url, cookie, unreadable, closed: context.lost }, ended);
    this.broker = broker;
    await broker.connected;
    for (const room of chatRooms?.filter(isRoomName) ?? []) this.receiver.listen(broker, room);
    return toUser(self);
  }

  async join(room: string): Promise<void> {
    this.listen(room);
    await this.rooms.enter(room).catch((error: unknown) => {
      if (!isRefusal(error, 'not_found')) throw error;
      throw new Refused('not_found', 'there is no such room; check its name, with its capitals, or create it');
    });
  }

  async locate(room: string): Promise<Place> {
    return placeOf(room);
  }

  async voice(_room: string, author: Author | undefined): Promise<Voice> {
    return { id: author ? 'named' : 'bot', showsAuthor: author !== undefined, replies: false };
  }

  async post(draft: Draft): Promise<Posted> {
    const { channel: room } = draft;
    const { ended } = this.listen(room);
    // The server would keep a message for a room that does not exist.
    if (!this.context.isBridged(room)) await this.rooms.fetch(room);
    const json = toPosting(draft, this.self);
    const send = () => this.rest.send('POST', escapedPath`/messages/${room}`, { json });
    return this.receiver.echoes.post(room, markOf(json), send, ended);
  }

  async findPosted(draft: Draft, since: number): Promise<Posted[]> {
    const mark = markOf(toPosting(draft, this.self));
    const own = (await ownSince(this.messages, draft.channel, since)).filter((entry) => entry.mark === mark);
    for (const { id } of own) this.receiver.found.set(id, true);
    return own.map(({ id, createdAt }) => ({ id, createdAt }));
  }

  /** Without the final slash, Spring takes what follows a dot for the format of its error. */
  async profile(login: string) {
    return this.rest.call('GET', escapedPath`/users/${login}/`, Profile);
  }

  private listen(room: string): Broker {
    if (!this.broker) throw new Unavailable(`there is no connection to ${PEER}`);
    this.receiver.listen(this.broker, room);
    return this.broker;
  }

  /** Gives the session's cookie. */
  private async logIn(): Promise<string> {
    const { api_url: base, login, password } = this.settings;
    const gate = new Rest({
      peer: PEER,
      base,
      secrets: () => [password],
      failure: ({ status }) => {
        if (status === 401) return new Refused('forbidden', `${PEER} refused the login; check login and password`);
        return status === 404 ? wrongAddress() : undefined;
      },
    });
    const { header } = await gate.send('POST', '/authenticate', {
      headers: { 'content-type': 'application/x-www-form-urlencoded' },
      body: String(new URLSearchParams({ j_username: login, j_password: password })),
    });
    const cookie = /^JSESSIONID=[^;\s]+/.exec(header('set-cookie') ?? '')?.[0];
    if (!cookie) throw wrongAddress();
    return cookie;
  }
}

function wrongAddress(): Unavailable {
  return new Unavailable(`api_url does not answer as ${PEER} does; it usually ends in /killrchat`);
}
