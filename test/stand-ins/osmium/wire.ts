import { codecOf } from '../protobuf.js';

const CHAT = 'Chat chat_ref = 1;';
const MESSAGE = `${CHAT} fixed64 message_id = 2;`;
const COMMUNITY = 'fixed64 community_id = 1;';
const MEMBER = `${COMMUNITY} fixed64 member_id = 2;`;
const ROLE = `fixed64 community_id = 2; string name = 3; fixed64 permissions = 4; uint32 priority = 5; uint32 color = 6;
  bool separated = 7; bool public = 8;`;

type Choices = Record<string, [number: number, fields: string]>;

const REQUESTS: Choices = {
  messages_send_message: [
    4,
    `${CHAT} string message = 2; repeated MediaRef media = 4; repeated Entity entities = 5;
     optional Reply reply_to = 7; optional BotInfo bot_info = 8; optional fixed64 client_id = 9;`,
  ],
  messages_get_history: [
    5,
    `${CHAT} optional uint32 limit = 2; oneof offset { fixed64 since = 3; fixed64 before = 4; fixed64 around = 5; }`,
  ],
  communities_get_communities: [7, ''],
  communities_create_channel: [8, `${COMMUNITY} string name = 2; uint32 type = 3; optional fixed64 parent_id = 4;`],
  communities_get_channels: [9, COMMUNITY],
  friends_get_relationships: [10, ''],
  media_upload_file_part: [12, 'uint64 upload_id = 1; uint32 part = 2; bytes data = 3;'],
  media_download_file_part: [13, 'FileRef file_ref = 1; uint64 offset = 2; uint32 length = 3;'],
  messages_delete_message: [17, `${CHAT} repeated fixed64 message_ids = 2;`],
  communities_get_channel_members: [18, `${COMMUNITY} fixed64 channel_id = 2;`],
  core_initialize: [19, 'uint32 client_id = 1; bool no_subscribe = 5;'],
  auth_authorize: [20, 'string token = 5;'],
  chats_mark_chat_read: [21, MESSAGE],
  communities_delete_channel: [24, 'ChannelRef channel = 1;'],
  chats_get_chat: [25, CHAT],
  messages_edit_message: [
    26,
    `${MESSAGE} optional string message = 3; bool remove_media = 4; repeated Entity entities = 6;`,
  ],
  communities_get_roles: [27, COMMUNITY],
  chats_set_typing: [28, `${CHAT} bool typing = 2;`],
  communities_create_role: [29, ROLE],
  communities_edit_role: [30, `fixed64 id = 1; ${ROLE}`],
  communities_delete_role: [31, 'fixed64 id = 1; fixed64 community_id = 2;'],
  communities_edit_member: [32, `${MEMBER} optional RoleIds role_ids = 4;`],
  communities_edit_channel: [39, 'ChannelRef channel = 1; optional string name = 2; optional fixed64 parent_id = 4;'],
  users_lookup_username: [48, 'string username = 1;'],
  communities_remove_members: [49, `${COMMUNITY} repeated fixed64 member_ids = 2; optional fixed64 until = 3;`],
  friends_change_relationship: [51, 'UserRef user = 1; uint32 change = 2;'],
  reactions_add_reaction: [63, `${MESSAGE} Emoji emoji = 3;`],
  reactions_remove_reaction: [64, `${MESSAGE} Emoji emoji = 3;`],
  stickers_get_sticker_files: [67, 'repeated fixed64 sticker_ids = 1;'],
  stickers_get_sticker_pack: [68, 'Identified pack = 1;'],
  communities_get_members: [79, `${COMMUNITY} repeated fixed64 member_ids = 2;`],
  messages_set_message_pin: [89, `${MESSAGE} bool pin = 3;`],
  messages_get_pinned_messages: [90, CHAT],
};

const RESULTS: Choices = {
  error: [2, 'uint32 error_code = 1; string error_message = 2;'],
  sent_message: [3, 'fixed64 message_id = 1;'],
  authorization: [4, 'string token = 1; User user = 2; fixed64 session_id = 3;'],
  communities: [5, 'repeated Community communities = 1;'],
  channels: [6, 'repeated Channel channels = 2;'],
  messages: [7, 'repeated Stored messages = 1; repeated User users = 2; repeated Member members = 3;'],
  relationships: [8, 'repeated Relationship relationships = 1; repeated User users = 2;'],
  file_part: [10, 'bytes data = 3;'],
  member_list: [13, 'repeated ListEntry entries = 1;'],
  initialized: [14, ''],
  chat: [15, 'repeated User users = 3; optional Group group = 4;'],
  community_roles: [16, 'repeated Role roles = 1;'],
  user_details: [20, 'User user = 1;'],
  files: [29, 'repeated File files = 1;'],
  sticker_pack: [30, 'repeated File stickers = 4;'],
  members: [33, 'repeated Member members = 1; repeated User users = 2;'],
};

const UPDATES: Choices = {
  message_created: [1, 'Stored message = 1; optional User author = 3; optional fixed64 client_id = 4;'],
  channel: [2, 'Channel channel = 1;'],
  message_deleted: [3, `${CHAT} repeated fixed64 message_ids = 2;`],
  user_status: [4, 'fixed64 user_id = 1;'],
  user: [5, 'fixed64 user_id = 1; User user = 2;'],
  community: [6, `${COMMUNITY} Community community = 2;`],
  channel_deleted: [7, 'ChannelRef channel = 1;'],
  message: [8, 'Stored message = 1;'],
  chat_typing: [9, `${CHAT} fixed64 user_id = 2; bool typing = 3;`],
  community_member: [10, `${MEMBER} Member member = 3;`],
  community_deleted: [11, COMMUNITY],
  session_deleted: [14, 'fixed64 session_id = 1;'],
  community_member_deleted: [17, MEMBER],
  update_user_relationship: [18, 'Relationship relationship = 1;'],
  message_reactions: [23, `${CHAT} Reactions reactions = 2;`],
  community_member_created: [25, `${MEMBER} optional Member member = 3; optional User user = 4;`],
};

function oneOf(choices: Choices): string {
  const all = Object.entries(choices);
  const types = all.map(([, [number, fields]]) => `message Choice${number} { ${fields} }`);
  return `${types.join(' ')} oneof choice { ${all.map(([name, [number]]) => `Choice${number} ${name} = ${number};`).join(' ')} }`;
}

export const wire = codecOf(`
  message ClientMessage { uint32 id = 1; ${oneOf(REQUESTS)} }
  message Result { uint32 req_id = 1; optional string trace_id = 37; ${oneOf(RESULTS)} }
  message Update { ${oneOf(UPDATES)} }
  message ServerMessage { uint32 id = 1; oneof choice { Update update = 2; Result result = 3; } }

  message None {}
  message Identified { fixed64 id = 1; }
  message UserRef { fixed64 user_id = 1; }
  message GroupRef { fixed64 group_id = 1; }
  message ChannelRef { ${COMMUNITY} fixed64 channel_id = 2; }
  message Chat { oneof ref { UserRef user = 1; ChannelRef channel = 2; GroupRef group = 3; None self = 4; } }
  message FileId { fixed64 file_id = 1; }
  message User { fixed64 id = 1; string name = 2; optional string username = 3; optional FileId photo = 5; bool bot = 6; }
  message Group { fixed64 id = 1; string name = 2; }
  message Community { fixed64 id = 1; string name = 3; }
  message Channel { fixed64 id = 1; fixed64 community_id = 2; string name = 3; uint32 type = 4; optional fixed64 parent_id = 6; }
  message Member { fixed64 id = 1; fixed64 community_id = 2; repeated fixed64 role_ids = 3; optional string nickname = 4; }
  message Role { fixed64 id = 1; ${ROLE} }
  message RoleIds { repeated fixed64 role_ids = 1; }
  message Relationship { fixed64 user_id = 1; uint32 status = 2; }
  message ListedUser { User user = 1; optional string nickname = 2; }
  message ListEntry { oneof entry { ListedUser user = 1; None divider = 2; } }

  message Size { uint32 width = 1; uint32 height = 2; }
  message EmojiName { string emoji = 3; }
  message Metadata { oneof kind { Size image = 1; Size video = 2; None audio = 3; None file = 4; EmojiName custom_emoji = 5; } }
  message File { fixed64 file_id = 1; uint64 size = 3; string mimetype = 4; optional string filename = 5; Metadata metadata = 6; }
  message FileRef { oneof ref { FileId media_file = 1; FileId chat_photo = 2; } }
  message Upload { fixed64 id = 1; string name = 2; uint32 part_count = 3; }
  message Uploaded { Upload file = 1; optional string filename = 2; string mimetype = 3; Metadata metadata = 4; }
  message MediaRef { oneof ref { Uploaded uploaded = 1; } }
  message Attached { File file = 1; }
  message Link { string url = 1; }
  message Media { oneof media { Attached file = 1; Link embed = 2; } }

  message Pre { optional string language = 1; }
  message EmojiId { fixed64 emoji_id = 1; }
  message Entity {
    uint32 start_index = 1; uint32 length = 2;
    oneof entity {
      bool bold = 3; bool italic = 4; bool underline = 5; bool strikethrough = 6; bool code = 7; bool url = 8;
      None spoiler = 9; Pre pre = 10; Link textUrl = 11; EmojiId custom_emoji = 12; None user_mention = 13;
      bool username = 14;
    }
  }
  message Reply { fixed64 message_id = 1; }
  message Cloak { string name = 1; }
  message BotInfo { optional Cloak cloak = 1; }
  message Stored {
    ${MESSAGE} fixed64 author_id = 3; string message = 4; optional fixed64 reply_to = 5; repeated Media media = 6;
    repeated Entity entities = 7; optional uint64 edited_at = 8; optional uint32 type = 9; optional Reply reply = 11;
    optional BotInfo bot_info = 12;
  }
  message Emoji { oneof emoji { string unicode_emoji = 1; fixed64 custom_emoji = 2; } }
  message Total { Emoji emoji = 1; uint32 count = 2; bool me = 3; repeated fixed64 preview_user_ids = 4; }
  message Reactions { fixed64 message_id = 1; repeated Total reaction_fields = 2; }
`);
