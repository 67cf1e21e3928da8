import { randomBytes } from 'node:crypto';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { z } from 'zod';
import {
  type Author,
  type Context,
  messageOf,
  multipart,
  pause,
  Recent,
  type Rest,
  Serial,
  sha256,
  unlessRefused,
} from '../../src/kit/index.js';
import type { Directory } from './directory.js';
import { BifrostUser, Icon } from './inbound.js';
import { escapeHtml } from './outbound.js';

const LARGEST_AVATAR = 4 * 1024 * 1024;
const DEFAULT_ICON = '/images/Cat_Wumpus.svg';
/** Open pages fetch the list of users anew, and until then show a new one's message as by "Deleted User". */
const INTRODUCTION_MS = 500;

/** `avatar` is the address that its icon was copied from. */
const Ghost = z.object({ id: z.string(), avatar: z.string().optional() });

/** One Bifrost user for each person who is relayed. */
export class Ghosts {
  /** By author: those that have been seen to exist, and the name and avatar that they were given. */
  private readonly ready = new Recent<{ id: string; look: string }>(10_000);
  private readonly work = new Serial();

  constructor(
    private readonly rest: Rest,
    private readonly directory: Directory,
    private readonly context: Context,
  ) {}

  async has(userId: string): Promise<boolean> {
    return (await this.context.state.get(`ghost/${userId}`, z.boolean())) ?? false;
  }

  /** Call it when users may have been deleted. */
  doubt(): void {
    this.ready.clear();
  }

  idFor(author: Author): Promise<string> {
    return this.work.run(author.key, async () => {
      const [known, look] = [this.ready.get(author.key), JSON.stringify([author.name, author.avatar])];
      const id = known?.look === look ? known.id : await this.prepare(author);
      this.ready.set(author.key, { id, look });
      return id;
    });
  }

  private async prepare(author: Author): Promise<string> {
    const { state, relay, stableName } = this.context;
    const handle = sha256(JSON.stringify([relay, stableName, author.key])).toString('hex', 0, 16);
    const [email, name] = [`${handle}@roomspan.invalid`, escapeHtml(author.name)];
    const stored = await state.get(`author/${handle}`, Ghost);
    // Without a record, one may still have been made by a request whose answer was lost.
    const found = stored
      ? await unlessRefused(this.directory.user(stored.id), 'not_found')
      : (await this.directory.users()).find((user) => user.email === email);
    const kept = found && stored?.avatar;
    const copied = author.avatar && author.avatar !== kept ? await this.copyAvatar(author.avatar) : undefined;
    const keepsIcon = found && (author.avatar || !kept);
    const icon_id = copied ?? (keepsIcon ? found.icon_id : await this.makeIcon({ json: { url: DEFAULT_ICON } }));
    const id = found?.user_id ?? (await this.create({ name, email, icon_id }));
    const isStale = found && (found.name !== name || found.icon_id !== icon_id);
    // The address is part of a user's key, so an update has to repeat it.
    if (isStale) await this.rest.send('PUT', `/users/${id}`, { json: { name, icon_id, email: found.email } });
    await state.set(`ghost/${id}`, true);
    await state.set(`author/${handle}`, { id, avatar: copied ? author.avatar : author.avatar && kept });
    if (!found || isStale) await pause(INTRODUCTION_MS, this.context.stopped);
    return id;
  }

  /** Nobody is to sign in as it, so its password is forgotten. */
  private async create(fields: Omit<BifrostUser, 'user_id'>): Promise<string> {
    const json = { ...fields, password: randomBytes(24).toString('hex') };
    return (await this.rest.call('POST', '/users', BifrostUser, { json })).user_id;
  }

  /** No message is held up for want of an avatar. */
  private async copyAvatar(address: string): Promise<string | undefined> {
    try {
      const { stream, contentType } = await this.context.media.open(address, LARGEST_AVATAR);
      const bytes = await buffer(stream);
      const icon = { name: 'avatar', contentType, size: bytes.length, open: async () => Readable.from([bytes]) };
      return await this.makeIcon(multipart({ icon }));
    } catch (error) {
      this.context.log.warn(`an avatar was not copied: ${messageOf(error)}`);
      return undefined;
    }
  }

  private async makeIcon(call: Parameters<Rest['send']>[2]): Promise<string> {
    return (await this.rest.call('POST', '/icons', Icon, call)).icon_id;
  }
}
