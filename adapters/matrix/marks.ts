import { z } from 'zod';
import {
  type Context,
  type List,
  type PageSource,
  type Params,
  pageOf,
  portableEmoji,
  Serial,
  sha256,
  type TreeMessage,
  type User,
  unlessRefused,
} from '../../src/kit/index.js';
import { type Homeserver, path } from './homeserver.js';
import { annotationOf, MatrixEvent } from './inbound.js';
import type { Members } from './members.js';
import { MatrixRefusal } from './requests.js';

export const PINNED = 'm.room.pinned_events';
const Relations = z.object({ chunk: z.array(MatrixEvent), next_batch: z.string().optional() });
export const Pins = z.looseObject({ pinned: z.array(z.string()).catch([]) });

/** Reactions and pins. */
export class Marks {
  private readonly pinChanges = new Serial();

  constructor(
    private readonly homeserver: Homeserver,
    private readonly members: Members,
    private readonly context: Context,
    private readonly history: (room: string) => PageSource<TreeMessage>,
  ) {}

  async react({ channel_id: room, message_id: event_id, emoji_id: key }: Params<'reaction.create'>): Promise<void> {
    await this.history(room).get(event_id);
    const endpoint = path`/v3/rooms/${room}/send/m.reaction/${this.context.nextId()}`;
    const body = { 'm.relates_to': { rel_type: 'm.annotation', event_id, key } };
    await this.homeserver.call('PUT', endpoint, z.unknown(), { body }).catch((error: unknown) => {
      if (!(error instanceof MatrixRefusal && error.errcode === 'M_DUPLICATE_ANNOTATION')) throw error;
    });
  }

  /** Without a sender, everyone's. */
  async unreact(params: Params<'reaction.clear'>, sender?: string): Promise<void> {
    for (const { event_id, sender: by } of await this.annotations(params)) {
      if (sender !== undefined && by !== sender) continue;
      const endpoint = path`/v3/rooms/${params.channel_id}/redact/${event_id}/${sha256(event_id).toString('hex', 0, 12)}`;
      await this.homeserver.call('PUT', endpoint, z.unknown(), { body: {} });
    }
  }

  async reactors(params: Params<'reaction.list'>): Promise<List<User>> {
    const senders = new Set((await this.annotations(params)).map(({ sender }) => sender));
    const page = pageOf([...senders], (id) => id, params.next);
    return { ...page, data: await Promise.all(page.data.map((id) => this.members.user(params.channel_id, id))) };
  }

  pin({ channel_id: room, message_id: id }: Params<'pin.create'>, isPinned: boolean): Promise<void> {
    return this.pinChanges.run(room, async () => {
      const content = (await this.homeserver.state(room, PINNED, Pins)) ?? { pinned: [] };
      if (isPinned) await this.history(room).get(id);
      if (content.pinned.includes(id) === isPinned) return;
      const pinned = isPinned ? [...content.pinned, id] : content.pinned.filter((other) => other !== id);
      await this.homeserver.setState(room, PINNED, { ...content, pinned });
    });
  }

  async pins(room: string): Promise<List<TreeMessage>> {
    const data: TreeMessage[] = [];
    for (const id of (await this.homeserver.state(room, PINNED, Pins))?.pinned ?? []) {
      const message = await unlessRefused(this.history(room).get(id));
      if (message) data.unshift(message);
    }
    return { data };
  }

  private async annotations({ channel_id, message_id, emoji_id }: Params<'reaction.clear'>): Promise<MatrixEvent[]> {
    const endpoint = path`/v1/rooms/${channel_id}/relations/${message_id}/m.annotation/m.reaction`;
    const isWanted = (key: string) =>
      emoji_id === undefined || portableEmoji({ id: key }) === portableEmoji({ id: emoji_id });
    const found: MatrixEvent[] = [];
    let from: string | undefined;
    do {
      const page = await this.homeserver.call('GET', endpoint, Relations, {
        query: { limit: '100', ...(from && { from }) },
      });
      found.push(...page.chunk.filter((event) => isWanted(annotationOf(event)?.key ?? '')));
      from = page.next_batch === from ? undefined : page.next_batch;
    } while (from);
    return found;
  }
}
