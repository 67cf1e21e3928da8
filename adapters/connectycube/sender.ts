import { randomBytes } from 'node:crypto';
import { z } from 'zod';
import {
  CLOCK_MARGIN_MS,
  type Draft,
  type Input,
  type Posted,
  Refused,
  type Removal,
  type Rest,
  type Stanza,
  TypingEnds,
  type Xmpp,
} from '../../src/kit/index.js';
import type { Dialogs } from './dialogs.js';
import type { Files } from './files.js';
import { CHAT_STATES, EDIT } from './inbound.js';
import { type Messages, toSeconds } from './messages.js';
import { CubeMessage } from './objects.js';
import { toAttachment, toCubeText } from './outbound.js';

const Created = CubeMessage.pick({ _id: true, created_at: true });
/** A refusal comes as a success that lists the message under its reason. */
const Denied = z.object({ WrongPermissions: z.object({ ids: z.array(z.string()).min(1) }) });

const toPosted = ({ _id: id, created_at: createdAt }: z.infer<typeof Created>): Posted => ({ id, createdAt });

interface Dependencies {
  rest: Rest;
  dialogs: Dialogs;
  messages: Messages;
  files: Files;
  relay: string;
  selfId(): string;
  chat(): Xmpp;
  jidOf(user: string): string;
}

/** Writes by REST, which says whether it worked. XMPP carries only what REST does not announce. */
export class Sender {
  private readonly typing = new TypingEnds();

  constructor(private readonly deps: Dependencies) {}

  async post(draft: Draft): Promise<Posted> {
    const { rest, dialogs, files } = this.deps;
    const { _id: chat_dialog_id } = await dialogs.get(draft.channel);
    const attachments: Record<number, object> = {};
    for (const [index, file] of draft.files.entries()) {
      attachments[index] = toAttachment(file, await files.upload(`${draft.key}/${index}`, file));
    }
    const json = {
      chat_dialog_id,
      message: toCubeText(draft.content),
      attachments: draft.files.length > 0 ? attachments : undefined,
      // Without it, the message is only added to the history.
      send_to_chat: 1,
      roomspan_key: this.markOf(draft),
    };
    return toPosted(await rest.call('POST', '/chat/Message', Created, { json }));
  }

  async find(draft: Draft, since: number): Promise<Posted[]> {
    const { messages, selfId } = this.deps;
    const recent = await messages.changedSince(draft.channel, toSeconds(since - CLOCK_MARGIN_MS));
    const isIt = ({ sender_id, roomspan_key }: CubeMessage) =>
      sender_id === selfId() && roomspan_key === this.markOf(draft);
    return recent.filter(isIt).map(toPosted);
  }

  /** REST changes the history, and the stanza changes what people have open. Both can be repeated. */
  async edit({ channel, messageId: id, content }: Input<'message.update'>): Promise<void> {
    const { rest, dialogs, messages, selfId } = this.deps;
    const chat = this.deps.chat();
    const { sender_id } = await messages.fetch(channel, id);
    if (sender_id !== selfId()) throw new Refused('forbidden', 'only its author can edit a message');
    const message = toCubeText(content);
    const last = String((await dialogs.fetch(channel)).last_message_id === id);
    await rest.send('PUT', `/chat/Message/${id}`, { json: { chat_dialog_id: channel, message } });
    await this.signal(channel, chat.xml('body', {}, message), chat.xml('replace', { xmlns: EDIT, id, last }));
    await this.deps.chat().ping();
  }

  /** Without `force` it would only be hidden from the account. */
  async remove({ channel, messageId }: Removal): Promise<void> {
    const { rest, messages } = this.deps;
    const { _id: id } = await messages.fetch(channel, messageId);
    const { body } = await rest.send('DELETE', `/chat/Message/${id}`, { query: { force: '1' } });
    if (Denied.safeParse(body).success) throw new Refused('forbidden', "only an admin can delete others' messages");
  }

  async type(channel: string): Promise<void> {
    const show = async (state: string) => this.signal(channel, this.deps.chat().xml(state, { xmlns: CHAT_STATES }));
    await show('composing');
    this.typing.endSoon(channel, () => show('paused'));
  }

  /** Without `save_to_history`, so it is not stored. */
  private async signal(channel: string, ...children: Stanza[]): Promise<void> {
    const { dialogs, selfId, jidOf } = this.deps;
    const chat = this.deps.chat();
    const { xmpp_room_jid: room, occupants_ids } = await dialogs.get(channel);
    const to = room ?? jidOf(occupants_ids.find((id) => id !== selfId()) ?? selfId());
    const attributes = { to, type: room ? 'groupchat' : 'chat', id: randomBytes(12).toString('hex') };
    const extra = chat.xml('extraParams', { xmlns: 'jabber:client' }, chat.xml('dialog_id', {}, channel));
    if (!chat.send(chat.xml('message', attributes, ...children, extra))) throw chat.ended.reason;
  }

  private markOf({ key }: Draft): string {
    return `${this.deps.relay}-${key}`;
  }
}
