import { BOT, BotApiError, type Chat, now, PERSON, refuse, type World } from './world.js';

export interface Upload {
  name: string;
  bytes: Buffer;
}
export type Methods = Record<string, (args: any, uploads: Map<string, Upload>) => unknown>;

const STYLES = 'bold italic underline strikethrough spoiler code pre blockquote expandable_blockquote'.split(' ');
const REACTIONS = '👍 👎 ❤ 🔥 🥰 👏 😁 🤔 🎉 🙏 👀 ❤‍🔥'.split(' ');
const MOST_ENTITIES = 100;

/** A field that holds JSON comes as text in a form. */
export const structured = (value: any) => (typeof value === 'string' ? JSON.parse(value) : value);
const isTrue = (value: unknown) => String(value) === 'true';

/** Only a write, or a look at its members, shows that a group has been upgraded. */
export function accessible(world: World, id: unknown, needs: 'read' | 'write' = 'write'): Chat {
  if (!id) refuse('chat_id is empty');
  const chat = world.chat(String(id));
  if (chat.successor && needs === 'write') {
    const parameters = { migrate_to_chat_id: chat.successor };
    throw new BotApiError(400, 'Bad Request: group chat was upgraded to a supergroup chat', parameters);
  }
  const { type } = chat.info;
  if (type === 'group' && needs === 'read') return chat;
  if (chat.bot === 'kicked') throw new BotApiError(403, `Forbidden: bot was kicked from the ${type} chat`);
  if (chat.bot === 'left') throw new BotApiError(403, `Forbidden: bot is not a member of the ${type} chat`);
  return chat;
}

function checkEntity(world: World, text: string, entity: any) {
  const { type, offset, length } = entity;
  const splitsPair = (index: number) => /[\udc00-\udfff]/.test(text[index] ?? '');
  if (offset + length > text.length)
    refuse(`entity beginning at UTF-16 offset ${offset} ends after the end of the text`);
  if (splitsPair(offset) || splitsPair(offset + length)) refuse('entity begins in a middle of a UTF-16 symbol');
  if (type === 'text_mention')
    return { ...entity, user: world.users.get(BigInt(entity.user.id)) ?? refuse('user not found') };
  if (type === 'text_link') {
    if (!/^https?:\/\/[^/]+\./.test(entity.url)) refuse(`entity URL '${entity.url}' is invalid: Wrong HTTP URL`);
  } else if (type === 'date_time') {
    if (!/^(r|w?[dD]?[tT]?)$/.test(entity.date_time_format))
      refuse("can't parse MessageEntity: Invalid date-time format");
  } else if (!STYLES.includes(type)) refuse("can't parse MessageEntity: Unsupported type specified");
  return entity;
}

function formatted(world: World, text = '', given: any, longest: number) {
  if (!text.isWellFormed()) refuse('strings must be encoded in UTF-8');
  const entities = (structured(given) ?? []).map((entity: any) => checkEntity(world, text, entity));
  if ([...text.trimEnd()].length > longest)
    refuse(longest > 1024 ? 'message is too long' : 'message caption is too long');
  return [text.trimEnd() || undefined, entities.length > 0 ? entities.slice(0, MOST_ENTITIES) : undefined];
}

export function messageMethods(world: World): Methods {
  const textOf = (args: any) => {
    const [text, entities] = formatted(world, args.text, args.entities, 4096);
    return { text: text ?? refuse('message text is empty'), entities };
  };
  const captionOf = (args: any) => {
    const [caption, caption_entities] = formatted(world, args.caption, args.caption_entities, 1024);
    return { caption, caption_entities };
  };
  const mediaOf = (kind: string, address: string, args: any, uploads: Map<string, Upload>) => {
    const { name, bytes } =
      uploads.get(address?.replace('attach://', '')) ?? refuse(`there is no ${kind} in the request`);
    if (bytes.length === 0) refuse('file must be non-empty');
    if (kind === 'photo' && !/^(\x89PNG|\xff\xd8|RIFF)/.test(bytes.toString('latin1', 0, 4)))
      refuse('IMAGE_PROCESS_FAILED');
    const file =
      kind === 'photo' ? world.photo(bytes) : { ...world.store(bytes), file_name: name, duration: args.duration };
    const canHide = ['photo', 'video', 'animation'].includes(kind);
    return { [kind]: file, ...captionOf(args), has_media_spoiler: (canHide && isTrue(args.has_spoiler)) || undefined };
  };
  const topicIn = (chat: Chat, id: unknown) => {
    if (id === undefined) return undefined;
    if ((chat.topics.get(Number(id)) ?? refuse('message thread not found')).isClosed) refuse('TOPIC_CLOSED');
    return Number(id);
  };
  const send = (args: any, contents: object[]) => {
    const chat = accessible(world, args.chat_id);
    const topic = topicIn(chat, args.message_thread_id);
    const { message_id: replyTo, allow_sending_without_reply } = structured(args.reply_parameters) ?? {};
    if (replyTo && !chat.message(replyTo) && !allow_sending_without_reply) refuse('message to be replied not found');
    if (chat.bot === 'restricted') refuse('not enough rights to send text messages to the chat');
    return contents.map((content) => world.add(chat, { from: BOT, topic, replyTo, ...content }));
  };
  const sending = (kind: string) => (args: any, uploads: Map<string, Upload>) =>
    send(args, [mediaOf(kind, args[kind], args, uploads)])[0];
  const target = (args: any, what: string, needs?: 'read') => {
    const chat = accessible(world, args.chat_id, needs);
    return { chat, message: chat.message(args.message_id) ?? refuse(`message to ${what} not found`) };
  };
  const edit = (args: any, key: 'text' | 'caption', fields: any) => {
    const { message } = target(args, 'edit');
    if (message.from && message.from.id !== BOT.id) refuse("message can't be edited");
    if ((message.text === undefined) === (key === 'text')) refuse(`there is no ${key} in the message to edit`);
    const show = (value: any) => JSON.stringify(value, (_, part) => (typeof part === 'bigint' ? String(part) : part));
    if (Object.keys(fields).every((field) => show(fields[field]) === show(message[field]))) {
      refuse('message is not modified: specified new message content and reply markup are exactly the same');
    }
    return Object.assign(message, fields, { edit_date: now() });
  };
  const remove = (chat: Chat, message: any) => {
    const isAllowed = message.from?.id === BOT.id || chat.bot === 'administrator';
    if (!isAllowed || message.date < now() - 48 * 3600) refuse("message can't be deleted");
    world.remove(message.message_id, String(chat.info.id));
  };
  const pinning = (args: any, what: string) => {
    const found = target(args, what);
    return found.chat.bot === 'administrator'
      ? found
      : refuse('not enough rights to manage pinned messages in the chat');
  };

  return {
    sendmessage: (args) => send(args, [textOf(args)])[0],
    ...Object.fromEntries(
      ['photo', 'video', 'animation', 'audio', 'voice', 'document'].map((kind) => [`send${kind}`, sending(kind)]),
    ),
    sendmediagroup(args, uploads) {
      const media: any[] = structured(args.media);
      const kinds = new Set(media.map(({ type }) => type));
      if (media.length > 10) refuse('too many messages to send as an album');
      if (kinds.has('animation') || kinds.has('voice'))
        refuse("can't parse InputMedia: type can't be used in sendMediaGroup");
      for (const kind of ['document', 'audio']) {
        if (kinds.has(kind) && kinds.size > 1) refuse(`${kind} can't be mixed with other media types`);
      }
      const media_group_id = String(13_000_000_000_000_000n + BigInt(world.files.size));
      return send(
        args,
        media.map((item) => ({ ...mediaOf(item.type, item.media, item, uploads), media_group_id })),
      );
    },
    editmessagetext: (args) => edit(args, 'text', textOf(args)),
    editmessagecaption: (args) => edit(args, 'caption', captionOf(args)),
    deletemessage(args) {
      const { chat, message } = target(args, 'delete');
      remove(chat, message);
    },
    deletemessages(args) {
      const chat = accessible(world, args.chat_id);
      for (const id of structured(args.message_ids)) if (chat.message(id)) remove(chat, chat.message(id));
    },
    setmessagereaction(args) {
      const { chat, message } = target(args, 'react', 'read');
      const all: any[] = structured(args.reaction) ?? [];
      if (all.length > 1) refuse('REACTIONS_TOO_MANY');
      if (all.some(({ emoji }) => !REACTIONS.includes(emoji))) refuse('REACTION_INVALID');
      chat.reactions.set(`${message.message_id} ${BOT.id}`, all);
    },
    deletemessagereaction(args) {
      const { message } = target(args, 'delete reactions');
      if (BigInt(args.user_id) === PERSON.id) world.react(String(message.message_id), [], String(args.chat_id));
    },
    // Of the bot's own messages, only notices such as this one come back as updates.
    pinchatmessage: (args) =>
      world.pin(String(pinning(args, 'pin').message.message_id), String(args.chat_id), BOT as any),
    unpinchatmessage(args) {
      const { chat, message } = pinning(args, 'unpin');
      chat.pins.delete(message.message_id);
    },
    sendchataction(args) {
      topicIn(accessible(world, args.chat_id), args.message_thread_id);
      if (args.action !== 'typing') refuse('wrong parameter action in request');
    },
    getcustomemojistickers: (args) =>
      structured(args.custom_emoji_ids).map(() => ({ type: 'custom_emoji', emoji: '🦊' })),
  };
}
