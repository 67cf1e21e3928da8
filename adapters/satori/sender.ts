import { z } from 'zod';
import {
  type Context,
  type Draft,
  Id,
  type Input,
  isRefusal,
  type Origin,
  OutcomeUnknown,
  type Posted,
  Refused,
  type Removal,
} from '../../src/kit/index.js';
import { type Api, PEER } from './api.js';
import type { Files } from './files.js';
import type { Reader } from './inbound.js';
import { toWireContent } from './outbound.js';
import type { Remote } from './remote.js';

/** Some platforms give no ids. */
const Sent = z.array(z.object({ id: Id.optional(), created_at: z.number().optional() }));

/** Posts, edits and deletes. */
export class Sender {
  constructor(
    private readonly api: Api,
    private readonly remote: Remote,
    private readonly files: Files,
    private readonly reader: Reader,
    private readonly context: Context,
  ) {}

  /** Only a Roomspan is told where something came from. */
  stamp(origin: Origin | undefined): { _roomspan: Origin | undefined } {
    return { _roomspan: origin && this.remote.isRoomspan ? { ...origin, via: this.context.relay } : undefined };
  }

  async post(draft: Draft): Promise<Posted | undefined> {
    const { channel, referrer, origin, key } = draft;
    const params = {
      channel_id: channel,
      content: await this.contentOf(draft),
      referrer,
      ...this.stamp(origin),
    };
    const sent = this.reader.read(Sent, await this.api.call('message.create', params, key));
    // Another server has said that it worked, and a second try would post it again.
    if (!sent && this.remote.isRoomspan) throw new OutcomeUnknown(`${PEER} gave an answer of an unexpected shape`);
    const [id, ...companions] = (sent ?? []).flatMap((message) => message.id || []);
    return id === undefined ? undefined : { id, companions, createdAt: sent?.[0]?.created_at ?? Date.now() };
  }

  async edit(draft: Input<'message.update'>): Promise<unknown> {
    const { channel, messageId, origin, key } = draft;
    const content = await this.contentOf(draft);
    const params = { channel_id: channel, message_id: messageId, content, ...this.stamp(origin) };
    return this.api.call('message.update', params, key).catch((error: unknown) => {
      // There a 404 can also mean that the platform has no edits, and the message must not count as gone.
      if (!isRefusal(error, 'not_found') || this.remote.isRoomspan) throw error;
      throw new Refused('bad_request', `${PEER} cannot edit this message`);
    });
  }

  async remove({ channel, messageId, origin }: Removal): Promise<unknown> {
    return this.api.call('message.delete', { channel_id: channel, message_id: messageId, ...this.stamp(origin) });
  }

  /** Its files are uploaded first, which can take long. */
  private contentOf(draft: Draft): Promise<string> {
    return this.context.upload(undefined, () => toWireContent(draft, this.files));
  }
}
