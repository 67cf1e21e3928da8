// What the writers put into their texts, so that each can be recognized wherever it turns up.

/** The last digit of a message's name is the index of its kind. */
const KINDS = ['plain', 'long', 'twin', 'files', 'ignored', 'taken back', 'failing'] as const;
export type Kind = (typeof KINDS)[number];

/** A name starts with its writer's letter. The web room has a visitor and a program. */
const SIDES: Record<string, string> = { d: 'discord', s: 'stoat', m: 'matrix', i: 'irc', w: 'web', a: 'web' };

export const nameFor = (letter: string, number: number, kind: Kind) => `${letter}${number}${KINDS.indexOf(kind)}`;
export const kindOf = (name: string): Kind => KINDS[Number(name.at(-1))];
export const sideOf = (name: string) => SIDES[name[0]];

/** The bridges' `replace` and `replace_names` hide this word. Its writer's letter follows it. */
export const SECRET = 'classified';
/** The bridges ignore a message with this word. */
export const PRIVATE = '!private';

/** Each paragraph starts with a mark: its message's name, its place in the message, and its version. */
export const markOf = (name: string, version = 0, place = 0) => `${name}p${place}v${version}`;
const MARK = String.raw`([a-z]\d+)p(\d)v(\d+)`;

// An excerpt starts with its message's mark too. It follows "[" in a thread's label, and ": " in a quote or a note.
// In the message that stands in for a thread's root it is bold.
const OWN = new RegExp(String.raw`(?<!\[|: |: \*\*|: \x02)\b${MARK}`, 'g');
const QUOTED = new RegExp(`: ${MARK}`);
const LABEL = new RegExp(String.raw`\[${MARK}`);

export const ownMarksIn = (text: string) =>
  [...text.matchAll(OWN)].map(([, name, place, version]) => ({ name, place: Number(place), version: Number(version) }));
export const quotedIn = (text: string) => QUOTED.exec(text)?.[1];
export const labelIn = (text: string) => LABEL.exec(text)?.[1];
/** Also in JSON and in addresses, where no word boundary comes before a mark. */
export const namesIn = (text: string) => [...text.matchAll(new RegExp(MARK, 'g'))].map(([, name]) => name);
