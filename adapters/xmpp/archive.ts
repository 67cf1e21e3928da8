import { randomUUID } from 'node:crypto';
import { attributeOf, Refused, type Stanza, splitJid, type Xmpp } from '../../src/kit/index.js';
import { NS } from './namespaces.js';
import type { Archived, Room } from './room.js';

/** Servers may give fewer. Prosody gives 50. */
const PAGE_SIZE = 100;

export interface Range {
  after?: string;
  /** If it is empty, the newest page. */
  before?: string;
  since?: number;
  most?: number;
}

export interface Page {
  /** Oldest first. */
  items: Archived[];
  isLast: boolean;
}

/** Reads rooms' archives, XEP-0313. */
export class Archive {
  /** By the id of the query. */
  private readonly queries = new Map<string, { room: Room; items: Archived[] }>();

  constructor(private readonly xmpp: () => Xmpp) {}

  async page(room: Room, { after, before, since, most = PAGE_SIZE }: Range): Promise<Page> {
    if (!room.hasArchive) throw new Refused('forbidden', 'the room has no archive; turn on archiving in its settings');
    const xmpp = this.xmpp();
    const { xml } = xmpp;
    const field = (name: string, value: string, type?: string) =>
      xml('field', { var: name, type }, xml('value', {}, value));
    const start = since === undefined ? [] : [field('start', new Date(since).toISOString())];
    const form = xml('x', { xmlns: NS.form, type: 'submit' }, field('FORM_TYPE', NS.archive, 'hidden'), ...start);
    const limits = Object.entries({ max: String(most), after, before }).flatMap(([name, value]) =>
      value === undefined ? [] : [xml(name, {}, value)],
    );
    const [queryid, items]: [string, Archived[]] = [randomUUID(), []];
    this.queries.set(queryid, { room, items });
    try {
      const query = xml('query', { xmlns: NS.archive, queryid }, form, xml('set', { xmlns: NS.paging }, ...limits));
      const end = (await xmpp.iq('set', query, room.id)).getChild('fin', NS.archive);
      return { items, isLast: items.length === 0 || /^(true|1)$/.test(attributeOf(end, 'complete') ?? '') };
    } finally {
      this.queries.delete(queryid);
    }
  }

  /** Pages from the start of the range on, or with `before` back from its end. */
  async *pages(room: Room, range: Range, read = (next: Range) => this.page(room, next)): AsyncGenerator<Archived[]> {
    const isBackwards = range.before !== undefined;
    for (let next = range; ; ) {
      const { items, isLast } = await read(next);
      const edge = items.at(isBackwards ? 0 : -1)?.id;
      // A server that cannot page gives the same again.
      if (edge === (isBackwards ? next.before : next.after)) return;
      yield items;
      if (isLast) return;
      next = isBackwards ? { ...range, before: edge } : { ...range, after: edge };
    }
  }

  /** Takes a message that may be the result of a query. */
  receive(stanza: Stanza): void {
    const result = stanza.getChild('result', NS.archive);
    const { room, items } = this.queries.get(attributeOf(result, 'queryid') ?? '') ?? {};
    const [id, forwarded] = [attributeOf(result, 'id'), result?.getChild('forwarded', NS.forward)];
    const message = forwarded?.getChild('message');
    if (!room || !id || !message || attributeOf(stanza, 'from') !== room.id) return;
    const at = Date.parse(attributeOf(forwarded?.getChild('delay', NS.delay), 'stamp') ?? '') || Date.now();
    const item = room.readArchived(message, id, at);
    // What is not the room's own still marks a place.
    items?.push(splitJid(attributeOf(message, 'from')).bare === room.id ? item : { ...item, act: undefined });
  }
}
