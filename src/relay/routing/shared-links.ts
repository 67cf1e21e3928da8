import { lower } from '../../markup/lower.js';
import { toPlainText } from '../../markup/plain.js';
import type { Signer } from '../../media/signer.js';
import { type Content, filesIn } from '../../protocol/elements.js';
import { parseSnowflake, type Room } from '../../protocol/ids.js';
import { parseStored } from '../../protocol/parse.js';
import type { StoredMessage } from '../../store/messages.js';
import type { Tables } from '../../store/store.js';
import { hubOf } from '../room-context.js';
import type { Views } from './view.js';

const LONGEST_NAME = 40;

/** Signed in place of a file's address. It names no account, which can be renamed. */
const textIn = ({ channel }: Room) => `text ${channel}`;

/** Short, signed links to a message's files, avatar and whole text. They end when the message is deleted. */
export class SharedLinks {
  constructor(
    private readonly tables: Tables,
    private readonly signer: Signer,
    private readonly views: Views,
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

  /** To the text as this room may see it. */
  toText(messageId: bigint, room: Room): string | undefined {
    return this.toFile(messageId, textIn(room), 'message.txt');
  }

  async find(id: string, signature: string): Promise<{ url: string } | { text: string } | undefined> {
    const messageId = parseSnowflake(id);
    const message = messageId === undefined ? undefined : await this.tables.messages.get(messageId);
    if (!message || message.deleted) return undefined;
    const isSigned = (what: string) => this.signer.signed(signature, 'shared', id, what);
    const files = filesIn(parseStored(message.content)).map(({ src }) => src);
    const url = [message.author.avatar ?? '', ...files].find((candidate) => candidate && isSigned(candidate));
    if (url) return { url };
    const content = await this.textOf(message, isSigned);
    return content && { text: toPlainText(lower(content, [])) };
  }

  private async textOf(message: StoredMessage, isSigned: (what: string) => boolean): Promise<Content | undefined> {
    const { links } = this.views;
    const linked = links.from(hubOf(message));
    // A link from before format 6 does not say which room it was posted in.
    if (isSigned('')) {
      const strictest = links.strictestFilter(hubOf(message));
      const filters = [strictest, ...linked.map(({ filter }) => filter)];
      const isIgnored = filters.every((filter) => filter.ignoresContent(message.content));
      return isIgnored ? undefined : strictest.content(parseStored(message.content));
    }
    const rooms = [...linked.map(({ to }) => to), ...(await this.tables.parts.everywhere(message.id))];
    const room = rooms.find((candidate) => isSigned(textIn(candidate)));
    return room && (await this.views.open(this.tables, message.id, { room, hub: room }))?.body();
  }
}
