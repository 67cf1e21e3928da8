import { z } from 'zod';
import { proto } from '../../src/kit/index.js';

// The fields of protocol 1.0 that Roomspan uses.

const { string, bytes, uint32, uint64, message, marker, optional, repeated } = proto;
const { object } = z;

export const Nothing = object({});
export const InGuild = object({ guild_id: uint64(1) });
export const InChannel = InGuild.extend({ channel_id: uint64(2) });
export const OnMessage = InChannel.extend({ message_id: uint64(3) });
export const OnMember = InGuild.extend({ user_id: uint64(2) });
export const OnRole = InGuild.extend({ role_id: uint64(2) });
export const NamedRole = OnRole.extend({ name: optional(string(3)) });
export const NamedChannel = InChannel.extend({ name: optional(string(3)) });

export const Failure = object({ identifier: string(1), human_message: string(2), details: bytes(3) });
export const RetryInfo = object({ retry_after: uint32(1) });

export const Format = object({
  start: uint32(1),
  length: uint32(2),
  bold: marker(3),
  italic: marker(4),
  underline: marker(5),
  monospace: marker(6),
  superscript: marker(7),
  subscript: marker(8),
  code_block: message(9, object({ language: string(1) })),
  user_mention: message(10, object({ user_id: uint64(1) })),
  role_mention: message(11, object({ role_id: uint64(1) })),
  channel_mention: message(12, object({ channel_id: uint64(1) })),
  emoji: message(14, object({ image_hmc: string(1), pack_id: uint64(2) })),
});
export const Text = object({ text: string(1), format: repeated(message(2, Format)) });
export type Text = z.output<typeof Text>;

const Heading = object({ text: string(1), url: string(3) });
const Embed = object({
  title: string(1),
  body: message(2, Text),
  header: message(4, Heading),
  footer: message(5, Heading),
  fields: repeated(message(6, object({ title: string(1), body: message(3, Text), image_url: string(4) }))),
});
const Attachment = object({
  id: string(1),
  name: string(2),
  mimetype: string(3),
  size: uint32(4),
  caption: message(5, Text),
});
const Photo = object({
  hmc: string(1),
  name: string(2),
  file_size: uint32(3),
  height: uint32(4),
  width: uint32(5),
  caption: message(6, Text),
});
/** Has one of these at most. */
const Content = object({
  text_message: message(1, object({ content: message(1, Text) })),
  embed_message: message(2, object({ embeds: repeated(message(1, Embed)) })),
  attachment_message: message(3, object({ files: repeated(message(1, Attachment)) })),
  photo_message: message(4, object({ photos: repeated(message(1, Photo)) })),
});

const Overrides = object({ username: optional(string(1)), avatar: optional(string(2)), bridge: marker(7) });
const Extension = object({ key: string(1), value: message(2, object({ kind: string(1), body: bytes(2) })) });
const Metadata = object({ extension: repeated(message(2, Extension)) });

export const Message = object({
  metadata: message(1, Metadata),
  overrides: message(2, Overrides),
  author_id: uint64(3),
  created_at: uint64(4),
  edited_at: optional(uint64(5)),
  in_reply_to: uint64(6),
  content: message(7, Content),
});
export type Message = z.output<typeof Message> & { id: string };

export const SendMessage = InChannel.extend({
  content: message(3, Content),
  metadata: message(5, Metadata),
  overrides: message(6, Overrides),
  in_reply_to: optional(uint64(7)),
});

export const Emote = object({ image_id: string(1), name: string(2) });
export type Emote = z.output<typeof Emote>;

const Moved = object({ user_id: uint64(1), guild_id: uint64(2) });
const Listed = InGuild.extend({ homeserver: string(2) });
const ChatEvent = object({
  guild_added_to_list: message(1, Listed),
  guild_removed_from_list: message(2, Listed),
  sent_message: message(
    4,
    object({ guild_id: uint64(2), channel_id: uint64(3), message_id: uint64(4), message: message(5, Message) }),
  ),
  edited_message: message(5, OnMessage.extend({ edited_at: uint64(4), new_content: message(5, Text) })),
  deleted_message: message(6, OnMessage),
  created_channel: message(7, NamedChannel.extend({ kind: uint32(5) })),
  edited_channel: message(8, NamedChannel),
  deleted_channel: message(9, InChannel),
  edited_guild: message(10, InGuild),
  joined_member: message(12, Moved),
  left_member: message(13, Moved),
  typing: message(14, Moved.extend({ channel_id: uint64(3) })),
  role_created: message(15, NamedRole),
  role_deleted: message(16, OnRole),
  role_updated: message(18, NamedRole),
  user_roles_updated: message(20, OnMember.extend({ new_role_ids: repeated(uint64(3)) })),
  permission_updated: marker(21),
  message_pinned: message(24, OnMessage),
  message_unpinned: message(25, OnMessage),
  reaction_updated: message(
    26,
    OnMessage.extend({ reaction: message(4, object({ emote: message(1, Emote), count: uint32(2) })) }),
  ),
});
export type ChatEvent = z.output<typeof ChatEvent>;

export const StreamEvent = object({
  chat: message(1, ChatEvent),
  emote: marker(2),
  profile: message(3, object({ profile_updated: message(14, object({ user_id: uint64(1) })) })),
});
export type StreamEvent = z.output<typeof StreamEvent>;
