import type { Draft } from '../../src/adapter/contract.js';
import type { Capabilities } from '../../src/adapter/define.js';
import { Refused } from '../../src/base/failures.js';
import type { Content } from '../../src/protocol/elements.js';

export const textOf = (content: Content): string =>
  content.map((node) => (typeof node === 'string' ? node : textOf(node.children))).join('');

const lengthOf = (max: number, isOneLine = false) => ({
  max,
  isOneLine,
  unit: 'characters',
  measure: (content: Content) => textOf(content).length,
});
const filesOf = (perMessage: number) => ({ perMessage, maxBytes: 1000, hidesSpoilers: true });
const common = { formats: [], globalRooms: false, rate: {} };

export interface Platform {
  name: string;
  capabilities: Capabilities;
  /** Whether it has edits and deletions. */
  canChange: boolean;
  /** With `key`, a call under a key that the platform has seen does nothing, and is answered as the first was. */
  searchedBy?: 'text' | 'key';
}

export const PLATFORMS: Platform[] = [
  {
    name: 'discord',
    capabilities: { ...common, length: lengthOf(150), files: filesOf(2) },
    canChange: true,
    searchedBy: 'text',
  },
  {
    name: 'matrix',
    capabilities: { ...common, length: lengthOf(180), files: filesOf(1), replies: 'native' },
    canChange: true,
    searchedBy: 'key',
  },
  { name: 'irc', capabilities: { ...common, length: lengthOf(120, true) }, canChange: false },
];

export interface Post {
  id: string;
  key: string;
  /** The stored message that it was posted for, and which revision of it. Only the model reads these. */
  messageId: string;
  revision: number;
  text: string;
  files: string[];
  replyTo: string | undefined;
  isRemoved?: boolean;
  /** How many more searches do not see it. */
  missedBy: number;
  /** The sender has not had its id, or has lost that in a crash. */
  isUnanswered?: boolean;
}

export const messageIdOf = ({ origin }: Draft) => origin?.id.split('/')[1] ?? '';

/** One room of a platform, which does at once what it is asked. */
export class PlatformRoom {
  /** In the order of their arrival, with those that were removed. */
  readonly posts: Post[] = [];
  private readonly editKeys = new Set<string>();

  constructor(readonly platform: Platform) {}

  postWithKey(key: string): Post | undefined {
    return this.platform.searchedBy === 'key' ? this.posts.find((post) => post.key === key) : undefined;
  }

  post(draft: Draft): Post {
    const earlier = this.postWithKey(draft.key);
    if (earlier) return earlier;
    const post = {
      id: `p${this.posts.length}`,
      key: draft.key,
      messageId: messageIdOf(draft),
      revision: draft.origin?.revision ?? 0,
      text: textOf(draft.content),
      files: draft.files.map(({ name }) => name),
      replyTo: draft.replyTo,
      missedBy: 0,
    };
    this.posts.push(post);
    return post;
  }

  /** An edit can neither add a file nor change what the message replies to. */
  edit(change: Draft & { messageId: string; keepsFiles?: boolean }): void {
    if (this.platform.searchedBy === 'key' && this.editKeys.has(change.key)) return;
    const post = this.shown(change.messageId);
    this.editKeys.add(change.key);
    post.text = textOf(change.content);
    if (!change.keepsFiles) post.files = [];
  }

  remove(id: string): void {
    this.shown(id).isRemoved = true;
  }

  search({ key, content }: Draft): Post[] {
    const matches = (post: Post) =>
      this.platform.searchedBy === 'key' ? post.key === key : !post.isRemoved && post.text === textOf(content);
    return this.posts.filter((post) => matches(post) && post.missedBy-- <= 0);
  }

  private shown(id: string): Post {
    const post = this.posts.find((other) => other.id === id && !other.isRemoved);
    if (!post) throw new Refused('not_found', 'there is no such message');
    return post;
  }
}
