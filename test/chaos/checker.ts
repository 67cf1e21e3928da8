// Judges a bridge by what its rooms show in the end, and by all that reached its platforms. It reads nothing of Roomspan's.

import { startOfFile } from './files.js';
import { kindOf, labelIn, markOf, namesIn, ownMarksIn, quotedIn, SECRET, sideOf } from './marks.js';

/** A message as a platform shows it. */
export interface Shown {
  id: string;
  text: string;
  /** Who wrote it here, by the letter that starts their marks. Absent from a copy. */
  writer?: string;
  reactions: { emoji: string; byPerson: boolean }[];
  /** The id of the message that it replies to, or links to in its quote. */
  parent?: string;
  /** The id of its thread's root. */
  thread?: string;
  isPinned?: boolean;
  /** `digest` is of the bytes that the platform or the link gives. */
  files?: { name: string; digest: string; isLink: boolean }[];
}

/** What a writer meant by a message. Other messages are given by their names. */
export interface Written {
  parent?: string;
  thread?: string;
  files: { name: string; digest: string; tooLargeFor?: string }[];
  /** The side that always refuses its text. */
  refusedBy?: string;
  /** The sides to which its first version had not been sent when it was deleted or edited. */
  takenBackFrom?: string[];
}

/** Something that Roomspan sent to a side or said in its name: a request, an IRC line, an event or a linked text. */
export interface Sent {
  side: string;
  text: string;
  /** `refused` by a rule of the proxy's, or `broken` by a random fault. */
  failure?: 'refused' | 'broken';
}

type Writings = ReadonlyMap<string, Written>;
const HAS_THREADS = ['discord', 'matrix'];

function paragraphsOf(room: Shown[]) {
  return room.flatMap((shown) =>
    ownMarksIn(shown.text)
      .filter(({ name }) => kindOf(name) !== 'ignored')
      .map(({ name, place, version }) => ({
        key: `${name}p${place}`,
        name,
        place,
        version,
        isOriginal: shown.writer === name[0],
        shown,
      })),
  );
}
type Paragraph = ReturnType<typeof paragraphsOf>[number];

function byKey(paragraphs: Paragraph[]): Map<string, Paragraph[]> {
  const groups = new Map<string, Paragraph[]>();
  for (const paragraph of paragraphs) groups.set(paragraph.key, [...(groups.get(paragraph.key) ?? []), paragraph]);
  return groups;
}

const surplus = (more: Map<string, Paragraph[]>, fewer: Map<string, Paragraph[]>) =>
  [...more].flatMap(([key, all]) => all.slice(fewer.get(key)?.length ?? 0).map(() => key));
const keysOf = (paragraphs: Paragraph[]) => paragraphs.map(({ key }) => key);
const startsAmong = (paragraphs: Paragraph[]) => paragraphs.filter(({ place }) => place === 0);
const emojiOf = (reactions: Shown['reactions']) => [...new Set(reactions.map(({ emoji }) => emoji))].sort().join();
const peoplesReactions = (paragraphs: Paragraph[] = []) =>
  paragraphs.flatMap(({ shown }) => shown.reactions.filter(({ byPerson }) => byPerson));

/** Those that come after a later one of the same writer. On Discord a thread is a channel with an order of its own. */
function lateAmong(paragraphs: Paragraph[], originals: Paragraph[]): string[] {
  const sourceOf = ({ name, shown }: Paragraph) => `${name[0]} ${sideOf(name) === 'discord' ? shown.thread : ''}`;
  const places = new Map(originals.map((original, place) => [original.key, { place, source: sourceOf(original) }]));
  const furthest = new Map<string, number>();
  return paragraphs.flatMap(({ key }) => {
    const { place, source } = places.get(key) ?? {};
    if (place === undefined || source === undefined) return [];
    if (place < (furthest.get(source) ?? 0)) return [key];
    furthest.set(source, place);
    return [];
  });
}

/** Judges the replies and threads of one room. `standing` names the messages that all rooms must have. */
function checkPlaces(side: string, room: Shown[], starts: Paragraph[], written: Writings, standing: Set<string>) {
  const names = new Map(room.map(({ id, text }) => [id, ownMarksIn(text)[0]?.name]));
  /** A message that is gone or ignored need not be named, but no other may be named in its place. */
  const agree = (wanted: string | undefined, found: (string | undefined)[]) =>
    wanted && standing.has(wanted)
      ? found.length > 0 && found.every((name) => name === wanted)
      : found.every((name) => wanted && (name ?? wanted) === wanted);
  const named = (id: string | undefined, inText: string | undefined) => [
    ...(id ? [names.get(id)] : []),
    ...(inText ? [inText] : []),
  ];
  // A person may have answered a later part of a copy, which an edit has removed since.
  const hasRightParent = ({ name, shown, isOriginal }: Paragraph) =>
    (isOriginal && shown.parent !== undefined && !names.has(shown.parent)) ||
    agree(written.get(name)?.parent, named(shown.parent, quotedIn(shown.text)));

  const threadIds = new Map<string, string>();
  const isInRightThread = ({ name, shown, isOriginal }: Paragraph) => {
    // A person's reply follows its parent into a thread, but has no label in their own room.
    if (isOriginal && !HAS_THREADS.includes(side)) return true;
    const root = written.get(name)?.thread;
    if (root && shown.thread && !threadIds.has(root)) threadIds.set(root, shown.thread);
    if (root && shown.thread && threadIds.get(root) !== shown.thread) return false;
    if (root && !shown.thread && standing.has(root) && HAS_THREADS.includes(side)) return false;
    return agree(root, named(shown.thread, labelIn(shown.text)));
  };
  return {
    replies: keysOf(starts.filter((start) => !hasRightParent(start))),
    threads: keysOf(starts.filter((start) => !isInRightThread(start))),
  };
}

/** A link will do on IRC, for a file that is too large, and after its upload has failed. */
function checkFiles(side: string, room: Shown[], owed: Written['files'], sent: Sent[]): string[] {
  const shown = room.flatMap(({ files = [] }) => files);
  const hasFailed = (name: string) =>
    sent.some((one) => one.side === side && one.failure && one.text.includes(startOfFile(name)));
  const faults = owed.flatMap(({ name, digest, tooLargeFor }) => {
    const found = shown.filter((file) => file.name === name);
    if (found.length === 0) return `${name} is missing`;
    if (found.some((file) => file.digest !== digest)) return `${name} has other bytes`;
    if (side === 'irc') return [];
    if (found.length > 1) return `${name} is repeated`;
    return found[0].isLink && tooLargeFor !== side && !hasFailed(name) ? `${name} is only a link` : [];
  });
  const spare = side === 'irc' ? [] : shown.filter(({ name }) => !owed.some((file) => file.name === name));
  return [...faults, ...spare.map(({ name }) => `${name} has outlived its message`)];
}

/** Judges the rooms of one bridge. */
export function checkRooms(all: Record<string, Shown[]>, written: Writings, sent: Sent[]) {
  const { irc: ircRoom, ...rooms } = all;
  const sides = Object.entries(rooms).map(([side, room]) => ({ side, paragraphs: paragraphsOf(room) }));
  const everywhere = byKey(sides.flatMap(({ paragraphs }) => paragraphs));
  // IRC is told of an edit by a further line.
  const onIrc = paragraphsOf(ircRoom.filter(({ text }) => !text.includes('(edited) ')));
  const fromIrc = onIrc.filter(({ isOriginal }) => isOriginal);
  // A line that has reached any room was accepted, and is owed to all.
  const originals = [
    ...sides.flatMap(({ paragraphs }) => paragraphs.filter(({ isOriginal }) => isOriginal)),
    ...fromIrc.filter(({ key }) => everywhere.has(key)),
  ];
  const standing = new Set(originals.map(({ name }) => name));
  const writings = [...standing].flatMap((name) => written.get(name) ?? []);
  const files = writings.flatMap(({ files }) => files);

  const faults: Record<string, string[]> = {};
  const note = (side: string, found: Record<string, string[]>) => {
    for (const [kind, keys] of Object.entries(found))
      faults[kind] = [...(faults[kind] ?? []), ...keys.map((key) => `${side} ${key}`)];
  };
  for (const { side, paragraphs } of sides) {
    const owed = byKey(originals.filter(({ name }) => written.get(name)?.refusedBy !== side));
    const present = byKey(paragraphs);
    const extra = surplus(present, owed);
    const current = paragraphs.filter(({ key }) => owed.has(key));
    const isPinnedAtHome = ({ key }: Paragraph) => {
      const all = everywhere.get(key) ?? [];
      return Boolean((all.find(({ isOriginal }) => isOriginal) ?? all[0]).shown.isPinned);
    };
    note(side, {
      lost: surplus(owed, present),
      repeated: extra.filter((key) => owed.has(key)),
      outOfOrder: lateAmong(paragraphs, originals),
      edits: keysOf(current.filter(({ key, version }) => version !== owed.get(key)?.[0].version)),
      deletes: extra.filter((key) => !owed.has(key)),
      reactions: keysOf(
        current.filter(({ key, shown }) => emojiOf(shown.reactions) !== emojiOf(peoplesReactions(everywhere.get(key)))),
      ),
      pins: keysOf(current.filter((paragraph) => Boolean(paragraph.shown.isPinned) !== isPinnedAtHome(paragraph))),
      ...checkPlaces(side, rooms[side], startsAmong(current), written, standing),
      files: checkFiles(side, rooms[side], files, sent),
    });
  }

  // IRC shows only the start of a long message, keeps what has been deleted elsewhere, and can get a line twice.
  const [toIrc, heard] = [originals, onIrc].map((some) =>
    startsAmong(some).filter(({ name }) => sideOf(name) !== 'irc'),
  );
  note('irc', {
    lost: surplus(byKey(toIrc), byKey(heard)),
    outOfOrder: lateAmong(heard, originals),
    ...checkPlaces('irc', ircRoom, heard, written, standing),
    files: checkFiles('irc', ircRoom, files, sent),
  });
  const irc = {
    written: fromIrc.length,
    unheard: fromIrc.filter(({ key }) => !everywhere.has(key)).length,
    owed: toIrc.length,
    repeated: surplus(byKey(heard), byKey(toIrc)).filter((key) => everywhere.has(key)).length,
  };
  const shownFiles = Object.values(rooms).flatMap((room) => room.flatMap(({ files = [] }) => files));
  const compared = {
    paragraphs: originals.length,
    edited: originals.filter(({ version }) => version > 0).length,
    reactions: peoplesReactions([...everywhere.values()].flat()).length,
    pinned: [...everywhere.values()].filter(([{ shown }]) => shown.isPinned).length,
    replies: writings.filter(({ parent }) => parent).length,
    threads: new Set(writings.flatMap(({ thread }) => thread ?? [])).size,
    inThreads: writings.filter(({ thread }) => thread).length,
    files: files.length,
    filesAsLinks: shownFiles.filter(({ isLink }) => isLink).length,
  };
  return { faults, irc, compared };
}

/** Looks for text that was hidden, or taken back before it left. What a rule hides may show only on its own side. */
export function checkSent(sent: Sent[], written: Writings) {
  const [hidden, takenBack] = [new Set<string>(), new Set<string>()];
  for (const { side, text, failure } of sent) {
    const around = (word: string) => {
      const at = text.indexOf(word);
      return `${side} ${word} in ${text.slice(Math.max(0, at - 100), at + 60)}`;
    };
    for (const [word, letter] of text.matchAll(new RegExp(`${SECRET}(.)`, 'g')))
      if (sideOf(letter) !== side) hidden.add(around(word));
    for (const name of namesIn(text).filter((name) => written.has(name))) {
      if (kindOf(name) === 'ignored' && sideOf(name) !== side) hidden.add(around(name));
      const isTakenBack = written.get(name)?.takenBackFrom?.includes(side) && text.includes(markOf(name));
      if (isTakenBack && failure !== 'refused') takenBack.add(around(markOf(name)));
    }
  }
  const searched = {
    texts: sent.length,
    ignoredMessages: [...written.keys()].filter((name) => kindOf(name) === 'ignored').length,
    takenBack: [...written.values()].filter(({ takenBackFrom }) => takenBackFrom).length,
  };
  return { faults: { hidden: [...hidden], takenBack: [...takenBack] }, searched };
}

/** Each message that a side always refuses must be a dead letter there, once, and nothing else may be one. */
export function checkDeadLetters(
  letters: { side: string; text: string; cause: string }[],
  written: Writings,
): string[] {
  const expected = new Set([...written].flatMap(([name, { refusedBy }]) => (refusedBy ? `${refusedBy} ${name}` : [])));
  const unexpected = letters.flatMap(({ side, text, cause }) => {
    const letter = `${side} ${namesIn(text)[0]}`;
    return expected.delete(letter) ? [] : `${letter} is a dead letter: ${cause}`;
  });
  return [...unexpected, ...[...expected].map((letter) => `${letter} is no dead letter`)];
}
