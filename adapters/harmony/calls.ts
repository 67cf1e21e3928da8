import { z } from 'zod';
import { proto } from '../../src/kit/index.js';
import {
  Emote,
  InChannel,
  InGuild,
  Message,
  NamedChannel,
  NamedRole,
  Nothing,
  OnMember,
  OnMessage,
  OnRole,
  SendMessage,
  Text,
} from './schema.js';

const { string, bytes, bool, uint32, uint64, message, optional, repeated } = proto;
const { object } = z;

export interface Call<Request extends z.ZodObject, Response extends z.ZodObject> {
  path: string;
  request: Request;
  response: Response;
}

const service =
  (name: string) =>
  <Request extends z.ZodObject, Response extends z.ZodObject>(
    method: string,
    request: Request,
    response: Response,
  ): Call<Request, Response> => ({
    path: `/protocol.${name.toLowerCase()}.v1.${name}Service/${method}`,
    request,
    response,
  });
const [auth, chat, emote, profile] = [service('Auth'), service('Chat'), service('Emote'), service('Profile')];

export const STREAM_PATH = chat('StreamEvents', Nothing, Nothing).path;

const Created = object({ id: uint64(1) });
const Ids = object({ ids: repeated(uint64(1)) });
const OnReaction = OnMessage.extend({ emote: message(4, Emote) });

const AuthStep = object({
  form: message(4, object({ fields: repeated(message(2, object({ type: string(2) }))) })),
  session: message(5, object({ user_id: uint64(1), session_token: string(2) })),
});
const FormValue = object({ bytes: optional(bytes(1)), string: optional(string(2)) });
const Profile = object({ user_name: string(1), user_avatar: string(2), is_bot: bool(4), account_kind: uint32(5) });
const Channel = object({ channel_id: uint64(1), channel: message(2, object({ name: string(1), kind: uint32(2) })) });
const Role = object({ role_id: uint64(1), role: message(2, object({ name: string(1) })) });

/** The hRPC methods that Roomspan calls. */
export const CALLS = {
  beginAuth: auth('BeginAuth', Nothing, object({ auth_id: string(1) })),
  nextStep: auth(
    'NextStep',
    object({
      auth_id: string(1),
      choice: message(2, object({ choice: string(1) })),
      form: message(3, object({ fields: repeated(message(1, FormValue)) })),
    }),
    object({ step: message(1, AuthStep) }),
  ),
  profile: profile('GetProfile', object({ user_id: uint64(1) }), object({ profile: message(1, Profile) })),
  packs: emote('GetEmotePacks', Nothing, object({ packs: repeated(message(1, object({ pack_id: uint64(1) }))) })),
  emotes: emote('GetEmotePackEmotes', object({ pack_id: uint64(1) }), object({ emotes: repeated(message(1, Emote)) })),

  send: chat('SendMessage', SendMessage, Created),
  edit: chat('UpdateMessageText', OnMessage.extend({ new_content: message(4, Text) }), Nothing),
  remove: chat('DeleteMessage', OnMessage, Nothing),
  message: chat('GetMessage', OnMessage, object({ message: message(1, Message) })),
  history: chat(
    'GetChannelMessages',
    InChannel.extend({ message_id: optional(uint64(3)), direction: uint32(4), count: uint32(5) }),
    object({
      reached_top: bool(1),
      reached_bottom: bool(2),
      messages: repeated(message(3, object({ message_id: uint64(1), message: message(2, Message) }))),
    }),
  ),
  typing: chat('Typing', InChannel, Nothing),
  react: chat('AddReaction', OnReaction, Nothing),
  unreact: chat('RemoveReaction', OnReaction, Nothing),
  pin: chat('PinMessage', OnMessage, Nothing),
  unpin: chat('UnpinMessage', OnMessage, Nothing),
  pins: chat('GetPinnedMessages', InChannel, Ids),

  guilds: chat('GetGuildList', Nothing, object({ guilds: repeated(message(1, InGuild.extend({ host: string(2) }))) })),
  guild: chat('GetGuild', InGuild, object({ guild: message(1, object({ name: string(1), picture: string(2) })) })),
  channels: chat('GetGuildChannels', InGuild, object({ channels: repeated(message(1, Channel)) })),
  createChannel: chat('CreateChannel', InGuild.extend({ name: string(2), kind: uint32(3) }), Created),
  renameChannel: chat('UpdateChannelInformation', NamedChannel, Nothing),
  deleteChannel: chat('DeleteChannel', InChannel, Nothing),
  members: chat('GetGuildMembers', InGuild, Ids),
  kick: chat('KickUser', OnMember, Nothing),
  ban: chat('BanUser', OnMember, Nothing),
  roles: chat('GetGuildRoles', InGuild, object({ roles: repeated(message(1, Role)) })),
  createRole: chat('AddGuildRole', InGuild.extend({ name: string(2) }), Created),
  renameRole: chat('ModifyGuildRole', NamedRole, Nothing),
  deleteRole: chat('DeleteGuildRole', OnRole, Nothing),
  rolesOf: chat('GetUserRoles', OnMember, Ids),
  changeRoles: chat(
    'ManageUserRoles',
    OnMember.extend({ give: repeated(uint64(3)), take: repeated(uint64(4)) }),
    Nothing,
  ),
};
