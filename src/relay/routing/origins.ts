import type { Accounts } from '../../accounts/accounts.js';
import type { Author } from '../../adapter/contract.js';
import type { Signer } from '../../media/signer.js';
import { parseSnowflake, type Room } from '../../protocol/ids.js';
import type { Origin } from '../../protocol/origin.js';
import type { StoredMessage } from '../../store/messages.js';
import type { Tables } from '../../store/store.js';

/** Starts the key of an author whom another Roomspan named. No account has this name. */
const FEDERATED = '/federated';

function federatedSpeaker(key: string): string | undefined {
  const identity: unknown = JSON.parse(key);
  return Array.isArray(identity) && identity[0] === FEDERATED && typeof identity[1] === 'string'
    ? identity[1]
    : undefined;
}

/** Names messages, authors and reactors so that every Roomspan knows them again. Other relays store these names. */
export class Origins {
  readonly relay: string;

  constructor(
    private readonly signer: Signer,
    private readonly accounts: Pick<Accounts, 'get'>,
  ) {
    this.relay = signer.sign('relay');
  }

  of(message: Pick<StoredMessage, 'id' | 'origin' | 'revision' | 'author'>): Origin {
    const { key, platform } = message.author;
    const speaker = federatedSpeaker(key) ?? this.signer.sign('speaker', key);
    return { id: this.idOf(message), revision: message.revision, speaker, platform };
  }

  /** Signed, since whoever knows it can have the message posted. */
  idOf({ id, origin }: Pick<StoredMessage, 'id' | 'origin'>): string {
    return origin ?? `${this.relay}/${id}/${this.signer.sign('message', String(id))}`;
  }

  async find({ messages }: Tables, origin: Origin | undefined): Promise<StoredMessage | undefined> {
    if (!origin) return undefined;
    const id = parseSnowflake(origin.id.split('/')[1] ?? '');
    const isOwn = id !== undefined && origin.id === this.idOf({ id, origin: undefined });
    return (isOwn ? await messages.get(id) : undefined) ?? messages.withOrigin(origin.id);
  }

  /** One person has one ghost, by whichever way each of their messages comes. */
  authorOf(author: Author, origin: Origin | undefined): Author {
    if (!origin?.speaker) return author;
    return {
      ...author,
      key: JSON.stringify([FEDERATED, origin.speaker]),
      platform: origin.platform ?? author.platform,
    };
  }

  reactor({ account: name, channel }: Room, userId: string): string {
    const account = this.accounts.get(name);
    return this.reactorUnder(account?.lineage.stableName ?? name, channel, account?.stableUserId(userId) ?? userId);
  }

  reactorUnder(stableName: string, channel: string, stableUserId: string): string {
    return `${this.relay}/${this.signer.sign('reactor', JSON.stringify([stableName, channel, stableUserId]))}`;
  }

  isOwnReactor(reactor: string): boolean {
    return reactor.startsWith(`${this.relay}/`);
  }

  /** Whether an event reports what this relay asked for. */
  isEcho(origin: Origin | undefined): boolean {
    return origin?.via === this.relay;
  }
}
