import type { Shown, Written } from './checker.js';
import { until } from './deployment.js';
import { digestOf, type File, makeFile, STOAT_FILE_BYTES, startOfFile } from './files.js';
import { type Kind, kindOf, markOf, nameFor, ownMarksIn, PRIVATE, SECRET, sideOf } from './marks.js';
import type { Person, Placement } from './people.js';
import type { Random } from './random.js';
import type { Refusals } from './refusals.js';

/** Shares of all actions. The rest are posts. */
const CHANGES = { edit: 0.15, remove: 0.07, react: 0.13, unreact: 0.07, pin: 0.05, unpin: 0.04, takeBack: 0.04 };
/** Shares of the posts. */
const KINDS = { long: 0.04, twin: 0.04, files: 0.12, ignored: 0.06 };
const PLACES = { reply: 0.22, thread: 0.25 };
const WITH_SECRET = 0.4;
const EMOJI = ['👍', '🎉', '👀'];
/** People change what is on their screen. */
const IN_VIEW = 30;
/** Two such paragraphs do not fit into one message on Discord or Stoat. */
const FILLER = ' lorem'.repeat(200);
/** The sides whose proxy can refuse a single request. */
export const HTTP_SIDES = ['discord', 'stoat', 'matrix'];
/** A take-back waits this long for its message to be sent to one side. Elsewhere it can still be in the queue. */
const SEND_WAIT_MS = 6000;
const LOOK_EVERY_MS = 400;

export interface Shared {
  /** By name. All writers of the run share it. */
  written: Map<string, Written>;
  refusals: Refusals;
  /**
   * Absent where nothing is taken back before it has left. A bridge has one take-back at a time: a room's events can
   * wait for its held send, so two could wait for each other.
   */
  takeBacks?: { webRoom: Person; isUnderWay: boolean };
}

type Place = Pick<Written, 'parent' | 'thread'> & { ids?: Placement };
type InView = Pick<Shown, 'id' | 'writer' | 'thread'> & { name: string; version: number };

const isAnyOf =
  (...kinds: Kind[]) =>
  ({ name }: InView) =>
    kinds.includes(kindOf(name));

/** What one person does, an action at a time. */
export class Writer {
  /** The names of the messages that have been acknowledged, and not deleted. */
  readonly standing: string[] = [];
  readonly done: Record<string, number> = {};
  private readonly reacted = new Set<string>();
  /** The id of each thread that the person has seen, by the name of its root. */
  private readonly threads = new Map<string, string>();
  private twin: string | undefined;

  constructor(
    readonly person: Person,
    private readonly random: Random,
    private readonly shared: Shared,
  ) {}

  async act(): Promise<void> {
    const change = this.twin || !this.person.edit ? undefined : this.random.weighted(CHANGES);
    if (change && (await this.change(change))) return this.count(change);
    await this.post();
    this.count('post');
  }

  /** Posts a message whose text, or else whose file, `side` always answers with a 500. */
  async postFailing(side: string, part: 'text' | 'file'): Promise<void> {
    const { name, files, entry } = this.register('failing', {}, part === 'file' ? 1 : 0);
    this.shared.refusals.always(side, part === 'file' ? startOfFile(files[0].name) : markOf(name));
    if (part === 'text') entry.refusedBy = side;
    await this.send(name, this.text(name, 0), {}, files);
    this.count(part === 'text' ? 'failingText' : 'failingFile');
  }

  private count(action: string): void {
    this.done[action] = (this.done[action] ?? 0) + 1;
  }

  private async view(): Promise<InView[]> {
    const shown = (await this.person.read(IN_VIEW)).flatMap(({ id, text, writer, thread }) =>
      ownMarksIn(text)
        .slice(0, 1)
        .map(({ name, version }) => ({ id, name, version, writer, thread })),
    );
    for (const { name, thread } of shown) {
      const root = this.shared.written.get(name)?.thread;
      if (root && thread) this.threads.set(root, thread);
    }
    return shown;
  }

  private text(name: string, version: number, hasSecret = this.random.next() < WITH_SECRET): string {
    const kind = kindOf(name);
    const secret = hasSecret && kind !== 'twin' ? ` ${SECRET}${this.person.letter}` : '';
    const words = `${secret}${kind === 'ignored' ? ` ${PRIVATE}` : ''}${kind === 'long' ? FILLER : ' lorem'}`;
    // An edit never adds a part, which would rightly come after later messages.
    const paragraphs = kind === 'long' ? Math.max(1, 3 - version) : 1;
    return Array.from({ length: paragraphs }, (_, place) => markOf(name, version, place) + words).join('\n\n');
  }

  private register(kind: Kind, { parent, thread }: Place, fileCount = 0) {
    const { written } = this.shared;
    const name = nameFor(this.person.letter, written.size + 1, kind);
    const most = kind === 'failing' ? STOAT_FILE_BYTES / 2 : STOAT_FILE_BYTES * 1.2;
    const files = Array.from({ length: fileCount }, (_, n) =>
      makeFile(`file-${name}-${n}.bin`, Math.ceil(this.random.upTo(most))),
    );
    const described = files.map(({ name, bytes }) => ({
      name,
      digest: digestOf(bytes),
      tooLargeFor: bytes.length > STOAT_FILE_BYTES ? 'stoat' : undefined,
    }));
    const entry: Written = { parent, thread, files: described };
    written.set(name, entry);
    return { name, files, entry };
  }

  private async send(name: string, text: string, { ids }: Place = {}, files: File[] = []): Promise<string> {
    const id = await this.person.post(text, { ...ids, files });
    this.standing.push(name);
    return id;
  }

  private async post(): Promise<void> {
    const { person, random, twin } = this;
    this.twin = undefined;
    if (twin) return void (await this.send(twin, this.text(twin, 0)));
    const drawn = random.weighted(KINDS) ?? 'plain';
    const isPossible = drawn === 'files' ? person.mostFiles : person.edit || drawn === 'ignored';
    const kind = isPossible ? drawn : 'plain';
    const place = kind === 'twin' || !person.edit ? {} : await this.place();
    const fileCount = kind === 'files' ? Math.ceil(random.upTo(person.mostFiles ?? 0)) : 0;
    const { name, files } = this.register(kind, place, fileCount);
    if (kind === 'twin') this.twin = name;
    await this.send(name, this.text(name, 0), place, files);
  }

  private async place(): Promise<Place> {
    const { person, random, threads } = this;
    const { written } = this.shared;
    const wish = random.weighted(PLACES);
    if (!wish || (wish === 'thread' && !person.hasThreads)) return {};
    const view = await this.view();
    if (wish === 'reply') {
      const parent = random.pick(view.filter(isAnyOf('plain', 'long', 'files', 'ignored')));
      if (!parent) return {};
      // Where there are no threads, a reply follows its parent into one.
      const thread = parent.thread || !person.hasThreads ? written.get(parent.name)?.thread : undefined;
      return { parent: parent.name, thread, ids: { parent: parent.id, thread: parent.thread } };
    }
    // Threads stay few. The stand-in never archives one, and each is read at every start.
    const known = random.next() > 1 / (1 + threads.size) ** 2 ? random.pick([...threads]) : undefined;
    if (known) return { thread: known[0], ids: { thread: known[1] } };
    const roots = view.filter(isAnyOf('plain', 'files', 'ignored')).filter(({ name }) => !written.get(name)?.thread);
    const root = random.pick(roots);
    if (!root) return {};
    // Discord's client proposes the root's text as the name.
    return { thread: root.name, ids: { thread: root.id, threadName: this.text(root.name, root.version, true) } };
  }

  /** False if nothing in view allows it. */
  private async change(change: keyof typeof CHANGES): Promise<boolean> {
    if (change === 'takeBack') return this.takeBack();
    const view = await this.view();
    if (change === 'edit' || change === 'remove') {
      const own = view.filter(({ writer }) => writer === this.person.letter);
      const chosen = this.random.pick(own.filter(isAnyOf('plain', 'long', 'files', 'ignored')));
      if (chosen) await this.revise(change, chosen);
      return chosen !== undefined;
    }
    const ofOnePart = view.filter(isAnyOf('plain', 'files'));
    if (change === 'pin' || change === 'unpin') return this.pin(ofOnePart, change === 'pin');
    return this.react(ofOnePart, change === 'react');
  }

  private async revise(change: 'edit' | 'remove', { id, name, version }: InView) {
    if (change === 'edit') return this.person.edit?.(id, this.text(name, version + 1));
    this.standing.splice(this.standing.indexOf(name), 1);
    return this.person.remove?.(id);
  }

  private async react(view: InView[], active: boolean): Promise<boolean> {
    const { person, random, reacted } = this;
    const choices = view.flatMap(({ id }) => EMOJI.map((emoji) => ({ id, emoji })));
    const choice = random.pick(choices.filter(({ id, emoji }) => reacted.has(id + emoji) !== active));
    if (!choice || !person.react) return false;
    reacted[active ? 'add' : 'delete'](choice.id + choice.emoji);
    await person.react(choice.id, choice.emoji, active);
    return true;
  }

  private async pin(view: InView[], active: boolean): Promise<boolean> {
    const { person, random } = this;
    if (!person.pin) return false;
    const pinned = await person.pinned();
    const choice = random.pick(view.filter(({ id }) => pinned.includes(id) !== active));
    if (choice) await person.pin(choice.id, active);
    return choice !== undefined;
  }

  /** Posts a message that the proxies hold up, and deletes it or edits it meanwhile. It may have an answer by then. */
  private async takeBack(): Promise<boolean> {
    const { random } = this;
    const { refusals, takeBacks } = this.shared;
    if (!takeBacks || takeBacks.isUnderWay) return false;
    const { webRoom } = takeBacks;
    takeBacks.isUnderWay = true;
    const { name, entry } = this.register('taken back', {});
    const [change, status] = [random.next() < 0.5 ? 'edit' : 'remove', random.next() < 0.5 ? 502 : 503] as const;
    const sides = HTTP_SIDES.filter((side) => side !== sideOf(name));
    const holds = sides.map((side) => refusals.hold(side, markOf(name), status));
    const awaited = Math.floor(random.upTo(holds.length));
    const id = await this.send(name, this.text(name, 0));
    if (random.next() < 0.5) {
      const place = { parent: name, ids: { parent: id } };
      const answer = this.register('plain', place);
      await this.send(answer.name, this.text(answer.name, 0), place);
    }
    // The web room changes only after Roomspan has stored the change.
    const isOnWeb = async () =>
      (await webRoom.read()).some(({ text }) => ownMarksIn(text).some((own) => own.name === name && own.version === 0));
    const hasArrived = await until(isOnWeb, LOOK_EVERY_MS);
    await until(() => holds[awaited].isHolding(), 50, SEND_WAIT_MS);
    await this.revise(change, { id, name, version: 0 });
    const isStored = hasArrived && (await until(async () => !(await isOnWeb()), LOOK_EVERY_MS));
    if (isStored) entry.takenBackFrom = sides;
    for (const hold of holds) {
      if (hold.isHolding()) this.count('sendsHeldAtTakeBack');
      hold.release();
    }
    if (!isStored) this.count('takeBacksNotJudged');
    takeBacks.isUnderWay = false;
    return true;
  }
}
