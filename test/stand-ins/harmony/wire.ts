import { codecOf } from '../protobuf.js';

const GUILD = 'uint64 guild_id = 1;';
const CHANNEL = `${GUILD} uint64 channel_id = 2;`;
const MESSAGE = `${CHANNEL} uint64 message_id = 3;`;
const MEMBER = `${GUILD} uint64 user_id = 2;`;
const ROLE = `${GUILD} uint64 role_id = 2;`;

/** Each method's request and response. */
const METHODS = {
  BeginAuth: ['', 'string auth_id = 1;'],
  NextStep: ['string auth_id = 1; oneof step { Chosen choice = 2; Filled form = 3; }', 'Step step = 1;'],
  GetProfile: ['uint64 user_id = 1;', 'Profile profile = 1;'],
  GetEmotePacks: ['', 'repeated Pack packs = 1;'],
  GetEmotePackEmotes: ['uint64 pack_id = 1;', 'repeated Emote emotes = 1;'],
  SendMessage: [
    `${CHANNEL} Content content = 3; optional Metadata metadata = 5; optional Overrides overrides = 6;
     optional uint64 in_reply_to = 7;`,
    'uint64 message_id = 1;',
  ],
  UpdateMessageText: [`${MESSAGE} Text new_content = 4;`],
  DeleteMessage: [MESSAGE],
  GetMessage: [MESSAGE, 'Stored message = 1;'],
  GetChannelMessages: [
    `${CHANNEL} optional uint64 message_id = 3; optional uint32 direction = 4; optional uint32 count = 5;`,
    'bool reached_top = 1; bool reached_bottom = 2; repeated Numbered messages = 3;',
  ],
  Typing: [CHANNEL],
  AddReaction: [`${MESSAGE} Emote emote = 4;`],
  RemoveReaction: [`${MESSAGE} Emote emote = 4;`],
  PinMessage: [MESSAGE],
  UnpinMessage: [MESSAGE],
  GetPinnedMessages: [CHANNEL, 'repeated uint64 pinned_message_ids = 1;'],
  GetGuildList: ['', 'repeated ListedGuild guilds = 1;'],
  GetGuild: [GUILD, 'Named guild = 1;'],
  GetGuildChannels: [GUILD, 'repeated ListedChannel channels = 1;'],
  CreateChannel: [`${GUILD} string channel_name = 2; uint32 kind = 3;`, 'uint64 channel_id = 1;'],
  UpdateChannelInformation: [`${CHANNEL} optional string new_name = 3;`],
  DeleteChannel: [CHANNEL],
  GetGuildMembers: [GUILD, 'repeated uint64 members = 1;'],
  KickUser: [MEMBER],
  BanUser: [MEMBER],
  GetGuildRoles: [GUILD, 'repeated ListedRole roles = 1;'],
  AddGuildRole: [`${GUILD} string name = 2;`, 'uint64 role_id = 1;'],
  ModifyGuildRole: [`${ROLE} optional string new_name = 3;`],
  DeleteGuildRole: [ROLE],
  GetUserRoles: [MEMBER, 'repeated uint64 roles = 1;'],
  ManageUserRoles: [`${MEMBER} repeated uint64 give_role_ids = 3; repeated uint64 take_role_ids = 4;`],
};

const calls = Object.entries(METHODS).map(
  ([name, [request, response = '']]) => `message ${name}Request { ${request} } message ${name}Response { ${response} }`,
);

export const wire = codecOf(`package hrpc.v1; ${calls.join('\n')}
  message Error { string identifier = 1; string human_message = 2; bytes details = 3; }
  message RetryInfo { uint32 retry_after = 1; }
  message None {}

  message Chosen { string choice = 1; }
  message Value { oneof field { bytes bytes = 1; string string = 2; } }
  message Filled { repeated Value fields = 1; }
  message Options { repeated string options = 2; }
  message Blank { string name = 1; string type = 2; }
  message Form { repeated Blank fields = 2; }
  message Session { uint64 user_id = 1; string session_token = 2; }
  message Step { oneof step { Options choice = 3; Form form = 4; Session session = 5; } }

  message Profile { string user_name = 1; optional string user_avatar = 2; uint32 account_kind = 5; }
  message Pack { uint64 pack_id = 1; }
  message Emote { string image_id = 1; string name = 2; }
  message Named { string name = 1; }
  message ListedGuild { ${GUILD} string server_id = 2; }
  message Channel { string channel_name = 1; uint32 kind = 2; }
  message ListedChannel { uint64 channel_id = 1; Channel channel = 2; }
  message ListedRole { uint64 role_id = 1; Named role = 2; }

  message Language { string language = 1; }
  message OfUser { uint64 user_id = 1; }
  message OfRole { uint64 role_id = 1; }
  message OfChannel { uint64 channel_id = 1; }
  message OfEmoji { string image_hmc = 1; uint64 pack_id = 2; }
  message Format {
    uint32 start = 1; uint32 length = 2;
    oneof format {
      None bold = 3; None italic = 4; None underline = 5; None monospace = 6; None superscript = 7; None subscript = 8;
      Language code_block = 9; OfUser user_mention = 10; OfRole role_mention = 11; OfChannel channel_mention = 12;
      OfEmoji emoji = 14; None color = 15;
    }
  }
  message Text { string text = 1; repeated Format format = 2; }
  message File { string id = 1; string name = 2; string mimetype = 3; uint32 size = 4; optional Text caption = 5; }
  message Photo { string hmc = 1; string name = 2; uint32 height = 4; uint32 width = 5; Text caption = 6; }
  message EmbedField { string title = 1; optional Text body = 3; }
  message Embed { string title = 1; optional Text body = 2; repeated EmbedField fields = 6; }
  message Written { Text content = 1; }
  message Embeds { repeated Embed embeds = 1; }
  message Files { repeated File files = 1; }
  message Photos { repeated Photo photos = 1; }
  message Content {
    oneof content {
      Written text_message = 1; Embeds embed_message = 2; Files attachment_message = 3; Photos photo_message = 4;
      None invite_accepted = 6;
    }
  }
  message Anything { string kind = 1; bytes body = 2; }
  message Metadata { string kind = 1; map<string, Anything> extension = 2; }
  message Overrides { optional string username = 1; optional string avatar = 2; oneof reason { None bridge = 7; } }
  message Reaction { Emote emote = 1; uint32 count = 2; }
  message Stored {
    optional Metadata metadata = 1; Overrides overrides = 2; uint64 author_id = 3; uint64 created_at = 4;
    optional uint64 edited_at = 5; optional uint64 in_reply_to = 6; Content content = 7; repeated Reaction reactions = 8;
  }
  message Numbered { uint64 message_id = 1; Stored message = 2; }

  message Sent { uint64 guild_id = 2; uint64 channel_id = 3; uint64 message_id = 4; Stored message = 5; }
  message Edited { ${MESSAGE} uint64 edited_at = 4; Text new_content = 5; }
  message AtMessage { ${MESSAGE} }
  message Reacted { ${MESSAGE} Reaction reaction = 4; }
  message NewChannel { ${CHANNEL} string name = 3; uint32 kind = 5; }
  message NewRole { ${ROLE} string name = 3; }
  message Moved { uint64 member_id = 1; uint64 guild_id = 2; }
  message Typed { uint64 user_id = 1; uint64 guild_id = 2; uint64 channel_id = 3; }
  message Held { ${MEMBER} repeated uint64 new_role_ids = 3; }
  message ChatEvent {
    oneof event {
      GetGuildRequest guild_added_to_list = 1; GetGuildRequest guild_removed_from_list = 2; Sent sent_message = 4;
      Edited edited_message = 5; AtMessage deleted_message = 6; NewChannel created_channel = 7;
      UpdateChannelInformationRequest edited_channel = 8; DeleteChannelRequest deleted_channel = 9;
      GetGuildRequest edited_guild = 10; Moved joined_member = 12; Moved left_member = 13; Typed typing = 14;
      NewRole role_created = 15; DeleteGuildRoleRequest role_deleted = 16; ModifyGuildRoleRequest role_updated = 18;
      Held user_roles_updated = 20; AtMessage message_pinned = 24; AtMessage message_unpinned = 25;
      Reacted reaction_updated = 26;
    }
  }
  message ProfileEvent { OfUser profile_updated = 14; }
  message StreamEventsResponse { oneof event { ChatEvent chat = 1; None emote = 2; ProfileEvent profile = 3; } }
`);
