import { z } from 'zod';
import { proto } from '../../src/kit/index.js';

// The things that Osmium's frames carry, with only the fields that Roomspan uses.

const { string, bool, uint32, uint64, fixed64, message, marker, optional, repeated } = proto;
const { object } = z;

export const UserRef = object({ user_id: fixed64(1) });
export const InCommunity = object({ community_id: fixed64(1) });
export const ChannelRef = InCommunity.extend({ channel_id: fixed64(2) });
export const FileRef = object({ file_id: fixed64(1) });
export const InChat = object({
  chat_ref: message(
    1,
    object({
      user: message(1, UserRef),
      channel: message(2, ChannelRef),
      group: message(3, object({ group_id: fixed64(1) })),
    }),
  ),
});
export const OnMessage = InChat.extend({ message_id: fixed64(2) });
export const OnMessages = InChat.extend({ message_ids: repeated(fixed64(2)) });

export const OsmiumUser = object({
  id: fixed64(1),
  name: string(2),
  username: string(3),
  photo: message(5, FileRef),
  bot: bool(6),
});
export type OsmiumUser = z.output<typeof OsmiumUser>;

export const Member = object({
  id: fixed64(1),
  community_id: fixed64(2),
  role_ids: repeated(fixed64(3)),
  nickname: string(4),
});
export type Member = z.output<typeof Member>;

export const Community = object({ id: fixed64(1), name: string(3), photo: message(4, FileRef) });
export type Community = z.output<typeof Community>;

export const OsmiumChannel = object({
  id: fixed64(1),
  community_id: fixed64(2),
  name: string(3),
  type: uint32(4),
  parent_id: fixed64(6),
});
export type OsmiumChannel = z.output<typeof OsmiumChannel>;

export const NewRole = object({ community_id: fixed64(2), name: string(3) });
/** An edit sets all of these. */
export const Role = NewRole.extend({
  id: fixed64(1),
  permissions: fixed64(4),
  priority: uint32(5),
  color: uint32(6),
  separated: bool(7),
  public: bool(8),
});

export const Relationship = object({ user_id: fixed64(1), status: uint32(2) });
export const RELATIONSHIP = { friend: 1, askedByThem: 2 };

export const Entity = object({
  start: uint32(1),
  length: uint32(2),
  bold: optional(bool(3)),
  italic: optional(bool(4)),
  underline: optional(bool(5)),
  strikethrough: optional(bool(6)),
  code: optional(bool(7)),
  url: optional(bool(8)),
  spoiler: marker(9),
  pre: message(10, object({ language: optional(string(1)) })),
  text_url: message(11, object({ url: string(1) })),
  custom_emoji: message(12, object({ emoji_id: fixed64(1) })),
  user_mention: marker(13),
  username: optional(bool(14)),
});

const Picture = object({ width: uint32(1), height: uint32(2) });
export const FileMetadata = object({
  image: message(1, Picture),
  video: message(2, Picture.extend({ duration: uint32(3) })),
  audio: message(3, object({ duration: uint32(1) })),
  file: marker(4),
  custom_emoji: message(5, object({ emoji: string(3) })),
});
export const File = FileRef.extend({
  size: uint64(3),
  mimetype: string(4),
  filename: string(5),
  metadata: message(6, FileMetadata),
});
const Media = object({
  file: message(1, object({ file: message(1, File) })),
  embed: message(2, object({ url: string(1) })),
});

export const Message = OnMessage.extend({
  author_id: fixed64(3),
  message: string(4),
  reply_to: optional(fixed64(5)),
  media: repeated(message(6, Media)),
  entities: repeated(message(7, Entity)),
  edited_at: optional(uint64(8)),
  /** Not 0 for a call, a join or a leave. */
  type: uint32(9),
  reply: message(11, object({ message_id: optional(fixed64(1)) })),
  bot_info: message(12, object({ cloak: message(1, object({ name: string(1), photo: message(2, FileRef) })) })),
});
export type Message = z.output<typeof Message>;

export const ReactionEmoji = object({ unicode_emoji: optional(string(1)), custom_emoji: optional(fixed64(2)) });
export const Reactions = object({
  message_id: fixed64(1),
  reaction_fields: repeated(
    message(
      2,
      object({
        emoji: message(1, ReactionEmoji),
        count: uint32(2),
        me: bool(3),
        preview_user_ids: repeated(fixed64(4)),
      }),
    ),
  ),
});
