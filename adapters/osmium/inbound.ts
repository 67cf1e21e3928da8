import {
  type Content,
  displayName,
  type Element,
  element,
  fileElement,
  fromSpans,
  isUint64,
  type User,
} from '../../src/kit/index.js';
import { pathOf } from './files.js';
import type { Message } from './objects.js';
import { OFFSETS, STYLES } from './outbound.js';

type Entity = Message['entities'][number];

interface Lookups {
  /** By the text of their mention. */
  mentioned: ReadonlyMap<string, User>;
  addressOf(path: string): string;
}

/** The texts that mention someone: `@username`, or an id. */
export function mentionsIn({ message, entities }: Message): { covered: string; id?: string }[] {
  return entities.flatMap(({ start, length, username, user_mention }) => {
    const covered = message.slice(start, start + length);
    const id = covered.replace(/^<?@|>$/g, '');
    if (user_mention) return isUint64(id) ? { covered, id } : [];
    return username ? { covered } : [];
  });
}

function elementOf(entity: Entity, covered: string, { mentioned, addressOf }: Lookups): Element | undefined {
  const { spoiler, pre, text_url, custom_emoji, username, user_mention } = entity;
  const user = username || user_mention ? mentioned.get(covered) : undefined;
  if (user) return element('at', { id: user.id, name: displayName(user) });
  if (spoiler) return element('spl');
  if (pre) return element('code-block', { lang: pre.language || undefined });
  if (text_url) return element('a', { href: text_url.url });
  if (custom_emoji) {
    const { emoji_id: id } = custom_emoji;
    const src = addressOf(pathOf('media', { file_id: id }));
    return element('emoji', { id, name: covered.replace(/^:|:$/g, ''), src });
  }
  const type = STYLES.find(([, style]) => entity[style])?.[0];
  return type && element(type);
}

export function contentOf({ message, entities, media, reply, reply_to }: Message, around: Lookups): Content {
  const parent = reply?.message_id ?? reply_to ?? '0';
  const attached = media.flatMap(({ file: { file } = {}, embed }): Content => {
    // The preview of a link in the text says nothing new.
    if (!file) return embed && !message ? [element('p', {}, [embed.url])] : [];
    const { image, video, audio } = file.metadata ?? {};
    return [
      fileElement({
        src: around.addressOf(pathOf('media', file)),
        name: file.filename,
        contentType: file.mimetype,
        size: Number(file.size) || undefined,
        width: (image ?? video)?.width || undefined,
        height: (image ?? video)?.height || undefined,
        seconds: (video ?? audio)?.duration || undefined,
      }),
    ];
  });
  return [
    ...(parent === '0' ? [] : [element('quote', { id: parent })]),
    ...fromSpans(message, entities, OFFSETS, (entity, covered) => elementOf(entity, covered, around)),
    ...attached,
  ];
}
