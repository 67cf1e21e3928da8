import { xml } from '@xmpp/client';
import { errorFor, type Stanza, type XmppSession } from '../xmpp-stream.js';

export const APP = '105';
export const DOMAIN = 'chat.cube.test';
export const [BOT, PERSON] = ['29085', '29086'];
/** Past 2^53. */
export const OTHER = '9007199254740993';
export const GROUP = '5c094c0ce588ce6856f87422';
export const PRIVATE = '5c094c0ce588ce6856f87423';
export const PUBLIC = '5c094c0ce588ce6856f87424';
const MUC = 'http://jabber.org/protocol/muc';

export const roomOf = (dialog: string) => `${APP}_${dialog}@muc.${DOMAIN}`;
export const jidOf = (user: string) => `${user}-${APP}@${DOMAIN}`;

/** One application's users, dialogs and messages, and what its chat server does with them. Ids are text here. */
export class World {
  readonly users: any[] = [
    { id: BOT, login: 'roomspan', full_name: 'Roomspan', avatar: '', blob_id: null },
    { id: PERSON, login: 'person', full_name: 'Cube User', avatar: null, blob_id: null },
    { id: OTHER, login: 'other', full_name: null, avatar: null, blob_id: null },
  ];
  readonly dialogs: any[] = [];
  readonly messages: any[] = [];
  readonly blobs: any[] = [];
  sessions = new Set<XmppSession>();
  /** Seconds that a test has let pass. */
  skipped = 0;
  private count = 0;

  constructor() {
    this.addDialog({ _id: GROUP, type: 2, name: 'Friday', user_id: PERSON, occupants_ids: [PERSON, BOT, OTHER] });
    this.addDialog({ _id: PRIVATE, type: 3, name: 'Cube User', user_id: PERSON, occupants_ids: [PERSON, BOT] });
    this.addDialog({ _id: PUBLIC, type: 4, name: 'News', user_id: PERSON, occupants_ids: [PERSON] });
    this.dialog(GROUP).admins_ids.push(BOT);
  }

  now = () => Math.floor(Date.now() / 1000) + this.skipped;
  newId = () => this.now().toString(16) + (++this.count).toString(16).padStart(16, '0');
  dialog = (id: unknown) => this.dialogs.find(({ _id }) => _id === id);
  message = (id: unknown) => this.messages.find(({ _id }) => _id === id);

  addDialog({ _id = this.newId(), ...fields }: any) {
    const xmpp_room_jid = fields.type === 3 ? null : roomOf(_id);
    this.dialogs.push({ _id, admins_ids: [], pinned_messages_ids: [], photo: null, xmpp_room_jid, ...fields });
    return this.dialog(_id);
  }

  addBlob(name: string, content_type: string, bytes?: Buffer) {
    const blob = { id: String(++this.count), uid: `${this.newId()}763ef82500`, name, content_type };
    this.blobs.push({ ...blob, bytes, isComplete: bytes !== undefined });
    return blob;
  }

  /** Hands a stanza to the dialog's people who are online. A room also echoes it to its sender. */
  push(dialogId: string, sender: string, children: Stanza[], extra: Stanza[] = [], id = this.newId()) {
    const { xmpp_room_jid: room, occupants_ids } = this.dialog(dialogId);
    const attrs = room
      ? { type: 'groupchat', from: `${room}/${sender}` }
      : { type: 'chat', from: `${jidOf(sender)}/a` };
    const params = xml('extraParams', { xmlns: 'jabber:client' }, ...extra, xml('dialog_id', {}, dialogId));
    for (const session of this.sessions) {
      const [user] = session.username.split('-');
      if (session.isAvailable && occupants_ids.includes(user) && (room || user !== sender))
        session.send(xml('message', { ...attrs, id }, ...children, params));
    }
  }

  /** Only adds to the history. */
  store(message: string | undefined, fields: any = {}) {
    const [date_sent, chat_dialog_id] = [this.now(), GROUP];
    const times = { date_sent, created_at: date_sent, updated_at: date_sent };
    const defaults = { _id: this.newId(), chat_dialog_id, sender_id: PERSON, attachments: [], reactors: {}, ...times };
    this.messages.push({ ...defaults, message, ...fields });
    return this.messages.at(-1);
  }

  post(text: string | undefined, fields: any = {}) {
    const stored = this.store(text, fields);
    const extra = [
      xml('save_to_history', {}, '1'),
      xml('date_sent', {}, String(stored.date_sent)),
      ...stored.attachments.map((attachment: any) => xml('attachment', { ...attachment })),
    ];
    this.push(stored.chat_dialog_id, stored.sender_id, text ? [xml('body', {}, text)] : [], extra, stored._id);
    return stored;
  }

  edit(id: string, text: string) {
    const stored = Object.assign(this.message(id), { message: text, updated_at: this.now() });
    const replace = xml('replace', { xmlns: 'urn:xmpp:message-correct:0', id, last: 'false' });
    this.push(stored.chat_dialog_id, stored.sender_id, [xml('body', {}, text), replace]);
  }

  remove(id: string, by = PERSON) {
    const [{ chat_dialog_id }] = this.messages.splice(this.messages.indexOf(this.message(id)), 1);
    this.push(chat_dialog_id, by, [xml('remove', { xmlns: 'urn:xmpp:message-delete:0', id })]);
  }

  react(message_id: string, change: { add?: string; remove?: string }, user_id = PERSON) {
    const { reactors, chat_dialog_id } = this.message(message_id);
    const children = Object.entries(change).map(([action, type]) => {
      const others = (reactors[type] ?? []).filter((id: string) => id !== user_id);
      reactors[type] = action === 'add' ? [...others, user_id] : others;
      if (reactors[type].length === 0) delete reactors[type];
      return xml('reaction', { [action]: 'true', type });
    });
    this.push(chat_dialog_id, user_id, [xml('reactions', { user_id, message_id }, ...children)]);
  }

  /** Joins to a room. Whatever else a client sends is only kept by the stream, for tests to look at. */
  receive(session: XmppSession, stanza: Stanza) {
    if (!stanza.is('presence') || !stanza.getChild('x', MUC)) return;
    const [[user], [room, nick]] = [session.username.split('-'), stanza.attrs.to.split('/')];
    const dialog = this.dialogs.find(({ xmpp_room_jid }) => xmpp_room_jid === room);
    if (!dialog?.occupants_ids.includes(user) || nick !== user)
      return session.send(errorFor(stanza, 'auth', 'registration-required'));
    session.send(ownPresence(stanza.attrs.to));
  }

  kick(dialogId: string, user: string) {
    const dialog = this.dialog(dialogId);
    dialog.occupants_ids = dialog.occupants_ids.filter((id: string) => id !== user);
    for (const session of this.sessions) {
      if (session.username === `${user}-${APP}`)
        session.send(ownPresence(`${roomOf(dialogId)}/${user}`, 'unavailable'));
    }
  }
}

function ownPresence(from: string, type?: string) {
  return xml('presence', { from, type }, xml('x', { xmlns: `${MUC}#user` }, xml('status', { code: '110' })));
}
