import {
  attributeOf,
  type Context,
  isOwnPresence,
  type People,
  type PlatformEvent,
  type Stanza,
  type User,
  unlessRefused,
} from '../../src/kit/index.js';
import type { Dialogs } from './dialogs.js';
import { attachmentsIn, CHAT_STATES, dialogOfRoom, EDIT, type Locator, originOf, toContent } from './inbound.js';
import { rolesIn } from './members.js';
import type { Messages } from './messages.js';
import { DialogType, isObjectId, isUserId } from './objects.js';

type Conversion = () => Promise<PlatformEvent | undefined>;

interface Dependencies {
  context: Context;
  dialogs: Dialogs;
  messages: Messages;
  people: People;
  locate: Locator;
  self(): User;
}

/** Turns stanzas into events. They do not hold the server's time, so only reading the history moves the cursor. */
export class Receiver {
  constructor(private readonly deps: Dependencies) {}

  receive(stanza: Stanza): void {
    const type = attributeOf(stanza, 'type');
    const left = type === 'unavailable' && isOwnPresence(stanza) && dialogOfRoom(attributeOf(stanza, 'from'));
    if (left) this.deps.context.roomLost(left);
    if (stanza.is('message') && (type === 'groupchat' || type === 'chat')) this.message(stanza);
  }

  private message(stanza: Stanza): void {
    const { dialog, sender, isPrivate } = originOf(stanza);
    const channel = dialog ?? this.privateDialogWith(sender);
    if (!channel) return;
    // Else a stranger could write into any dialog, by naming it in a private message.
    const checked = (convert: Conversion) => async () =>
      !isPrivate || (await this.isPrivateWith(channel, sender)) ? convert() : undefined;
    const add = (convert: Conversion) => void this.deps.context.receive(channel, checked(convert));
    const [reactions, removal] = [stanza.getChild('reactions'), stanza.getChild('remove')];
    const edited = attributeOf(stanza.getChild('replace', EDIT), 'id');

    if (reactions) {
      for (const reaction of reactions.getChildren('reaction')) add(() => this.reacted(channel, reactions, reaction));
    } else if (sender === this.deps.self().id) {
      return;
    } else if (removal) {
      add(() => this.removed(channel, attributeOf(removal, 'id'), sender));
    } else if (sender && edited) {
      add(() => this.edited(channel, edited, sender, stanza));
    } else if (sender && (stanza.getChildText('body') || attachmentsIn(stanza).length > 0)) {
      const id = attributeOf(stanza, 'id');
      const create = checked(() => this.created(channel, id ?? this.deps.context.nextId(), sender, stanza));
      const isStored = stanza.getChild('extraParams')?.getChildText('save_to_history') === '1';
      // History will show it under another id, and it would cross twice.
      if (isStored && !isObjectId(id)) this.deps.context.readHistory(channel);
      else void this.deps.context.receiveMessage(channel, undefined, create);
    } else if (sender && stanza.getChild('composing', CHAT_STATES) && !stanza.getChild('delay')) {
      add(async () => ({ type: 'typing', channel, user: await this.deps.people.get(sender) }));
    }
  }

  private async created(channel: string, id: string, sender: string, stanza: Stanza): Promise<PlatformEvent> {
    const { people, locate } = this.deps;
    const content = toContent(stanza.getChildText('body'), attachmentsIn(stanza), locate);
    const message = { id, user: await people.get(sender), content, createdAt: Date.now() };
    return { type: 'message-created', channel, message };
  }

  /** The stanza has only the text. The core checks that its sender is the author. */
  private async edited(channel: string, id: string, sender: string, stanza: Stanza): Promise<PlatformEvent> {
    const { messages, people, locate } = this.deps;
    const stored = await unlessRefused(messages.fetch(channel, id));
    const content = toContent(stanza.getChildText('body'), stored?.attachments ?? [], locate);
    const message = { id, user: await people.get(sender), content, createdAt: stored?.created_at ?? Date.now() };
    return { type: 'message-updated', channel, message };
  }

  /** Anyone can send such a stanza. One without a sender is the room's own. */
  private async removed(channel: string, messageId: string | undefined, sender: string | undefined) {
    const { dialogs, people } = this.deps;
    if (!messageId) return undefined;
    const event = { type: 'message-deleted', channel, messageId } as const;
    if (!sender) return event;
    const dialog = await unlessRefused(dialogs.fetchGroup(channel));
    const onlyIfOwn = !dialog || rolesIn(dialog, sender).length === 0;
    return { ...event, operator: await people.get(sender), onlyIfOwn };
  }

  private async reacted(channel: string, all: Stanza, reaction: Stanza): Promise<PlatformEvent | undefined> {
    const { people, self } = this.deps;
    const [messageId, userId] = [attributeOf(all, 'message_id'), attributeOf(all, 'user_id')];
    const emoji = attributeOf(reaction, 'type');
    const action = ['add', 'remove'].find((name) => attributeOf(reaction, name) === 'true');
    if (!messageId || !emoji || !action || !isUserId(userId) || userId === self().id) return undefined;
    const type = action === 'add' ? 'reaction-added' : 'reaction-removed';
    return { type, channel, messageId, emoji: { id: emoji }, user: await people.get(userId) };
  }

  /** A sign of typing names no dialog. */
  private privateDialogWith(user = ''): string | undefined {
    const known = [...this.deps.dialogs.known.values()];
    return known.find(({ type, occupants_ids }) => type === DialogType.private && occupants_ids.includes(user))?._id;
  }

  private async isPrivateWith(channel: string, user = ''): Promise<boolean> {
    const dialog = await unlessRefused(this.deps.dialogs.get(channel));
    return dialog?.type === DialogType.private && dialog.occupants_ids.includes(user);
  }
}
