import { Refused, singleLine, Unavailable, type User } from '../../src/kit/index.js';
import { type Line, PEER } from './connection.js';
import type { Settings } from './settings.js';

const MOST_OTHER_NICKS = 20;
/** Every server allows a nick of this length. */
const SHORTEST_NICK_LIMIT = 9;
/** "~", the longest user name and the longest host. A server can change both without a word. */
const LONGEST_USER_AND_HOST = 1 + 10 + 1 + 63;
const FOLDED = { ascii: /[A-Z]/g, rfc1459: /[A-Z[\]\\^]/g, 'strict-rfc1459': /[A-Z[\]\\]/g };

/** Who the bot is on the server, and the server's rules for names and lines. */
export class Identity {
  nick: string;
  private isRegistered = false;
  private isAuthenticated = false;
  private otherNicks = 0;
  private userAndHost = LONGEST_USER_AND_HOST;
  private readonly supported = new Map<string, string>();

  constructor(private readonly settings: Settings) {
    this.nick = settings.nick;
  }

  /** The login keeps the configured nick as its id, whichever nick it has to use. */
  get user(): User {
    return { id: this.settings.nick, name: this.nick, is_bot: true };
  }

  get hasWantedNick(): boolean {
    return this.isSame(this.nick, this.settings.nick);
  }

  /** The server's rules stay, for what is named while it is away. */
  reset(): void {
    this.nick = this.settings.nick;
    this.isRegistered = false;
    this.isAuthenticated = false;
    this.otherNicks = 0;
  }

  /** The one spelling of a nick or channel that the server takes all others for. */
  fold(name: string): string {
    const mapping = (this.supported.get('CASEMAPPING') ?? 'rfc1459').replace('rfc1459-strict', 'strict-rfc1459');
    const letters = Object.entries(FOLDED).find(([known]) => known === mapping)?.[1];
    if (!letters) return name.normalize('NFC').toLowerCase();
    return name.replace(letters, (letter) => String.fromCharCode(letter.charCodeAt(0) + 32));
  }

  isSame(a: string, b: string): boolean {
    return this.fold(a) === this.fold(b);
  }

  /** Whoever holds the configured nick must not pass for the login. */
  userOf(nick: string): User {
    if (this.isSame(nick, this.nick)) return this.user;
    return { id: this.isSame(nick, this.settings.nick) ? `${nick}!other` : nick, name: nick };
  }

  /** A nick as NAMES lists it, without its rank and host. */
  nickIn(entry: string): string {
    const ranks = this.supported.get('PREFIX')?.split(')')[1] ?? '~&@%+';
    const start = [...entry].findIndex((character) => !ranks.includes(character));
    return entry.slice(start).split('!')[0] ?? '';
  }

  /** The bytes that are left for text in the line that others get. */
  roomFor(target: string): number {
    const longest = Math.max(512, Number(this.supported.get('LINELEN')) || 0);
    return longest - this.userAndHost - Buffer.byteLength(`:${this.nick}! PRIVMSG ${target} :\r\n`);
  }

  /** Follows the server's lines. Gives a nick to try if the last was taken, and throws if the login is refused. */
  learn({ command, nick, ident, hostname, params }: Line): string | undefined {
    const reason = singleLine(params.at(-1) ?? '');
    const isOwn = this.isSame(nick, this.nick);
    if (command === 'NICK' && isOwn) this.nick = params[0] ?? this.nick;
    if (command === 'JOIN' && isOwn) this.userAndHost = Math.max(LONGEST_USER_AND_HOST, `${ident}@${hostname}`.length);
    if (command === '005') {
      for (const [name = '', value = ''] of params.slice(1, -1).map((entry) => entry.split('=')))
        this.supported.set(name, value);
    }
    if (this.isRegistered) return undefined;
    switch (command) {
      case '900':
      case '903':
        this.isAuthenticated = true;
        return undefined;
      case '001':
        if (this.settings.sasl && !this.isAuthenticated)
          throw new Refused('forbidden', `${PEER} does not offer SASL PLAIN`);
        this.isRegistered = true;
        this.nick = params[0] ?? this.nick;
        return undefined;
      case '902':
      case '904':
      case '905':
        throw new Refused('forbidden', `${PEER} rejects the username or password under sasl (${reason})`);
      case '464':
        throw new Refused('forbidden', `${PEER} rejects the server password (${reason})`);
      case '465':
        throw new Refused('forbidden', `${PEER} has banned this host (${reason})`);
      case '432':
        if (this.otherNicks === 0) throw new Refused('bad_request', `${PEER} does not allow this nick (${reason})`);
        return this.nextNick();
      case '433':
      case '436':
      case '437':
        return this.nextNick();
      default:
        return undefined;
    }
  }

  private nextNick(): string {
    const wanted = this.settings.nick;
    if (++this.otherNicks > MOST_OTHER_NICKS) throw new Unavailable('the nick is in use, and so are those like it');
    const number = String(this.otherNicks);
    this.nick = this.otherNicks === 1 ? `${wanted}_` : wanted.slice(0, SHORTEST_NICK_LIMIT - number.length) + number;
    return this.nick;
  }
}
