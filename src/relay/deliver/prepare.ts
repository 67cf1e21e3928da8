import type { Logger } from '../../base/logger.js';
import type { Media } from '../../media/media.js';
import { type Content, filesIn } from '../../protocol/elements.js';
import { roomName, timeOfSnowflake } from '../../protocol/ids.js';
import type { FilePlan } from '../../store/parts.js';
import type { Tables } from '../../store/store.js';
import { isOriginalIn } from '../authors.js';
import { nameInAddress } from '../render/file-names.js';
import { Layout } from '../render/layout.js';
import { presented } from '../render/names.js';
import type { Rendition } from '../render/rendition.js';
import { capabilitiesIn, type RoomContext } from '../room-context.js';
import type { SharedLinks } from '../routing/shared-links.js';
import { rootIn } from '../routing/threads.js';
import type { MessageView } from '../routing/view.js';
import { fetchFiles } from './attachments.js';
import { withEmojiFor, withMentionsFor } from './mentions.js';
import { type Copy, firstPart, keptFiles, keptFilesAfterFetching, ownParts } from './plan.js';
import type { Progress } from './progress.js';

/** A copy that is posted later than this says when its message was written. */
const LATE_AFTER_MS = 10 * 60_000;

/** One message on its way to one room. */
export interface Subject {
  where: RoomContext;
  view: MessageView;
  copy: Copy;
}

/** Gathers what planning a write needs from the store and the platform: ids, files, emoji and the voice. */
export class Preparer {
  constructor(
    private readonly tables: Tables,
    private readonly media: Media,
    private readonly shared: SharedLinks,
    private readonly log: Logger,
  ) {}

  /** Reads only the store. */
  async rendition(
    { where, view, copy }: Subject,
    body: Content,
    revision: number,
    referrer: unknown,
  ): Promise<Rendition> {
    const { room, hub } = where;
    const { facts } = view;
    const isOriginal = isOriginalIn(room, facts);
    const threadRoot = await rootIn(where, facts, this.tables);
    const isPlaced = isOriginal || threadRoot !== undefined || room.channel !== hub.channel;
    const isLate = firstPart(copy)?.isLate ?? Date.now() - (facts.writtenAt ?? Infinity) > LATE_AFTER_MS;
    return {
      source: { account: facts.account, channel: facts.channel },
      isOriginal,
      author: view.authorIn(room),
      origin: { ...view.origin, revision },
      body: await withMentionsFor(room, view, body, this.tables.people),
      parent: await view.parentIn(room),
      threadRoot,
      threadLabel: isPlaced ? undefined : await view.threadName(),
      lateSince: isLate && !isOriginal ? facts.writtenAt : undefined,
      referrer,
    };
  }

  /** `isAnew`: the copy is posted from its first part on, and not edited in place. */
  async files({ where, view, copy }: Subject, body: Content, progress: Progress, failures: number) {
    const { formats, files: limits } = capabilitiesIn(where);
    const [files, lostOnEdit] = [formats === 'elements' ? [] : filesIn(body), limits?.lostOnEdit ?? false];
    const sources = files.map(({ src }) => src);
    const known = keptFiles(copy, progress, sources, lostOnEdit);
    if (known) return { files: known, isAnew: false };
    const fetched = await fetchFiles(this.media, files, {
      maxBytes: limits?.maxBytes ?? 0,
      freshSince: timeOfSnowflake(view.facts.id),
      failures,
      warn: (message) => this.warn(where, message),
    });
    const named = fetched.map((file) => ({ ...file, name: file.name && view.fileName(file.name) }));
    const kept = keptFilesAfterFetching(copy, named, lostOnEdit);
    return { files: kept ?? named, isAnew: !kept };
  }

  /** `isEdit`: the room has an earlier revision, whose voice goes on. */
  async layout(
    { where, view, copy }: Subject,
    rendition: Rendition,
    files: FilePlan,
    isEdit: boolean,
  ): Promise<Layout> {
    const { media, shared } = this;
    const { account, room } = where;
    const { facts, rules, label } = view;
    const capabilities = capabilitiesIn(where);
    const author =
      rendition.author && presented(rendition.author, { account: facts.account, label }, rules, capabilities);
    const voice = await account.voice(room.channel, author, isEdit ? ownParts(copy)[0]?.voice : undefined);
    const body = await withEmojiFor(where, rendition.isOriginal, rendition.body);
    const parentId = rendition.parent?.id;
    const links = {
      file: (src: string, name: string, isGone: boolean) =>
        (media.isTrusted(src) && !isGone && shared.toFile(facts.id, src, name)) ||
        (/^https?:/i.test(src) && view.fileName(nameInAddress(src)) === nameInAddress(src) ? src : undefined),
      wholeText: capabilities.length?.isOneLine ? shared.toText(facts.id, room) : undefined,
      avatar: capabilities.length && author?.avatar ? shared.toFile(facts.id, author.avatar) : undefined,
      parent: parentId === undefined ? undefined : account.connection.client.link?.(room.channel, parentId),
    };
    const target = { channel: room.channel, capabilities, rules, links };
    return new Layout({ ...rendition, body }, target, {
      voice,
      author,
      files,
      isEditInWords: isEdit && !copy.canEdit && copy.showsEditsInWords,
    });
  }

  warn({ room }: RoomContext, message: string): void {
    this.log.warn(`${roomName(room)}: ${message}`);
  }
}
