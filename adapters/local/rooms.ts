import { z } from 'zod';
import {
  type Context,
  type HistoryEntry,
  type PageSource,
  parseSnowflake,
  parseStored,
  Refused,
  serializeContent,
  type TreeMessage,
  User,
} from '../../src/adapter/index.js';

/** A history entry's data. It is stored, so its shape is part of the database format. */
const Stored = z.object({
  user: User,
  content: z.string(),
  createdAt: z.number(),
  updatedAt: z.number().optional(),
  /** Where a copy's author wrote it. */
  platform: z.string().optional(),
});

export type LocalMessage = TreeMessage & { platform?: string };

export function toEntry({ id, content, ...rest }: LocalMessage): HistoryEntry {
  return { id, data: JSON.stringify({ ...rest, content: serializeContent(content) }) };
}

export function fromEntry({ id, data }: HistoryEntry): LocalMessage {
  const stored = Stored.parse(JSON.parse(data));
  return { ...stored, id, content: parseStored(stored.content) };
}

export const noSuchMessage = () => new Refused('not_found', 'this room has no message with that id');

/** Reads the stored rooms. */
export class LocalRooms {
  constructor(private readonly context: Context) {}

  async find(room: string, id: string): Promise<LocalMessage | undefined> {
    const entry = await this.context.history.get(room, id);
    return entry && fromEntry(entry);
  }

  history(room: string): PageSource<LocalMessage> {
    return {
      get: async (id) => (await this.find(room, id)) ?? Promise.reject(noSuchMessage()),
      read: async (direction, anchor, count) => {
        if (anchor !== undefined && parseSnowflake(anchor) === undefined) {
          throw new Refused('bad_request', 'next: not a token of this list');
        }
        return (await this.context.history.page(room, direction, anchor, count)).map(fromEntry);
      },
    };
  }
}
