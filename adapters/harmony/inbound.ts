import {
  type Content,
  type Element,
  element,
  embedContent,
  fileElement,
  fromSpans,
  millisecondsOf,
  type TreeMessage,
  type User,
} from '../../src/kit/index.js';
import { channelOf } from './ids.js';
import { OFFSETS, STYLES } from './outbound.js';
import type { Message, Text } from './schema.js';

interface Lookups {
  guild_id: string;
  author: User;
  addressOf(fileId: string | undefined): string | undefined;
}

function elementOf(format: Text['format'][number], covered: string, around: Lookups): Element | undefined {
  const { code_block, user_mention, role_mention, channel_mention, emoji } = format;
  const name = covered.replace(/^[@#]/, '');
  if (code_block) return element('code-block', { lang: code_block.language || undefined });
  if (user_mention) return element('at', { id: user_mention.user_id, name });
  if (role_mention) return element('at', { role: role_mention.role_id, name });
  if (channel_mention) return element('sharp', { id: channelOf({ ...around, ...channel_mention }), name });
  if (emoji) {
    const { image_hmc: id } = emoji;
    return element('emoji', { id, name: covered.replace(/^:|:$/g, ''), src: around.addressOf(id) });
  }
  const type = STYLES.find(([, style]) => format[style])?.[0];
  return type && element(type);
}

function bodyOf({ content = {} }: Message, around: Lookups): Content {
  const { addressOf } = around;
  const read = (text: Text | undefined) =>
    text ? fromSpans(text.text, text.format, OFFSETS, (format, covered) => elementOf(format, covered, around)) : [];
  const plain = (text: string | undefined) => (text ? [text] : []);
  const files = (content.attachment_message?.files ?? []).flatMap(({ id, name, mimetype, size, caption }) => [
    ...read(caption),
    fileElement({ src: addressOf(id), name, contentType: mimetype, size: size || undefined }),
  ]);
  const photos = (content.photo_message?.photos ?? []).flatMap(({ hmc, name, file_size, width, height, caption }) => [
    ...read(caption),
    fileElement({
      src: addressOf(hmc),
      kind: 'img',
      name,
      size: file_size || undefined,
      width: width || undefined,
      height: height || undefined,
    }),
  ]);
  const cards = (content.embed_message?.embeds ?? []).flatMap(({ title, body, header, footer, fields }) =>
    embedContent({
      title: plain(title),
      url: header?.url,
      lines: [
        plain(header?.text),
        read(body),
        ...fields.map((field) => [...plain(field.title && `${field.title}: `), ...read(field.body)]),
        plain(footer?.text),
      ],
      files: fields.flatMap(({ image_url }) =>
        image_url ? fileElement({ src: addressOf(image_url), kind: 'img' }) : [],
      ),
    }),
  );
  return [...read(content.text_message?.content), ...files, ...photos, ...cards];
}

/** Not one of the server's own, such as that an invitation was accepted. */
export function isWritten({ author_id, content = {} }: Message): boolean {
  return author_id !== '0' && Object.values(content).some(Boolean);
}

export function toTreeMessage(message: Message, around: Lookups): TreeMessage {
  const { id, overrides, in_reply_to, created_at, edited_at } = message;
  const { author, addressOf } = around;
  const quote = in_reply_to === '0' ? [] : [element('quote', { id: in_reply_to })];
  return {
    id,
    user: {
      ...author,
      name: overrides?.username || author.name,
      avatar: addressOf(overrides?.avatar) ?? author.avatar,
    },
    content: [...quote, ...bodyOf(message, around)],
    createdAt: millisecondsOf(created_at),
    updatedAt: edited_at === undefined ? undefined : millisecondsOf(edited_at),
  };
}
