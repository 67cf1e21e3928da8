import { z } from 'zod';
import type { Context } from '../../src/kit/index.js';
import { Message, type Update } from './objects.js';

const KEEP_MS = 30 * 86_400_000;
const MOST_PARTS = 10;

export const newMessageIn = (update: Update) => update.message ?? update.channel_post;

const albumOf = (message: Message | undefined) =>
  message?.media_group_id && `${message.chat.id}/${message.media_group_id}`;

/** The parts of each album among the updates, in order. */
export function albumsIn(updates: Update[]): Map<string, Message[]> {
  const albums = new Map<string, Message[]>();
  for (const message of updates.flatMap((update) => newMessageIn(update) ?? [])) {
    const album = albumOf(message);
    if (album) albums.set(album, [...(albums.get(album) ?? []), message]);
  }
  return albums;
}

/** Telegram does not say how many parts an album has. One that has stopped growing counts as whole. */
export function partsIfWhole(message: Message, now: Map<string, Message[]>, before: Map<string, Message[]>) {
  const album = albumOf(message);
  if (!album) return [message];
  const parts = now.get(album) ?? [message];
  const hasStopped = parts.at(-1)?.message_id === before.get(album)?.at(-1)?.message_id;
  return hasStopped || parts.length >= MOST_PARTS ? parts : undefined;
}

/** An album is one message, under its first part's id. Telegram reports an edit, reply or reaction for one part only. */
export class Albums {
  constructor(private readonly state: Context['state']) {}

  /** The id of the message that a part belongs to. */
  async firstOf(chat: string, id: string): Promise<string> {
    return (await this.state.get(`part/${chat}/${id}`, z.string())) ?? id;
  }

  async idsIn(chat: string, firstId: string): Promise<string[] | undefined> {
    return (await this.partsOf(chat, firstId))?.map(({ message_id }) => message_id);
  }

  /**
   * The parts of the message that begins with `first`, or nothing if an earlier message has it. They are the same when
   * an update comes again, so a part that came late is in a message of its own, and not in one dropped as a repeat.
   */
  async open(first: Message, seen: Message[]): Promise<Message[] | undefined> {
    if (!first.media_group_id) return [first];
    const { chat, message_id: firstId } = first;
    if ((await this.firstOf(chat.id, firstId)) !== firstId) return undefined;
    const later = seen.slice(seen.indexOf(first));
    const parts = (await this.partsOf(chat.id, firstId)) ?? later;
    await this.save(chat.id, firstId, parts);
    const point = ({ message_id }: Message) => this.state.set(`part/${chat.id}/${message_id}`, firstId, KEEP_MS);
    await Promise.all(parts.slice(1).map(point));
    return parts;
  }

  /** All parts, with this one as it is now. Nothing if the others are not known. */
  async revise(edited: Message): Promise<Message[] | undefined> {
    if (!edited.media_group_id) return [edited];
    const { chat, message_id } = edited;
    const firstId = await this.firstOf(chat.id, message_id);
    const parts = (await this.partsOf(chat.id, firstId))?.map((part) =>
      part.message_id === message_id ? edited : part,
    );
    if (parts) await this.save(chat.id, firstId, parts);
    return parts;
  }

  forget(chat: string, firstId: string): Promise<void> {
    return this.state.delete(`album/${chat}/${firstId}`);
  }

  private partsOf(chat: string, firstId: string): Promise<Message[] | undefined> {
    return this.state.get(`album/${chat}/${firstId}`, z.array(Message));
  }

  /** Without the parent, whose text must not outlast its deletion. */
  private save(chat: string, firstId: string, parts: Message[]): Promise<void> {
    const kept = parts.map((part) => ({ ...part, reply_to_message: undefined }));
    return this.state.set(`album/${chat}/${firstId}`, kept, KEEP_MS);
  }
}
