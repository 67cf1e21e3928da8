import { z } from 'zod';
import {
  badPageToken,
  type Context,
  type History,
  type HistoryEntry,
  type PageSource,
  parseSnowflake,
  parseStored,
  Refused,
  serializeContent,
  type TreeMessage,
  User,
} from '../../src/kit/index.js';

/** A history entry's data. It is stored, so its shape is part of the database format. */
const Stored = z.object({
  user: User,
  content: z.string(),
  createdAt: z.number(),
  updatedAt: z.number().optional(),
  /** Where a copy's author wrote it. */
  platform: z.string().optional(),
  reactions: z.array(z.object({ emoji: z.string(), users: z.array(User) })).optional(),
  isPinned: z.boolean().optional(),
});

export type LocalMessage = TreeMessage & Pick<z.infer<typeof Stored>, 'platform' | 'reactions' | 'isPinned'>;

export function toEntry({ id, content, ...rest }: LocalMessage): HistoryEntry {
  return { id, data: JSON.stringify({ content: serializeContent(content), ...rest }) };
}

function fromEntry({ id, data }: HistoryEntry): LocalMessage {
  const stored = Stored.parse(JSON.parse(data));
  return { ...stored, id, content: parseStored(stored.content) };
}

export const noSuchMessage = () => new Refused('not_found', 'this room has no message with that id');

/** A change to a stored message. It reads inside the transaction, so that it undoes no other. */
export function amend(room: string, id: string, changed: (message: LocalMessage) => LocalMessage) {
  return async (history: History): Promise<void> => {
    const entry = await history.get(room, id);
    if (!entry) throw noSuchMessage();
    await history.replace(room, toEntry(changed(fromEntry(entry))));
  };
}

/** The stored rooms. */
export class LocalRooms {
  constructor(private readonly context: Context) {}

  async find(room: string, id: string): Promise<LocalMessage | undefined> {
    const entry = await this.context.history.get(room, id);
    return entry && fromEntry(entry);
  }

  async isMuted(room: string): Promise<boolean> {
    return (await this.context.state.get(`muted/${room}`, z.literal(true))) ?? false;
  }

  mute(room: string, durationMs: number): Promise<void> {
    const { state } = this.context;
    return durationMs > 0 ? state.set(`muted/${room}`, true, durationMs) : state.delete(`muted/${room}`);
  }

  history(room: string): PageSource<LocalMessage> {
    return {
      get: async (id) => (await this.find(room, id)) ?? Promise.reject(noSuchMessage()),
      read: async (direction, anchor, count) => {
        if (anchor !== undefined && parseSnowflake(anchor) === undefined) throw badPageToken();
        return (await this.context.history.page(room, direction, anchor, count)).map(fromEntry);
      },
    };
  }
}
