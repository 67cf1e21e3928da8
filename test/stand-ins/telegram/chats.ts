import { accessible, type Methods, structured } from './messages.js';
import { BOT, now, refuse, type World } from './world.js';

export function chatMethods(world: World): Methods {
  const userOf = (args: any) => world.users.get(BigInt(args.user_id)) ?? refuse('user not found');
  const administered = (args: any) => {
    const chat = accessible(world, args.chat_id);
    return chat.bot === 'administrator' ? chat : refuse('not enough rights');
  };
  const topicOf = (args: any) =>
    administered(args).topics.get(Number(args.message_thread_id)) ?? refuse('TOPIC_ID_INVALID');
  const setStatus = (args: any, member: object) => world.setStatus(userOf(args), member, String(args.chat_id));
  const inSupergroup = (args: any) => {
    if (administered(args).info.type === 'group') refuse('method is available for supergroup and channel chats only');
  };
  const closing = (isClosed: boolean) => (args: any) => {
    if (Boolean(topicOf(args).isClosed) === isClosed) refuse('TOPIC_NOT_MODIFIED');
    topicOf(args).isClosed = isClosed;
  };
  const answering = (isApproved: boolean) => (args: any) => {
    if (!administered(args).requests.delete(BigInt(args.user_id))) refuse('HIDE_REQUESTER_MISSING');
    if (isApproved) setStatus(args, { status: 'member' });
  };

  return {
    getme: () => ({ ...BOT, can_join_groups: true, can_read_all_group_messages: !world.isPrivate }),
    getwebhookinfo: () => ({ url: world.webhook, pending_update_count: world.queue.length }),
    getchat(args) {
      const { info, permissions } = accessible(world, args.chat_id, 'read');
      const avatar = world.avatars.get(info.id);
      const photo = avatar && { small_file_id: world.describe(avatar).file_id, small_file_unique_id: avatar };
      return { ...info, photo, permissions: info.type.endsWith('group') ? permissions : undefined };
    },
    getchatmember(args) {
      const user = userOf(args);
      return { user, ...(accessible(world, args.chat_id).members.get(user.id) ?? { status: 'left' }) };
    },
    getuserprofilephotos(args) {
      const avatar = world.avatars.get(userOf(args).id);
      return {
        total_count: avatar ? 1 : 0,
        photos: avatar ? [[{ ...world.describe(avatar), width: 160, height: 160 }]] : [],
      };
    },
    getfile({ file_id }) {
      const [unique] = file_id.split('-');
      if ((world.files.get(unique) ?? refuse('invalid file_id')).size > 20 << 20) refuse('file is too big');
      return { ...world.describe(unique), file_path: `documents/${unique}` };
    },
    setchattitle(args) {
      administered(args).info.title = args.title;
      world.post({ from: BOT, new_chat_title: args.title }, String(args.chat_id));
    },
    setchatpermissions(args) {
      administered(args).permissions = structured(args.permissions);
    },
    createforumtopic(args) {
      if (!administered(args).info.is_forum) refuse('the chat is not a forum');
      return { message_thread_id: world.openTopic(args.name, String(args.chat_id), BOT as any), name: args.name };
    },
    editforumtopic(args) {
      topicOf(args).name = args.name;
      const topic = Number(args.message_thread_id);
      world.post({ from: BOT, topic, forum_topic_edited: { name: args.name } }, String(args.chat_id));
    },
    closeforumtopic: closing(true),
    reopenforumtopic: closing(false),
    deleteforumtopic: (args) =>
      void (topicOf(args) && administered(args).topics.delete(Number(args.message_thread_id))),
    banchatmember: (args) => setStatus(args, { status: administered(args).info.type === 'group' ? 'left' : 'kicked' }),
    unbanchatmember(args) {
      inSupergroup(args);
      setStatus(args, { status: 'left' });
    },
    restrictchatmember(args) {
      inSupergroup(args);
      const seconds = (args.until_date ?? 0) - now();
      const until_date = seconds < 30 || seconds > 366 * 86_400 ? 0 : args.until_date;
      const isFree = structured(args.permissions).can_send_messages;
      setStatus(args, isFree ? { status: 'member' } : { status: 'restricted', is_member: true, until_date });
    },
    approvechatjoinrequest: answering(true),
    declinechatjoinrequest: answering(false),
  };
}
