import { z } from 'zod';
import { proto } from '../../src/kit/index.js';
import {
  ChannelRef,
  Community,
  Entity,
  File,
  FileMetadata,
  FileRef,
  InChat,
  InCommunity,
  Member,
  Message,
  NewRole,
  OnMessage,
  OnMessages,
  OsmiumChannel,
  OsmiumUser,
  ReactionEmoji,
  Reactions,
  Relationship,
  Role,
  UserRef,
} from './objects.js';

const { string, bytes, bool, uint32, uint64, fixed64, message, marker, optional, repeated } = proto;
const { object } = z;

const OnChannel = object({ channel: message(1, ChannelRef) });
const OnMember = InCommunity.extend({ member_id: fixed64(2) });
const OnMembers = InCommunity.extend({ member_ids: repeated(fixed64(2)) });
const OnReaction = OnMessage.extend({ emoji: message(3, ReactionEmoji) });

export const Uploaded = object({
  file: message(1, object({ id: fixed64(1), name: string(2), part_count: uint32(3) })),
  filename: string(2),
  mimetype: string(3),
  metadata: message(4, FileMetadata),
});

/** An id and one request. Without a request it only keeps the connection open. */
export const ClientFrame = object({
  id: uint32(1),
  initialize: message(
    19,
    object({ client_id: uint32(1), device_type: string(2), device_version: string(3), app_version: string(4) }),
  ),
  authorize: message(20, object({ token: string(5) })),

  send_message: message(
    4,
    InChat.extend({
      message: string(2),
      media: repeated(message(4, object({ uploaded: message(1, Uploaded) }))),
      entities: repeated(message(5, Entity)),
      reply_to: message(7, object({ message_id: fixed64(1) })),
      bot_info: message(8, object({ cloak: message(1, object({ name: string(1) })) })),
      client_id: fixed64(9),
    }),
  ),
  edit_message: message(26, OnMessage.extend({ message: string(3), entities: repeated(message(6, Entity)) })),
  delete_message: message(17, OnMessages),
  get_history: message(
    5,
    InChat.extend({
      limit: uint32(2),
      since: optional(fixed64(3)),
      before: optional(fixed64(4)),
      around: optional(fixed64(5)),
    }),
  ),
  add_reaction: message(63, OnReaction),
  remove_reaction: message(64, OnReaction),
  set_message_pin: message(89, OnMessage.extend({ pin: bool(3) })),
  get_pinned_messages: message(90, InChat),
  set_typing: message(28, InChat.extend({ typing: bool(2) })),
  mark_chat_read: message(21, OnMessage),
  get_chat: message(25, InChat),

  upload_file_part: message(12, object({ upload_id: uint64(1), part: uint32(2), data: bytes(3) })),
  download_file_part: message(
    13,
    object({
      file_ref: message(1, object({ media_file: message(1, FileRef), chat_photo: message(2, FileRef) })),
      offset: uint64(2),
      length: uint32(3),
    }),
  ),
  get_sticker_files: message(67, object({ sticker_ids: repeated(fixed64(1)) })),
  get_sticker_pack: message(68, object({ pack: message(1, object({ id: fixed64(1) })) })),

  get_communities: marker(7),
  get_channels: message(9, InCommunity),
  create_channel: message(8, InCommunity.extend({ name: string(2), type: uint32(3), parent_id: optional(fixed64(4)) })),
  edit_channel: message(39, OnChannel.extend({ name: optional(string(2)), parent_id: optional(fixed64(4)) })),
  delete_channel: message(24, OnChannel),
  get_members: message(79, OnMembers),
  get_channel_members: message(18, ChannelRef),
  edit_member: message(32, OnMember.extend({ role_ids: message(4, object({ role_ids: repeated(fixed64(1)) })) })),
  remove_members: message(49, OnMembers.extend({ until: optional(fixed64(3)) })),
  get_roles: message(27, InCommunity),
  create_role: message(29, NewRole),
  edit_role: message(30, Role),
  delete_role: message(31, Role.pick({ id: true, community_id: true })),
  lookup_username: message(48, object({ username: string(1) })),
  get_relationships: marker(10),
  change_relationship: message(51, object({ user: message(1, UserRef), change: uint32(2) })),
});
export type Request = Omit<z.input<typeof ClientFrame>, 'id'>;

const users = (number: number) => repeated(message(number, OsmiumUser));
const Listed = object({ user: message(1, object({ user: message(1, OsmiumUser), nickname: string(2) })) });

/** Many calls succeed with nothing but `req_id`. */
const Result = object({
  req_id: uint32(1),
  error: message(2, object({ error_code: uint32(1), error_message: string(2) })),
  sent_message: message(3, object({ message_id: fixed64(1) })),
  authorization: message(4, object({ user: message(2, OsmiumUser), session_id: fixed64(3) })),
  communities: message(5, object({ communities: repeated(message(1, Community)) })),
  channels: message(6, object({ channels: repeated(message(2, OsmiumChannel)) })),
  messages: message(
    7,
    object({ messages: repeated(message(1, Message)), users: users(2), members: repeated(message(3, Member)) }),
  ),
  relationships: message(8, object({ relationships: repeated(message(1, Relationship)), users: users(2) })),
  file_part: message(10, object({ data: bytes(3) })),
  member_list: message(13, object({ entries: repeated(message(1, Listed)) })),
  chat: message(15, object({ users: users(3), group: message(4, object({ name: string(2) })) })),
  community_roles: message(16, object({ roles: repeated(message(1, Role)) })),
  user_details: message(20, object({ user: message(1, OsmiumUser) })),
  files: message(29, object({ files: repeated(message(1, File)) })),
  sticker_pack: message(30, object({ stickers: repeated(message(4, File)) })),
  members: message(33, object({ members: repeated(message(1, Member)), users: users(2) })),
});
export type Result = z.output<typeof Result>;

const Update = object({
  message_created: message(
    1,
    object({ message: message(1, Message), author: message(3, OsmiumUser), client_id: optional(fixed64(4)) }),
  ),
  channel: message(2, object({ channel: message(1, OsmiumChannel) })),
  message_deleted: message(3, OnMessages),
  user: message(5, object({ user: message(2, OsmiumUser) })),
  community: message(6, object({ community: message(2, Community) })),
  channel_deleted: message(7, OnChannel),
  message: message(8, object({ message: message(1, Message) })),
  chat_typing: message(9, InChat.extend({ user_id: fixed64(2), typing: bool(3) })),
  community_member: message(10, OnMember.extend({ member: message(3, Member) })),
  community_deleted: message(11, InCommunity),
  session_deleted: message(14, object({ session_id: fixed64(1) })),
  community_member_deleted: message(17, OnMember),
  user_relationship: message(18, object({ relationship: message(1, Relationship) })),
  message_reactions: message(23, InChat.extend({ reactions: message(2, Reactions) })),
  community_member_created: message(25, OnMember.extend({ member: message(3, Member), user: message(4, OsmiumUser) })),
});
export type Update = z.output<typeof Update>;

export const ServerFrame = object({ update: message(2, Update), result: message(3, Result) });
