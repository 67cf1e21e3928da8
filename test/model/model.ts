import type { Draft } from '../../src/adapter/contract.js';
import { messageIdOf, type PlatformRoom, type Post, textOf } from './platforms.js';

// What a room must show, and must never be sent. Nothing here knows how Roomspan brings that about.

export const RULES = { replace: [{ pattern: /secret/g, with: '******' }], ignore: { patterns: [/^!private/g] } };

/** A message as its author has it now. Its words and files begin with its letter, and no word is written twice. */
export interface Written {
  /** In the room where it was written, and in the store. */
  name: string;
  id: string;
  letter: string;
  author: string;
  words: string[];
  files: string[];
  revision: number;
  parent?: Written;
  isDeleted?: boolean;
  isIgnored?: boolean;
  wasIgnored?: boolean;
  /** The platform has refused a call for it. */
  wasRefused?: boolean;
}

const wordsIn = (text: string): string[] => text.match(/\b[a-z]\d+_/g) ?? [];
const filesIn = (text: string): string[] => text.match(/\b[a-z]\d\.txt/g) ?? [];
const mayBeSaid = (message: Written | undefined) =>
  !message || message.isDeleted || message.isIgnored ? [] : [...message.words, ...message.files];

/** What is wrong with a post or an edit that starts now. */
export function faultsOfCall({ platform }: PlatformRoom, messages: Written[], draft: Draft): string[] {
  const message = messages.find(({ id }) => id === messageIdOf(draft));
  const [text, files] = [textOf(draft.content), draft.files.map(({ name }) => name)];
  const allowed = [...mayBeSaid(message), ...mayBeSaid(message?.parent)];
  const forbidden = [...wordsIn(text), ...filesIn(text), ...files].filter((token) => !allowed.includes(token));
  const { length, files: limits } = platform.capabilities;
  const fits = text.length <= (length?.max ?? Infinity) && files.length <= (limits?.perMessage ?? 0);
  return [
    forbidden.length > 0 && `sent what was taken back or is ignored: ${forbidden}`,
    /secret|private/.test(text) && 'sent hidden text',
    (!fits || (length?.isOneLine && text.trim().includes('\n'))) && 'sent more than a message holds',
  ].filter((fault) => typeof fault === 'string');
}

/**
 * A post whose id never reached Roomspan, and which no search shows, cannot be taken back. Without a search it may be
 * repeated. With keys, the repeat finds it, unless the message has changed or was refused in between.
 */
function isOutOfReach({ platform }: PlatformRoom, message: Written, post: Post): boolean {
  if (!post.isUnanswered) return false;
  const isOvertaken = message.isDeleted || message.wasRefused || message.revision > post.revision;
  return !platform.searchedBy || (post.missedBy === Infinity && Boolean(isOvertaken));
}

/** Without edits, each revision is posted anew. So is one that a refusal has cut short. */
function latestLines(message: Written, all: Post[]): Post[] {
  const lines = all.filter(({ revision }) => revision === message.revision);
  const start = lines.findLastIndex(({ text }) => text.includes('(edited)'));
  const before = lines.slice(0, Math.max(0, start)).map(({ text }) => text);
  const wasWhole = before.length > 0 && before.at(-1)?.includes([...message.words, ...message.files].at(-1) ?? '');
  return message.wasRefused && !wasWhole ? lines.slice(before.length) : lines;
}

function faultsOfCopy(room: PlatformRoom, message: Written): string[] {
  const { canChange, capabilities } = room.platform;
  const all = room.posts.filter(
    (post) => post.messageId === message.id && !post.isRemoved && !isOutOfReach(room, message, post),
  );
  if (message.isDeleted) {
    const notes = all.filter(({ text }) => text.includes('was deleted'));
    if (canChange) return all.length > 0 ? ['is deleted, and still shown'] : [];
    return notes.length === Math.min(1, all.length - notes.length) ? [] : [`has ${notes.length} notes of its deletion`];
  }
  // An ignored revision leaves the room with what it had, and an edit never starts a copy.
  if (message.wasIgnored) return [];

  const posts = canChange ? all : latestLines(message, all);
  const text = posts.map((post) => post.text).join('\n');
  const isOwn = (token: string) => token.startsWith(message.letter);
  const [words, named] = [wordsIn(text).filter(isOwn), filesIn(text).filter(isOwn)];
  const files = [...posts.flatMap((post) => post.files), ...named].sort();
  const { parent } = message;
  const [first] = posts;
  const pointsAtParent = room.posts.some(({ id, messageId }) => id === first?.replyTo && messageId === parent?.id);
  const [, quoted] = /(?:Reply to|\(re) (an earlier|\w+)/.exec(first?.text ?? '') ?? [];
  const quotesParent = quoted === parent?.author || (parent?.wasIgnored && quoted === 'an earlier');
  return [
    `${words}` !== `${message.words}` && `shows the words [${words}] for [${message.words}]`,
    `${files}` !== `${message.files}` && `shows the files [${files}] for [${message.files}]`,
    capabilities.files && named.length > 0 && !message.wasRefused && 'has files as text, though none was refused',
    parent && !pointsAtParent && !quotesParent && 'neither points at its parent nor quotes it',
  ].filter((fault) => typeof fault === 'string');
}

/** What is wrong with a room whose lane is empty. A message with a dead letter may be shown in any state. */
export function faultsOfRoom(room: PlatformRoom, messages: Written[], withDeadLetters: Set<string>): string[] {
  const faults = messages
    .filter(({ id }) => !withDeadLetters.has(id))
    .flatMap((message) => faultsOfCopy(room, message).map((fault) => `${message.name} ${fault}`));
  // A retried dead letter goes to the end of its lane. So do the parts that an edit adds or posts anew.
  const places = messages
    .filter(({ wasRefused }) => !wasRefused)
    .map(({ id }) => room.posts.findIndex(({ messageId }) => messageId === id))
    .filter((place) => place >= 0);
  const isInOrder = places.every((place, index) => place > (places[index - 1] ?? -1));
  return isInOrder ? faults : [...faults, 'the messages arrived out of order'];
}
