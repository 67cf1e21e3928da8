// Judges a bridge by what its rooms show in the end. It knows nothing of Roomspan, nor of what the people did.

/** A message as a platform shows it. */
export interface Shown {
  id: string;
  text: string;
  /** Who wrote it here, by the letter that starts their marks. Absent from a copy. */
  writer?: string;
  reactions: { emoji: string; byPerson: boolean }[];
}

/** Each paragraph starts with a mark: its writer, its number, its place in its message, and its version. */
export const MARK = /\b([a-z])(\d+)p(\d)v(\d+)\b/g;
const IRC = 'i';

function paragraphsOf(room: Shown[]) {
  return room.flatMap((message) =>
    [...message.text.matchAll(MARK)].map(([, writer, number, place, version]) => ({
      name: `${writer}${number}p${place}`,
      writer,
      version,
      isOriginal: message.writer === writer,
      reactions: message.reactions,
    })),
  );
}
type Paragraph = ReturnType<typeof paragraphsOf>[number];

function byName(paragraphs: Paragraph[]): Map<string, Paragraph[]> {
  const groups = new Map<string, Paragraph[]>();
  for (const paragraph of paragraphs) groups.set(paragraph.name, [...(groups.get(paragraph.name) ?? []), paragraph]);
  return groups;
}

/** Those that come after a later one of the same writer. */
function lateAmong(shown: Paragraph[], originals: Paragraph[]): string[] {
  const places = new Map(originals.map(({ name }, place) => [name, place]));
  const furthest = new Map<string, number>();
  return shown.flatMap(({ name, writer }) => {
    const place = places.get(name);
    if (place === undefined) return [];
    if (place < (furthest.get(writer) ?? 0)) return [name];
    furthest.set(writer, place);
    return [];
  });
}

const surplus = (more: Map<string, Paragraph[]>, fewer: Map<string, Paragraph[]>) =>
  [...more].flatMap(([name, all]) => all.slice(fewer.get(name)?.length ?? 0).map(() => name));
const emojiOf = (reactions: Shown['reactions']) => [...new Set(reactions.map(({ emoji }) => emoji))].sort().join();

export function check({ irc: ircRoom, ...rooms }: Record<string, Shown[]>) {
  const sides = Object.entries(rooms).map(([side, room]) => ({ side, paragraphs: paragraphsOf(room) }));
  const everywhere = byName(sides.flatMap(({ paragraphs }) => paragraphs));
  const onIrc = paragraphsOf(ircRoom);
  const fromIrc = onIrc.filter(({ isOriginal }) => isOriginal);
  // A line that has reached any room was accepted, and is owed to all.
  const originals = [
    ...sides.flatMap(({ paragraphs }) => paragraphs.filter(({ isOriginal }) => isOriginal)),
    ...fromIrc.filter(({ name }) => everywhere.has(name)),
  ];
  const owed = byName(originals);
  const faults: Record<string, string[]> = {
    lost: [],
    repeated: [],
    outOfOrder: [],
    edits: [],
    deletes: [],
    reactions: [],
  };
  for (const { side, paragraphs } of sides) {
    const note = (kind: string, names: string[]) => faults[kind].push(...names.map((name) => `${side} ${name}`));
    const shown = byName(paragraphs);
    const extra = surplus(shown, owed);
    const current = paragraphs.filter(({ name }) => owed.has(name));
    const wanted = (name: string) =>
      emojiOf(everywhere.get(name)?.flatMap(({ reactions }) => reactions.filter(({ byPerson }) => byPerson)) ?? []);
    note('lost', surplus(owed, shown));
    note(
      'repeated',
      extra.filter((name) => owed.has(name)),
    );
    note(
      'deletes',
      extra.filter((name) => !owed.has(name)),
    );
    note('outOfOrder', lateAmong(paragraphs, originals));
    note(
      'edits',
      current.flatMap(({ name, version }) => (version === owed.get(name)?.[0].version ? [] : name)),
    );
    note(
      'reactions',
      current.flatMap(({ name, reactions }) => (emojiOf(reactions) === wanted(name) ? [] : name)),
    );
  }
  // IRC shows only the start of a long message, and keeps what has been deleted elsewhere.
  const isStart = ({ name, writer }: Paragraph) => name.endsWith('p0') && writer !== IRC;
  const [toIrc, heard] = [originals.filter(isStart), onIrc.filter(isStart)];
  const irc = {
    written: fromIrc.length,
    unheard: fromIrc.filter(({ name }) => !everywhere.has(name)).length,
    owed: toIrc.length,
    lost: surplus(byName(toIrc), byName(heard)).length,
    repeated: surplus(byName(heard), byName(toIrc)).filter((name) => owed.has(name)).length,
    outOfOrder: lateAmong(heard, originals).length,
  };
  const reactions = [...everywhere.values()]
    .flat()
    .flatMap(({ reactions }) => reactions.filter(({ byPerson }) => byPerson));
  const compared = {
    paragraphs: originals.length,
    edited: originals.filter(({ version }) => version !== '0').length,
    reactions: reactions.length,
  };
  return { faults, irc, compared };
}
