import type { Author } from '../../adapter/contract.js';
import { labelOf } from '../../markup/labels.js';
import { type Content, element } from '../../protocol/elements.js';
import type { Room } from '../../protocol/ids.js';
import type { Origin } from '../../protocol/origin.js';
import { type Parent, quoteLine } from './replies.js';

/** One revision of a message as it reads in one room, after the rules and with its ids translated. */
export interface Rendition {
  source: Room;
  isOriginal: boolean;
  author: Author | undefined;
  origin: Origin;
  body: Content;
  parent: Parent | undefined;
  /** Where threads lie within the room. */
  threadRoot: string | undefined;
  /** The name of its thread, in a room that cannot show it there. */
  threadLabel: string | undefined;
  /** When it was written, if it is so late that it has to say so. */
  lateSince: number | undefined;
  referrer: unknown;
}

/** What a late copy starts with. As an element, Discord and Stoat show the time in each reader's own zone. */
export function timeWritten({ lateSince }: Rendition, form: 'element' | 'text'): Content {
  if (lateSince === undefined) return [];
  const time = element('time', { datetime: new Date(lateSince).toISOString() });
  return form === 'text' ? [`[${labelOf(time)}] `] : ['[', time, '] '];
}

/** The whole of it as the room's event tells it, however many parts the platform needs. */
export function eventOf(rendition: Rendition) {
  const { author, parent, threadLabel, body } = rendition;
  const quoted = parent && !parent.id ? quoteLine(parent, undefined) : [];
  return {
    author,
    quote: parent?.id ? { ...parent, id: parent.id } : undefined,
    body: [
      ...quoted,
      ...timeWritten(rendition, 'text'),
      ...(threadLabel === undefined ? [] : [`[${threadLabel}] `]),
      ...body,
    ],
  };
}
