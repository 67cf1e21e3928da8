import { element } from '../../src/protocol/elements.js';
import { MessageIntake } from '../../src/relay/inbound/messages.js';
import type { RoomContext } from '../../src/relay/room-context.js';
import type { Random } from '../chaos/random.js';
import type { Written } from './model.js';
import { FILES, type Relay } from './relay.js';

/** Long enough that a message of a dozen words has several parts. */
const WORD_LENGTH = 18;

interface Habits {
  hidesText: boolean;
  sendsFiles: boolean;
}

/** Those who write in a run's source room. Each action is on disk when it resolves. */
export class People {
  readonly messages: Written[] = [];
  private wordsWritten = 0;

  constructor(
    private readonly relay: Relay,
    private readonly where: RoomContext,
    private readonly random: Random,
    private readonly habits: Habits,
    private readonly note: (kind: string, detail?: string) => void,
  ) {}

  /** Gives what was done. */
  async act(): Promise<string> {
    const message = this.random.pick(this.messages.filter(({ isDeleted }) => !isDeleted));
    const action = message && this.random.weighted({ edit: 0.45, delete: 0.15, reply: 0.2, repeat: 0.05 });
    if (message && action === 'edit') await this.edit(message);
    else if (message && action === 'delete') await this.delete(message);
    else if (message && action === 'repeat') await this.create(undefined, message);
    else await this.create(action && message);
    return action ?? 'create';
  }

  private async create(parent: Written | undefined, twin?: Written): Promise<void> {
    const { length } = this.messages;
    const letter = String.fromCharCode(97 + length);
    const { author, words, files } = twin ?? {
      author: `User${length}`,
      words: this.newWords(letter),
      files: this.newFiles(letter),
    };
    const name = `m${length}`;
    const message: Written = {
      name,
      id: '',
      letter: twin?.letter ?? letter,
      author,
      words,
      files,
      revision: 0,
      parent,
    };
    // Now and then a message is only its files.
    if (!twin && files.length > 0 && this.random.next() < 0.2) message.words = [];
    const envelope = { body: this.write(message), quote: parent && { id: parent.name } };
    this.note('create', `${this.describe(message)}${parent ? ` in reply to ${parent.name}` : ''}`);
    await this.report((intake) => intake.created({ type: 'message-created', ...this.eventOf(message) }, envelope));
    message.id = String((await this.relay.store.read.parts.find(this.where.room, name))?.messageId);
    this.messages.push(message);
  }

  private async edit(message: Written): Promise<void> {
    const { letter, words, files } = message;
    const kept = words.slice(0, Math.floor(this.random.upTo(words.length + 1)));
    message.words = [...kept, ...this.newWords(letter)].slice(-14);
    if (this.random.next() < 0.4) message.files = this.newFiles(letter);
    message.revision++;
    const body = this.write(message);
    this.note('edit', this.describe(message));
    if (message.words.length !== words.length) this.note(message.words.length > words.length ? 'grows' : 'shrinks');
    if (`${files}` !== `${message.files}`) this.note('files change');
    await this.report((intake) => intake.updated({ type: 'message-updated', ...this.eventOf(message) }, { body }));
  }

  private async delete(message: Written): Promise<void> {
    message.isDeleted = true;
    this.note('delete', message.name);
    const { channel } = this.where.room;
    await this.report((intake) => intake.deleted({ type: 'message-deleted', channel, messageId: message.name }));
  }

  private newWords(letter: string): string[] {
    const count = 1 + Math.floor(this.random.upTo(this.random.next() < 0.4 ? 14 : 2));
    return Array.from({ length: count }, () => `${letter}${this.wordsWritten++}_`);
  }

  private newFiles(letter: string): string[] {
    if (!this.habits.sendsFiles || this.random.next() < 0.3) return [];
    return Array.from({ length: FILES }, (_, index) => `${letter}${index}.txt`).filter(() => this.random.next() < 0.5);
  }

  /** The body of this revision, which may be one that the rules hide in part or whole. */
  private write(message: Written) {
    const hidden = this.habits.hidesText ? this.random.weighted({ ignored: 0.15, replaced: 0.5 }) : undefined;
    if (hidden) this.note(hidden);
    message.isIgnored = hidden === 'ignored';
    message.wasIgnored ||= message.isIgnored;
    const start = hidden ? [{ ignored: '!private', replaced: 'secret' }[hidden]] : [];
    const text = [...start, ...message.words.map((word) => word.padEnd(WORD_LENGTH, 'x'))].join(' ');
    const files = message.files.map((title) => element('file', { title, src: this.relay.uploads[Number(title[1])] }));
    return text ? [text, ...files] : files;
  }

  private describe({ name, words, files }: Written): string {
    return [name, ...words, ...files].join(' ');
  }

  private eventOf({ name, author, revision }: Written) {
    const message = { id: name, user: { id: author, name: author }, content: [], updatedAt: revision };
    return { channel: this.where.room.channel, message };
  }

  private report(work: (intake: MessageIntake) => Promise<void>): Promise<void> {
    return this.relay.store.write((transaction) => work(new MessageIntake(this.relay, this.where, transaction)));
  }
}
