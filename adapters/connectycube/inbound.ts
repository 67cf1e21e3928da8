import { z } from 'zod';
import {
  attributeOf,
  type Content,
  element,
  fileElement,
  parseJson,
  readable,
  type Stanza,
  splitJid,
  type User,
} from '../../src/kit/index.js';
import { CubeAttachment, type CubeUser, isObjectId, isUserId } from './objects.js';

export const EDIT = 'urn:xmpp:message-correct:0';
export const CHAT_STATES = 'http://jabber.org/protocol/chatstates';
const KINDS = new Map([
  ['image', 'img'],
  ['photo', 'img'],
  ['audio', 'audio'],
  ['video', 'video'],
]);
const Position = z.object({ lat: z.coerce.number(), lng: z.coerce.number() });

/** Makes the address of a file from whatever names it. */
export type Locator = (reference: string | null | undefined) => string | undefined;

export function toUser({ id, full_name, login, avatar, blob_id }: CubeUser, locate: Locator): User {
  return { id, name: full_name || login || undefined, avatar: locate(avatar) ?? locate(blob_id) };
}

function placeIn(data: string): string | undefined {
  try {
    const { lat, lng } = Position.parse(parseJson(data));
    return `Location: ${lat}, ${lng}`;
  } catch {
    return undefined;
  }
}

export function toContent(text: string | null | undefined, attachments: CubeAttachment[], locate: Locator): Content {
  const files = attachments.map(({ type, uid, id, url, data, duration: seconds, ...facts }) => {
    const place = type === 'location' && placeIn(data ?? '');
    if (place) return element('p', {}, [place]);
    const src = locate(uid) ?? locate(url) ?? locate(id);
    return fileElement({ ...facts, src, seconds, kind: KINDS.get(type ?? ''), contentType: facts['content-type'] });
  });
  return [...(text ? [text] : []), ...files];
}

/** The dialog of a room's address, which is APPLICATION_DIALOG@…. */
export const dialogOfRoom = (jid: string | undefined) => /^\d+_([\da-f]{24})$/.exec(splitJid(jid).local ?? '')?.[1];

/** Where a stanza comes from. A private one's dialog is only what its sender claims. */
export function originOf(stanza: Stanza): { dialog?: string; sender?: string; isPrivate: boolean } {
  const from = attributeOf(stanza, 'from');
  const { local = '', resource } = splitJid(from);
  const room = dialogOfRoom(from);
  if (room && attributeOf(stanza, 'type') === 'groupchat') {
    return { dialog: room, sender: isUserId(resource) ? resource : undefined, isPrivate: false };
  }
  const claimed = stanza.getChild('extraParams')?.getChildText('dialog_id') ?? undefined;
  return { dialog: isObjectId(claimed) ? claimed : undefined, sender: /^(\d+)-\d+$/.exec(local)?.[1], isPrivate: true };
}

export function attachmentsIn(stanza: Stanza): CubeAttachment[] {
  const listed = stanza.getChild('extraParams')?.getChildren('attachment') ?? [];
  return readable(
    CubeAttachment,
    listed.map(({ attrs }) => attrs),
  );
}
