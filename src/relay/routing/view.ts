import type { Author, Voice } from '../../adapter/contract.js';
import { labelOf } from '../../markup/labels.js';
import { excerptOf, toPlainText } from '../../markup/plain.js';
import { singleLine } from '../../markup/text.js';
import { type Content, type Element, rewrite } from '../../protocol/elements.js';
import { type Room, roomName } from '../../protocol/ids.js';
import type { Origin } from '../../protocol/origin.js';
import { parseStored } from '../../protocol/parse.js';
import { serializeContent } from '../../protocol/serialize.js';
import { ROOT_LABEL, type StoredMessage, type Thread } from '../../store/messages.js';
import type { Tables, Transaction } from '../../store/store.js';
import { isOriginalIn, isPersona } from '../authors.js';
import { isGroup, type Parent } from '../render/replies.js';
import { hubOf, type RoomContext } from '../room-context.js';
import type { Filter } from './filter.js';
import type { Link, Links, RoomRules } from './links.js';
import type { Origins } from './origins.js';

// The one door for text: whatever shows a stored message in a room, in its events or in a list reads it through a view.

const UNNAMED_THREAD = 'thread';

/** A stored message without anything that a person wrote. */
export type MessageFacts = Omit<StoredMessage, 'content' | 'author' | 'quote' | 'thread'> & {
  thread?: Pick<Thread, 'root' | 'hub'>;
};

type Viewer = Pick<RoomContext, 'room' | 'hub'>;

const lettersOf = (text: string) => text.replace(/[^\p{L}\p{N}]/gu, '');

/** Opens views. */
export class Views {
  constructor(
    readonly links: Links,
    readonly origins: Origins,
  ) {}

  /** `quotedIn` is the room of a message that carries some of this one's text to the viewer. */
  async open(tables: Tables, messageId: bigint, viewer: Viewer, quotedIn?: Room): Promise<MessageView | undefined> {
    const message = await tables.messages.get(messageId);
    return (
      message && new MessageView(this, tables, message, viewer, await this.wayOf(tables, message, viewer, quotedIn))
    );
  }

  /** For text that was written in `source`, and is no message. */
  filterOf(source: Room, { hub }: Viewer): Filter {
    if (roomName(source) === roomName(hub)) return this.links.strictestFilter();
    return this.links.between(source, hub)?.filter ?? this.links.strictestFilter(source);
  }

  private async wayOf(
    tables: Tables,
    message: StoredMessage,
    viewer: Viewer,
    quotedIn: Room | undefined,
  ): Promise<Partial<Link> & { filter: Filter }> {
    const { links } = this;
    const home = hubOf(message);
    if (isOriginalIn(viewer.room, message) || roomName(home) === roomName(viewer.hub))
      return { filter: links.strictestFilter() };
    const direct = links.between(home, viewer.hub);
    if (direct) return direct;
    const entrances = await tables.entrances.of(message.id);
    // Where another Roomspan showed it, it is that room's own text.
    const read = entrances.filter(({ posted }) => !posted);
    if (read.some((entrance) => roomName(entrance) === roomName(viewer.hub)))
      return { filter: links.strictestFilter() };
    const onward = read.map((entrance) => links.between(entrance, viewer.hub)).find(Boolean);
    if (onward) return onward;
    // Where it was asked for by its origin, it keeps the rules of the room where it began.
    const asked = entrances.filter((entrance) => links.between(entrance, viewer.hub));
    const carriers = quotedIn && roomName(quotedIn) !== roomName(viewer.hub) ? [quotedIn, ...asked] : asked;
    return { ...(asked[0] && links.between(asked[0], viewer.hub)), filter: links.strictestFilter(home, ...carriers) };
  }
}

/** A message as one room may see it. */
export class MessageView {
  readonly facts: MessageFacts;
  /** The viewer's rules for what it is shown. */
  readonly rules: RoomRules;
  /** The `label` of the room that it comes from. */
  readonly label: string | undefined;
  private readonly filter: Filter;
  private readonly generation: number;
  /** The other messages whose text this view has shown. */
  private readonly related: StoredMessage[] = [];
  private hides: boolean | undefined;

  constructor(
    private readonly views: Views,
    private readonly tables: Tables,
    private readonly message: StoredMessage,
    private readonly viewer: Viewer,
    way: Partial<Link> & { filter: Filter },
  ) {
    this.facts = message;
    this.rules = way.target ?? views.links.rulesOf(viewer.hub);
    this.label = way.source?.label;
    this.filter = way.filter;
    this.generation = views.links.generation;
  }

  get origin(): Origin {
    return this.views.origins.of(this.message);
  }

  get author(): Author {
    return this.filter.author(this.message.author);
  }

  /** Whether `ignore` keeps it, as it reads now, from the room. */
  get isIgnored(): boolean {
    this.hides ??= this.filter.ignoresPerson(this.message.author) || this.filter.ignoresContent(this.message.content);
    return this.hides;
  }

  /** In its own room, what the login said without `<author>` is simply the login's. */
  authorIn(room: Room): Author | undefined {
    return this.message.source === 'api' && isOriginalIn(room, this.message) ? undefined : this.author;
  }

  /** Its text now, or the revision that is given as stored. Undefined if that is ignored. */
  body(revision?: string): Content | undefined {
    const { filter, message } = this;
    const isIgnored =
      revision === undefined ? this.isIgnored : filter.ignoresPerson(message.author) || filter.ignoresContent(revision);
    return isIgnored ? undefined : filter.content(parseStored(revision ?? message.content));
  }

  /** Its text inside another message's quote, where nobody is mentioned anew, and no id may give a name away. */
  quotedBody(): Content | undefined {
    const body = this.body();
    const isText = (node: Element) => node.type === 'at' && (isGroup(node) || this.filter.hidesNames);
    return body && rewrite(body, (node) => (isText(node) ? [labelOf(node)] : undefined));
  }

  /** For a name that its file's host has given. */
  fileName(name: string): string {
    return this.filter.text(name);
  }

  /** Its author and first words. Nothing if it is ignored. */
  summary(): Parent {
    const body = this.body();
    if (!body) return {};
    return { authorName: this.author.name, excerpt: this.message.deleted ? '(deleted)' : excerptOf(body) };
  }

  /** What it replies to. That has no id in a room that never had it, or has it no more. */
  async parentIn(room: Room): Promise<Parent | undefined> {
    const { message, tables } = this;
    if (!message.quote) return undefined;
    const atHome = isOriginalIn(room, message);
    const quoted = await tables.parts.find(message, message.quote.id);
    const parent = quoted && (await this.openRelated(quoted.messageId));
    if (!parent) return { ...this.filter.quote(message.quote), id: atHome ? message.quote.id : undefined };
    const parts = atHome ? [quoted] : await tables.parts.of(parent.facts.id, room);
    const id = parent.facts.deleted ? undefined : parts.find((part) => !part.removed)?.platformId;
    return { ...parent.summary(), id };
  }

  /** The parent as the original's room names it. */
  get quotedId(): string | undefined {
    return this.message.quote?.id;
  }

  async threadName(): Promise<string | undefined> {
    const { thread } = this.message;
    if (!thread) return undefined;
    const root = await this.openRelated(BigInt(thread.root));
    const namedIn = thread.namedIn ?? hubOf(root?.facts ?? this.message);
    const mayShowTitle = thread.name && !root?.isGivenAwayBy(thread.name);
    const title = mayShowTitle ? this.views.filterOf(namedIn, this.viewer).excerpt(thread.name) : undefined;
    return singleLine(title ?? '') || root?.firstWords() || UNNAMED_THREAD;
  }

  /** False once anything that it has shown was edited or deleted, or the rules were reloaded. */
  async isCurrent({ messages }: Transaction): Promise<boolean> {
    for (const message of [this.message, ...this.related]) if (!(await messages.isUnchanged(message))) return false;
    return this.generation === this.views.links.generation;
  }

  /** Lets others mention the author of a copy: by the id in its `<author>`, and by the user that stands for them. */
  async noteAuthor({ people }: Transaction, voice: Voice): Promise<void> {
    const { account, author, source, origin } = this.message;
    if ((source !== 'platform' && !origin) || isPersona(author)) return;
    const { id } = this.author;
    for (const alias of voice.isPersonal ? [id, voice.id] : [id]) await people.note(account, alias, author);
  }

  private async openRelated(messageId: bigint): Promise<MessageView | undefined> {
    const view = await this.views.open(this.tables, messageId, this.viewer, hubOf(this.message));
    if (view) this.related.push(view.message);
    return view;
  }

  private firstWords(): string {
    const body = this.body() ?? [];
    return excerptOf(body[0] === ROOT_LABEL ? body.slice(1) : body);
  }

  /** Discord offers a message's first words as its thread's title, where no pattern may match them any more. */
  private isGivenAwayBy(title: string): boolean {
    if (this.message.deleted) return this.filter.hidesText || this.isIgnored;
    const written = parseStored(this.message.content);
    if (!lettersOf(title) || !lettersOf(toPlainText(written)).startsWith(lettersOf(title))) return false;
    return serializeContent(this.body() ?? []) !== serializeContent(written);
  }
}
