import {
  attribute,
  type Content,
  type Context,
  descendants,
  displayName,
  type Element,
  element,
  excerptOf,
  isAtom,
  isMedia,
  itemOf,
  labelOf,
  listMessages,
  markerOf,
  openEnvelope,
  rewrite,
  simplify,
  splitAtUrls,
} from '../../src/kit/index.js';
import type { Change, FileView, MessageView, PageView, ViewNode } from './page/views.js';
import type { LocalMessage, LocalRooms } from './rooms.js';

function unpack(message: LocalMessage) {
  const { author, quote, body } = openEnvelope(message.content);
  return { name: author?.name ?? displayName(message.user), avatar: author?.avatar, quote, body };
}

/** Turns stored messages into what the page draws. Images come through Roomspan, so no other host sees a visitor. */
export class Presenter {
  constructor(
    private readonly rooms: LocalRooms,
    private readonly context: Context,
  ) {}

  async page(room: string, before: string | undefined): Promise<PageView> {
    const { data, next } = await listMessages(
      { next: before, direction: 'before', order: 'asc' },
      this.rooms.history(room),
    );
    return {
      messages: await Promise.all(data.map((message) => this.view(room, message))),
      hasOlder: next !== undefined,
    };
  }

  async change(room: string, id: string): Promise<Change> {
    const message = await this.rooms.find(room, id);
    return { id, message: message ? await this.view(room, message) : null };
  }

  private async view(room: string, message: LocalMessage): Promise<MessageView> {
    const { name, avatar, quote, body } = unpack(message);
    const quoted = quote && (await this.rooms.find(room, quote.id));
    const parent = quoted && unpack(quoted);
    const elements = [...descendants(body)];
    const spoilers = elements.filter((node) => node.type === 'spl');
    const hidden = new Set(spoilers.flatMap((spoiler) => [...descendants(spoiler.children)]));
    const hasFile = (node: Element) => isMedia(node) && attribute(node, 'src') !== undefined;
    return {
      id: message.id,
      userId: message.user.id,
      name,
      avatar: avatar && this.context.media.servedPath(avatar),
      platform: message.platform === 'local' ? undefined : message.platform,
      createdAt: message.createdAt,
      isEdited: message.updatedAt !== undefined,
      isPinned: message.isPinned ?? false,
      reactions: (message.reactions ?? []).map(({ emoji, users }) => ({ emoji, userIds: users.map(({ id }) => id) })),
      excerpt: excerptOf(body),
      reply: quote && { id: quote.id, name: parent?.name, excerpt: parent && excerptOf(parent.body) },
      content: this.nodes(simplify(rewrite(body, (node) => (hasFile(node) ? [element('p')] : undefined)))),
      files: elements.filter(hasFile).map((node) => this.file(node, hidden.has(node))),
    };
  }

  private nodes(content: Content, findsLinks = true): ViewNode[] {
    return content.flatMap((node): ViewNode[] => {
      if (typeof node === 'string') {
        const pieces = findsLinks ? splitAtUrls(node) : [node];
        return pieces.map((piece, index) => (index % 2 === 1 ? { type: 'a', href: piece, children: [piece] } : piece));
      }
      const { type } = node;
      const src = attribute(node, 'src');
      if (type === 'emoji')
        return [src ? { type, href: this.context.media.servedPath(src), children: [labelOf(node)] } : labelOf(node)];
      if (type === 'time') return [{ type, value: attribute(node, 'datetime'), children: [labelOf(node)] }];
      if (isAtom(node)) return [{ type: 'b', children: [labelOf(node)] }];
      const children = this.nodes(node.children, findsLinks && !['a', 'code', 'code-block'].includes(type));
      const value = type === 'li' ? markerOf(itemOf(node)) : undefined;
      return [{ type, href: type === 'a' ? attribute(node, 'href') : undefined, value, children }];
    });
  }

  private file(node: Element, isSpoiler: boolean): FileView {
    const isImage = node.type === 'img' || node.type === 'image';
    const title = attribute(node, 'title') ?? (isImage ? 'image' : node.type);
    const player = !isSpoiler && (node.type === 'audio' || node.type === 'video') ? node.type : undefined;
    const path = this.context.media.servedPath(attribute(node, 'src') ?? '');
    return { path, title: isSpoiler ? `Spoiler: ${title}` : title, isImage: isImage && !isSpoiler, player };
  }
}
