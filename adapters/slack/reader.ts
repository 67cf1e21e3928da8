import { z } from 'zod';
import {
  asCopy,
  attribute,
  type Content,
  type Context,
  descendants,
  type Element,
  element,
  labelOf,
  type Node,
  rewrite,
  type TreeMessage,
  type User,
  unlessRefused,
  within,
} from '../../src/kit/index.js';
import type { SlackApi } from './api.js';
import type { Channels } from './channels.js';
import { timeOf } from './ids.js';
import { rootOf, type SlackMessage, toBot, toContent } from './inbound.js';
import type { Login } from './login.js';
import type { Workspace } from './workspace.js';

const KEEP_MS = 10 * 60_000;
const LOOKUP_MS = 3000;
/** Further mentions of one message show as ids. */
const MOST_LOOKUPS = 100;

const EmojiList = z.object({ emoji: z.record(z.string(), z.string()) });

/** A list of the workspace's that is read whole. No message is held up for want of it. */
class Table {
  private entries = new Map<string, string | undefined>();
  private reading: { at: number; done: Promise<void> } | undefined;

  constructor(private readonly read: () => Promise<[string, string | undefined][]>) {}

  async get(key: string): Promise<string | undefined> {
    if (!this.reading || Date.now() - this.reading.at > KEEP_MS)
      this.reading = { at: Date.now(), done: this.refresh() };
    await within(LOOKUP_MS, this.reading.done);
    return this.entries.get(key);
  }

  expire(): void {
    this.reading = undefined;
  }

  private refresh(): Promise<void> {
    return unlessRefused(this.read()).then(
      (entries) => {
        this.entries = new Map(entries);
      },
      () => this.expire(),
    );
  }
}

/** Completes a message with what Slack gives only as ids: its author, mentions and the workspace's emoji. */
export class Reader {
  /** By name: an image's address, or `alias:` and another name. */
  readonly emoji = new Table(async () => Object.entries((await this.api.call('emoji.list', {}, EmojiList)).emoji));
  readonly groups = new Table(async () =>
    (await this.workspace.groups()).map(({ id, handle, name }) => [id, handle || name]),
  );

  constructor(
    private readonly api: SlackApi,
    private readonly context: Context,
    private readonly login: () => Login,
    private readonly workspace: Workspace,
    private readonly channels: Channels,
  ) {}

  /** With ids for names, and so the same whenever it is read. */
  bare(channel: string, native: SlackMessage): Content {
    return toContent(native, channel, (id) => this.context.media.internal(`shared/${encodeURIComponent(id)}`));
  }

  async message(channel: string, native: SlackMessage): Promise<TreeMessage> {
    const { ts: id, edited, username } = native;
    const [user, content] = await Promise.all([this.author(native), this.named(this.bare(channel, native))]);
    const message = { id, user, content, createdAt: timeOf(id), updatedAt: edited && timeOf(edited.ts) };
    if (!this.login().wrote(native)) return message;
    return username ? asCopy(message, this.login().user) : { ...message, user: this.login().user };
  }

  async created(channel: string, native: SlackMessage) {
    return { message: await this.message(channel, native), persona: native.username, thread: rootOf(native) };
  }

  private async author({ user, bot_id, bot_profile, username, icons }: SlackMessage): Promise<User> {
    const id = bot_id ?? user ?? 'unknown';
    if (username) return toBot(id, { name: username, icons: icons ?? bot_profile?.icons });
    // What a person posts through an app has both ids.
    return !user && bot_profile ? toBot(id, bot_profile) : this.workspace.people.get(user ?? id);
  }

  private async named(content: Content): Promise<Content> {
    const keyOf = ({ type, attrs }: Element) => `${type} ${attrs.id ?? attrs.role}`;
    const unnamed = [...descendants(content)].filter(({ type }) => /^(at|sharp|emoji)$/.test(type));
    const distinct = [...new Map(unnamed.map((node) => [keyOf(node), node]))].slice(0, MOST_LOOKUPS);
    const found = new Map(
      await Promise.all(distinct.map(async ([key, node]) => [key, await this.name(node)] as const)),
    );
    return rewrite(content, (node) => [found.get(keyOf(node)) ?? node]);
  }

  private async name(node: Element): Promise<Node | undefined> {
    const [id, role, given] = ['id', 'role', 'name'].map((name) => attribute(node, name));
    const called = (name: string | undefined) => element(node.type, { ...node.attrs, name: name ?? given });
    if (role) return called(await this.groups.get(role));
    if (!id) return undefined;
    if (node.type === 'at') return this.workspace.people.get(id).then(({ nick, name }) => called(nick ?? name));
    if (node.type === 'sharp') {
      return called((await within(LOOKUP_MS, this.channels.find(id)).catch(() => undefined))?.name);
    }
    const entry = await this.emoji.get(given ?? '');
    const src = entry?.startsWith('alias:') ? await this.emoji.get(entry.replace('alias:', '')) : entry;
    return src ? element('emoji', { ...node.attrs, src }) : labelOf(node);
  }
}
