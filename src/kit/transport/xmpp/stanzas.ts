import type { xml } from '@xmpp/client';

export const MUC = 'http://jabber.org/protocol/muc';
const OWN_PRESENCE = '110';

export type Stanza = ReturnType<typeof xml>;

/** A server ends the stream at a character that XML forbids, even an escaped one. */
export const xmlSafe = (text: string) =>
  text.replace(/[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu, '\ufffd');

/** The library types attributes as `any`. */
export function attributeOf(stanza: Stanza | undefined, name: string): string | undefined {
  const value: unknown = stanza?.attrs[name];
  return typeof value === 'string' ? value : undefined;
}

/** The parts of an address. A resource may hold `@` and `/` itself. */
export function splitJid(jid = ''): { bare: string; local?: string; resource?: string } {
  const [, bare = '', local, resource] = /^((?:([^@/]*)@)?[^/]*)(?:\/(.*))?$/s.exec(jid) ?? [];
  return { bare, local, resource };
}

/** Whether a room's presence is about the account itself. */
export function isOwnPresence(stanza: Stanza): boolean {
  const codes = stanza.getChild('x', `${MUC}#user`)?.getChildren('status') ?? [];
  return stanza.is('presence') && codes.some((status) => attributeOf(status, 'code') === OWN_PRESENCE);
}
