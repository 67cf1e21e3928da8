import { z } from 'zod';
import { Id, maybe } from '../../src/kit/index.js';

// What the Bot API reports, as far as Roomspan reads it.

export const TelegramId = Id.pipe(z.string().regex(/^-?\d{1,19}$/));

const text = z.string().optional();
const amount = z.number().optional();
const flag = z.boolean().optional();

export const TelegramUser = z.object({
  id: TelegramId,
  is_bot: flag,
  first_name: text,
  last_name: text,
  username: text,
});
export type TelegramUser = z.infer<typeof TelegramUser>;

/** A private chat has its user's id and names. */
export const Chat = TelegramUser.extend({ type: z.string(), title: text, is_forum: flag });
export type Chat = z.infer<typeof Chat>;

export const FullChat = Chat.extend({
  photo: maybe(z.object({ small_file_id: z.string(), small_file_unique_id: z.string() })),
  permissions: maybe(z.record(z.string(), z.boolean())),
});

export const Member = z.object({ status: z.string(), user: TelegramUser, is_member: flag });
export type Member = z.infer<typeof Member>;

export const isAdministrator = ({ status }: Member) => status === 'creator' || status === 'administrator';
export const isPresent = (member: Member) =>
  isAdministrator(member) ||
  member.status === 'member' ||
  (member.status === 'restricted' && member.is_member === true);

export const Picture = z.object({
  file_id: z.string(),
  file_unique_id: z.string(),
  file_size: amount,
  width: amount,
  height: amount,
});
const File = Picture.extend({ file_name: text, mime_type: text, duration: amount });
export type TelegramFile = z.infer<typeof File>;

const Entity = z.object({
  type: z.string(),
  offset: z.number(),
  length: z.number(),
  url: text,
  language: text,
  user: TelegramUser.optional(),
  unix_time: z.int32().optional(),
  date_time_format: text,
});
export type Entity = z.infer<typeof Entity>;
const Entities = maybe(z.array(maybe(Entity)).transform((all) => all.flatMap((entity) => entity ?? [])));

const Origin = z.object({
  sender_user: TelegramUser.optional(),
  sender_user_name: text,
  sender_chat: Chat.optional(),
  chat: Chat.optional(),
});
export type Origin = z.infer<typeof Origin>;

const Topic = z.object({ name: text });

/** A message as another one holds it. */
const Inner = z.object({
  message_id: TelegramId,
  chat: Chat,
  date: z.number(),
  edit_date: amount,
  from: TelegramUser.optional(),
  sender_chat: Chat.optional(),
  author_signature: text,
  message_thread_id: TelegramId.optional(),
  is_topic_message: flag,
  media_group_id: text,
  forward_origin: maybe(Origin),
  is_automatic_forward: flag,
  text,
  entities: Entities,
  caption: text,
  caption_entities: Entities,
  rich_message: z.unknown().optional(),
  has_media_spoiler: flag,
  photo: maybe(z.array(Picture)),
  animation: maybe(File),
  video: maybe(File),
  video_note: maybe(File),
  audio: maybe(File),
  voice: maybe(File),
  document: maybe(File),
  sticker: maybe(File.extend({ emoji: text, is_animated: flag, is_video: flag, thumbnail: maybe(Picture) })),
  poll: maybe(z.object({ question: z.string(), options: z.array(z.object({ text: z.string() })) })),
  checklist: maybe(
    z.object({ title: z.string(), tasks: z.array(z.object({ text: z.string(), completion_date: amount })) }),
  ),
  location: maybe(z.object({ latitude: z.number(), longitude: z.number() })),
  venue: maybe(z.object({ title: z.string(), address: z.string() })),
  contact: maybe(z.object({ first_name: z.string(), last_name: text, phone_number: z.string() })),
  dice: maybe(z.object({ emoji: z.string(), value: z.number() })),
  story: z.unknown().optional(),
  game: z.unknown().optional(),
  invoice: z.unknown().optional(),
  giveaway: z.unknown().optional(),
  paid_media: z.unknown().optional(),
  forum_topic_created: maybe(Topic),
});
export type InnerMessage = z.infer<typeof Inner>;

export const Message = Inner.extend({
  reply_to_message: maybe(Inner),
  external_reply: maybe(z.object({ origin: Origin })),
  quote: maybe(z.object({ text: z.string(), entities: Entities, is_manual: flag })),
  pinned_message: maybe(z.object({ message_id: TelegramId })),
  new_chat_members: maybe(z.array(TelegramUser)),
  left_chat_member: maybe(TelegramUser),
  new_chat_title: text,
  forum_topic_edited: maybe(Topic),
  migrate_to_chat_id: TelegramId.optional(),
  migrate_from_chat_id: TelegramId.optional(),
});
export type Message = z.infer<typeof Message>;

const Reaction = z.object({ emoji: text, custom_emoji_id: text });
export type Reaction = z.infer<typeof Reaction>;

export const ReactionChange = z.object({
  chat: Chat,
  message_id: TelegramId,
  user: TelegramUser.optional(),
  actor_chat: Chat.optional(),
  old_reaction: z.array(Reaction),
  new_reaction: z.array(Reaction),
});
export type ReactionChange = z.infer<typeof ReactionChange>;

export const MemberChange = z.object({ chat: Chat, old_chat_member: Member, new_chat_member: Member });
export type MemberChange = z.infer<typeof MemberChange>;

export const JoinRequest = z.object({ chat: Chat, from: TelegramUser, bio: text });
export type JoinRequest = z.infer<typeof JoinRequest>;

/** Its keys are the kinds of update that Roomspan asks for. */
export const UpdateBody = z
  .object({
    message: Message,
    channel_post: Message,
    edited_message: Message,
    edited_channel_post: Message,
    message_reaction: ReactionChange,
    my_chat_member: MemberChange,
    chat_member: MemberChange,
    chat_join_request: JoinRequest,
  })
  .partial();

export interface Update extends z.infer<typeof UpdateBody> {
  id: string;
}
