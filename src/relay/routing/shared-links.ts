import { lower } from '../../markup/lower.js';
import { toPlainText } from '../../markup/plain.js';
import type { Signer } from '../../media/signer.js';
import { filesIn } from '../../protocol/elements.js';
import { parseSnowflake } from '../../protocol/ids.js';
import { parseStored } from '../../protocol/parse.js';
import type { Tables } from '../../store/store.js';
import { hubOf } from '../room-context.js';
import type { Links } from './links.js';

const LONGEST_NAME = 40;

/** Short, signed links to a message's files, avatar and whole text. They end when the message is deleted. */
export class SharedLinks {
  constructor(
    private readonly tables: Tables,
    private readonly signer: Signer,
    private readonly links: Links,
    public publicUrl: string | undefined,
  ) {}

  /** The name at its end is only for people, and for clients that preview by extension. */
  toFile(messageId: bigint, url: string, name = ''): string | undefined {
    const ending = name
      .replace(/[^\w.-]+/g, '-')
      .slice(-LONGEST_NAME)
      .replace(/^[\W_]+|[\W_]+$/g, '');
    const signature = this.signer.sign('shared', String(messageId), url);
    return this.publicUrl && `${this.publicUrl}/shared/${messageId}/${signature}/${ending || 'file'}`;
  }

  toText(messageId: bigint): string | undefined {
    return this.toFile(messageId, '', 'message.txt');
  }

  async find(id: string, signature: string): Promise<{ url: string } | { text: string } | undefined> {
    const messageId = parseSnowflake(id);
    const message = messageId === undefined ? undefined : await this.tables.messages.get(messageId);
    if (!message || message.deleted) return undefined;
    const content = parseStored(message.content);
    const candidates = ['', message.author.avatar ?? '', ...filesIn(content).map(({ src }) => src)];
    const url = candidates.find((candidate) => this.signer.signed(signature, 'shared', id, candidate));
    if (url !== '') return url === undefined ? undefined : { url };
    // A link does not say which room it was posted in.
    const filter = this.links.strictestFilter(hubOf(message));
    if (filter.ignoresContent(message.content)) return undefined;
    return { text: toPlainText(lower(filter.content(content), [])) };
  }
}
