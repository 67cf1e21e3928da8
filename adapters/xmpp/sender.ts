import { randomUUID } from 'node:crypto';
import {
  attributeOf,
  CLOCK_MARGIN_MS,
  conditionOf,
  type Draft,
  type Input,
  isRefusal,
  messageOf,
  OutcomeUnknown,
  type Posted,
  portableEmoji,
  Recent,
  Refused,
  type Removal,
  type Stanza,
  sha256,
  splitJid,
  Unavailable,
  unlessRefused,
  type Xmpp,
  ZERO_WIDTH_SPACE,
} from '../../src/kit/index.js';
import type { Archive } from './archive.js';
import { History } from './history.js';
import { type Entry, entryOf, type Ledger, MADE_UP } from './ledger.js';
import { NS } from './namespaces.js';
import { toBody } from './outbound.js';
import type { Item, Login, Room } from './room.js';
import type { Rooms } from './rooms.js';
import type { Uploads } from './uploads.js';

const RETRACTED = 'A message was retracted, which this client cannot show.';

interface Dependencies {
  login: Login;
  rooms: Rooms;
  archive: Archive;
  ledger: Ledger;
  uploads: Uploads;
  xmpp(): Xmpp;
}

/** One stanza of a draft: its text, or the file with that index. */
interface Piece {
  originId: string;
  file?: number;
}

type Words = Pick<Draft, 'content' | 'isAction' | 'replyTo'>;

const together = ([first, ...more]: Posted[]) => first && { ...first, companions: more.map(({ id }) => id) };

/** Posts, corrects, retracts and reacts. A stanza is done when the room has sent it back. */
export class Sender {
  /** The bot's stanzas that a room is known to have, by origin id. */
  private readonly echoes = new Recent<Item>(1000);

  constructor(private readonly deps: Dependencies) {}

  /** Call it for each own item, also for an echo that comes too late. */
  heard(item: Item): void {
    for (const id of item.senderIds) this.echoes.set(id, item);
  }

  async post(draft: Draft): Promise<Posted | undefined> {
    const { rooms, uploads } = this.deps;
    const room = rooms.get(draft.channel);
    const urls: string[] = [];
    for (const [index, file] of draft.files.entries()) urls.push(await uploads.upload(`${draft.key}/${index}`, file));
    const posted: Posted[] = [];
    try {
      for (const { originId, file } of this.piecesOf(draft)) {
        // Clients show a file in place only if its address is all of the body.
        const words = file === undefined ? draft : { content: [] };
        const replyTo = posted.length === 0 ? draft.replyTo : undefined;
        const children = await this.write(room, { ...words, replyTo }, file === undefined ? undefined : urls[file]);
        const echo = this.echoes.get(originId) ?? (await this.send(room, children, originId));
        posted.push(await this.record(room, originId, echo));
      }
    } catch (error) {
      // Only what is in doubt is looked for, so that the pieces that are there are not sent again.
      throw posted.length > 0 && !isRefusal(error) ? new OutcomeUnknown(messageOf(error)) : error;
    }
    return together(posted);
  }

  async find(draft: Draft, since: number): Promise<Posted[]> {
    const room = this.deps.rooms.get(draft.channel);
    const originIds = this.piecesOf(draft).map(({ originId }) => originId);
    const search = async () => {
      for await (const items of this.deps.archive.pages(room, { before: '' })) {
        for (const item of items) if (item.isOwn && originIds.includes(item.senderIds.at(-1) ?? '')) this.heard(item);
        if (this.echoes.has(originIds[0] ?? '') || (items[0]?.at ?? 0) < since - CLOCK_MARGIN_MS) return;
      }
    };
    if (!originIds.every((id) => this.echoes.has(id))) await unlessRefused(search());
    const found: Posted[] = [];
    for (const originId of originIds) {
      const echo = this.echoes.get(originId);
      if (!echo) return [];
      found.push(await this.record(room, originId, echo));
    }
    return [together(found) ?? []].flat();
  }

  async edit(draft: Input<'message.update'>): Promise<void> {
    const { rooms, ledger } = this.deps;
    const room = rooms.get(draft.channel);
    const entry = await this.entryOf(room, draft.messageId);
    if (!entry.isOwn) throw new Refused('forbidden', 'only its author can correct a message');
    const replace = this.xml('replace', { xmlns: NS.correct, id: entry.senderId });
    const echo = await this.send(room, [...(await this.write(room, draft, entry.file)), replace]);
    await ledger.add(room.id, echo.id ?? entry.id, echo, entry);
  }

  async remove({ channel, messageId }: Removal): Promise<void> {
    const { xml } = this;
    const room = this.deps.rooms.get(channel);
    const { id, senderId, isOwn } = await this.entryOf(room, messageId);
    if (!isOwn) return this.moderate(room, id);
    await this.send(room, [
      xml('retract', { xmlns: NS.retract, id: id.startsWith(MADE_UP) ? senderId : id }),
      xml('fallback', { xmlns: NS.fallback, for: NS.retract }),
      xml('body', {}, RETRACTED),
      xml('store', { xmlns: NS.hints }),
    ]);
  }

  /** Each stanza names all of the bot's reactions to the message. */
  async react(params: Input<'reaction.delete'>, isActive: boolean): Promise<void> {
    const { rooms, ledger, login } = this.deps;
    const { xml } = this;
    const room = rooms.get(params.channel_id);
    if ((params.user_id ?? login.user.id) !== login.user.id) {
      throw new Refused('forbidden', "XMPP has no way to remove someone else's reaction");
    }
    const { id } = await this.entryOf(room, params.message_id);
    if (id.startsWith(MADE_UP)) throw new Refused('bad_request', 'a reaction needs a room with an archive');
    const emoji = portableEmoji({ id: params.emoji_id });
    const others = (await ledger.reactions(room.id, id, login.user.id)).filter((other) => other !== emoji);
    const emojis = isActive ? [...others, emoji] : others;
    const reactions = xml('reactions', { xmlns: NS.reactions, id }, ...emojis.map((one) => xml('reaction', {}, one)));
    await this.send(room, [reactions, xml('store', { xmlns: NS.hints })]);
    await ledger.setReactions(room.id, id, login.user.id, emojis);
  }

  private get xml(): Xmpp['xml'] {
    return this.deps.xmpp().xml;
  }

  private piecesOf({ key, content, files }: Draft): Piece[] {
    const hasText = files.length === 0 || toBody(content).text !== '';
    // A draft whose files have become links has the same key, but is another message.
    return [...(hasText ? [undefined] : []), ...files.keys()].map((file) => ({
      file,
      originId: this.deps.login.idPrefix + sha256(`${key} ${files.length} ${file}`).toString('hex', 0, 12),
    }));
  }

  private async write(room: Room, { content, isAction, replyTo }: Words, file: string | undefined): Promise<Stanza[]> {
    const { xml } = this;
    const { ledger } = this.deps;
    const { text, isStyled } = toBody(content, isAction);
    const parent = replyTo === undefined ? undefined : await ledger.get(room.id, replyTo);
    const id = replyTo?.startsWith(MADE_UP) ? undefined : replyTo;
    const excerpt = parent && !file && !isAction ? ledger.excerpt(room.id, parent.id) : undefined;
    const quote = excerpt ? `> ${parent?.isOwn ? '' : `${parent?.nick}: `}${excerpt}\n` : '';
    const quoted = xml('body', { start: '0', end: String([...quote].length) });
    return [
      xml('body', {}, quote + ([text, file].filter(Boolean).join('\n') || ZERO_WIDTH_SPACE)),
      xml('active', { xmlns: NS.chatStates }),
      ...(isStyled ? [] : [xml('unstyled', { xmlns: NS.styling })]),
      ...(file ? [xml('x', { xmlns: NS.link }, xml('url', {}, file))] : []),
      ...(id ? [xml('reply', { xmlns: NS.reply, id, to: parent && `${room.id}/${parent.nick}` })] : []),
      ...(id && quote ? [xml('fallback', { xmlns: NS.fallback, for: NS.reply }, quoted)] : []),
    ];
  }

  private async send(room: Room, children: Stanza[], id = this.deps.login.idPrefix + randomUUID()): Promise<Item> {
    const { xml } = this;
    const stanza = xml(
      'message',
      { to: room.id, type: 'groupchat', id },
      ...children,
      xml('origin-id', { xmlns: NS.ids, id }),
    );
    // Some rooms change the stanza's id, but none its origin id.
    const isEcho = (answer: Stanza) => {
      const { bare, resource } = splitJid(attributeOf(answer, 'from'));
      const ids = [attributeOf(answer, 'id'), attributeOf(answer.getChild('origin-id', NS.ids), 'id')];
      return answer.is('message') && bare === room.id && resource === room.nick && ids.includes(id);
    };
    try {
      return room.readLive(await this.deps.xmpp().ask(stanza, isEcho));
    } catch (error) {
      throw await this.explained(room, error);
    }
  }

  /** What is no fault of the message must not make it a dead letter. */
  private async explained(room: Room, error: unknown): Promise<unknown> {
    if (conditionOf(error) === 'remote-server-timeout') return new OutcomeUnknown(messageOf(error));
    if (!isRefusal(error)) return error;
    if (!(await this.deps.rooms.isStillIn(room))) return new Unavailable('the bot is no longer in the room');
    const isSilenced = room.occupants.get(room.nick)?.role === 'visitor';
    return isSilenced ? new Unavailable('the room is moderated; give the bot voice, or make it a member') : error;
  }

  private async moderate(room: Room, id: string): Promise<void> {
    const { xml } = this;
    if (id.startsWith(MADE_UP) || !(room.has(NS.moderate) || room.has(NS.oldModerate))) {
      throw new Refused('forbidden', "the room has no way to remove someone else's message");
    }
    const request = room.has(NS.moderate)
      ? xml('moderate', { xmlns: NS.moderate, id }, xml('retract', { xmlns: NS.retract }))
      : xml(
          'apply-to',
          { xmlns: NS.fasten, id },
          xml('moderate', { xmlns: NS.oldModerate }, xml('retract', { xmlns: NS.oldRetract })),
        );
    await this.deps.xmpp().iq('set', request, room.id);
  }

  private async record(room: Room, originId: string, echo: Item): Promise<Posted> {
    const id = echo.id ?? MADE_UP + originId;
    await this.deps.ledger.add(room.id, id, echo, entryOf(echo, id)).catch((error: unknown) => {
      throw new OutcomeUnknown(`the message was posted, but could not be noted: ${messageOf(error)}`);
    });
    return { id, createdAt: echo.at };
  }

  private async entryOf(room: Room, id: string): Promise<Entry> {
    const { ledger, archive } = this.deps;
    const entry = await ledger.get(room.id, id);
    if (entry) return entry;
    if (!room.hasArchive) throw new Refused('not_found', 'the room has no such message');
    return entryOf((await new History(archive, room).find(id)).original, id);
  }
}
