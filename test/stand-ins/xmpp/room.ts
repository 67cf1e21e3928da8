import { createHmac, randomUUID } from 'node:crypto';
import { xml } from '@xmpp/client';
import { errorFor, type Stanza, type XmppSession } from '../xmpp-stream.js';

// A group chat of XEP-0045 with 0313, 0359, 0410, 0421 and 0425. Where those leave a choice, it does as Prosody does,
// but its ids are long numbers, and it speaks the current version of moderation.

const MUC = 'http://jabber.org/protocol/muc';
const MAM = 'urn:xmpp:mam:2';
const SID = 'urn:xmpp:sid:0';
const OCCUPANT_ID = 'urn:xmpp:occupant-id:0';
const MODERATE = 'urn:xmpp:message-moderate:1';
const RETRACT = 'urn:xmpp:message-retract:1';
const HINTS = 'urn:xmpp:hints';
const LARGEST_PAGE = 50;

export interface Abilities {
  archives?: boolean;
  hasOccupantIds?: boolean;
}

interface Occupant {
  session: XmppSession;
  nick: string;
  role: string;
}

const bareOf = ({ jid }: XmppSession) => jid.split('/')[0];
const copyOf = (node: any): any =>
  typeof node === 'string' ? node : xml(node.name, { ...node.attrs }, ...node.children.map(copyOf));

export class Room {
  readonly occupants = new Map<string, Occupant>();
  archive: { id: string; at: number; stanza: Stanza }[] = [];
  private readonly affiliations = new Map<string, string>();
  private readonly config: Record<string, string> = {};
  private readonly salt = randomUUID();
  private lastId = 2n ** 53n;

  constructor(
    readonly jid: string,
    private readonly abilities: Abilities,
  ) {}

  receive(session: XmppSession, stanza: Stanza): boolean {
    const nick = /\/(.*)$/s.exec(stanza.attrs.to)?.[1];
    const sender = [...this.occupants.values()].find((occupant) => occupant.session === session);
    const refusal = stanza.is('presence')
      ? this.presence(session, stanza, nick, sender)
      : stanza.is('message')
        ? this.message(stanza, nick, sender)
        : this.iq(session, stanza, nick, sender);
    if (refusal) session.send(errorFor(stanza, ...(refusal.split(' ') as [string, string])));
    return true;
  }

  /** Removes those whose connection is gone. */
  sweep(connected: Set<XmppSession>): void {
    for (const occupant of this.occupants.values()) if (!connected.has(occupant.session)) this.remove(occupant);
  }

  private presence(session: XmppSession, stanza: Stanza, nick?: string, sender?: Occupant): string | undefined {
    if (stanza.attrs.type === 'unavailable') return void (sender && this.remove(sender));
    if (!nick?.trim()) return 'modify jid-malformed';
    const isNew = this.affiliations.size === 0;
    if (isNew) this.affiliations.set(bareOf(session), 'owner');
    const affiliation = this.affiliations.get(bareOf(session));
    const holder = this.occupants.get(nick);
    if (affiliation === 'outcast') return 'auth forbidden';
    if (holder && bareOf(holder.session) !== bareOf(session)) return 'cancel conflict';
    if (sender && sender.nick !== nick) {
      this.remove(sender, '303', nick);
      this.occupants.set(nick, Object.assign(sender, { nick }));
      return void this.show(sender);
    }
    if (!stanza.getChild('x', MUC)) return sender ? undefined : 'cancel not-acceptable';
    const password = stanza.getChild('x', MUC)?.getChildText('password') ?? '';
    if (password !== (this.config.roomsecret ?? '')) return 'auth not-authorized';
    if (this.config.membersonly === '1' && !affiliation) return 'auth registration-required';
    const occupant = { session, nick, role: this.roleOf(affiliation) };
    this.occupants.delete(nick);
    for (const other of this.occupants.values()) session.send(this.presenceOf(other, occupant));
    this.occupants.set(nick, occupant);
    this.show(occupant, isNew ? '201' : undefined);
    session.send(xml('message', { type: 'groupchat', from: this.jid }, xml('subject')));
  }

  private message(stanza: Stanza, nick?: string, sender?: Occupant): string | undefined {
    if (!sender) return 'cancel not-acceptable';
    const message = copyOf(stanza);
    message.attrs = {
      type: stanza.attrs.type,
      id: stanza.attrs.id ?? randomUUID(),
      from: `${this.jid}/${sender.nick}`,
    };
    if (this.abilities.hasOccupantIds) message.remove('occupant-id', OCCUPANT_ID).append(this.idOf(sender));
    if (nick)
      return stanza.attrs.type === 'groupchat'
        ? 'modify bad-request'
        : void this.occupants.get(nick)?.session.send(message);
    if (stanza.attrs.type !== 'groupchat') return 'cancel service-unavailable';
    if (sender.role === 'visitor') return 'auth forbidden';
    this.broadcast(message, message.getChild('body') ?? message.getChild('store', HINTS));
  }

  private broadcast(message: Stanza, isWorthKeeping: unknown): void {
    if (this.abilities.archives) {
      message.children = message.children.filter(
        (child: any) => !(child.name === 'stanza-id' && child.attrs.by === this.jid),
      );
      if (isWorthKeeping && !message.getChild('no-store', HINTS)) {
        const id = String(++this.lastId);
        this.archive.push({ id, at: Math.floor(Date.now() / 1000) * 1000, stanza: copyOf(message) });
        message.append(xml('stanza-id', { xmlns: SID, by: this.jid, id }));
      }
    }
    for (const { session } of this.occupants.values()) session.send(message);
  }

  private iq(session: XmppSession, stanza: Stanza, nick?: string, sender?: Occupant): string | undefined {
    const [payload] = stanza.getChildElements();
    const { id, to: from } = stanza.attrs;
    const result = (...children: Stanza[]) => void session.send(xml('iq', { type: 'result', id, from }, ...children));
    const affiliation = this.affiliations.get(bareOf(session));
    if (nick) return !sender ? 'cancel not-acceptable' : nick === sender.nick ? result() : 'cancel item-not-found';
    switch (payload.attrs.xmlns) {
      case 'http://jabber.org/protocol/disco#info': {
        const { archives, hasOccupantIds } = this.abilities;
        const features = [MUC, ...(archives ? [MAM, SID, MODERATE] : []), ...(hasOccupantIds ? [OCCUPANT_ID] : [])];
        const identity = xml('identity', { category: 'conference', type: 'text', name: this.config.roomname });
        return result(xml('query', payload.attrs, identity, ...features.map((name) => xml('feature', { var: name }))));
      }
      case `${MUC}#owner`:
        if (affiliation !== 'owner') return 'auth forbidden';
        for (const field of payload.getChild('x')?.getChildren('field') ?? []) {
          this.config[field.attrs.var.replace('muc#roomconfig_', '')] = field.getChildText('value') ?? '';
        }
        this.broadcast(
          xml(
            'message',
            { type: 'groupchat', from: this.jid },
            xml('x', { xmlns: `${MUC}#user` }, xml('status', { code: '104' })),
          ),
          false,
        );
        return result();
      case `${MUC}#admin`:
        return this.administer(payload.getChild('item')?.attrs, affiliation, sender) ?? result();
      case MODERATE:
        return this.abilities.archives
          ? (this.moderate(payload.attrs.id, sender) ?? result())
          : 'cancel service-unavailable';
      case MAM:
        if (!this.abilities.archives) return 'cancel service-unavailable';
        if (affiliation === 'outcast' || (this.config.membersonly === '1' && !affiliation)) return 'auth forbidden';
        return this.search(session, payload, result);
      default:
        return 'cancel service-unavailable';
    }
  }

  private administer(item: any, rank: string | undefined, sender?: Occupant): string | undefined {
    const isAdmin = rank === 'owner' || rank === 'admin';
    if (item.affiliation) {
      if (!isAdmin) return 'cancel not-allowed';
      if (item.affiliation === 'none') this.affiliations.delete(item.jid);
      else this.affiliations.set(item.jid, item.affiliation);
      for (const occupant of [...this.occupants.values()].filter(({ session }) => bareOf(session) === item.jid)) {
        if (item.affiliation === 'outcast') this.remove(occupant, '301');
        else this.show(Object.assign(occupant, { role: this.roleOf(this.affiliations.get(item.jid)) }));
      }
      return;
    }
    const target = this.occupants.get(item.nick);
    if (!target) return 'modify item-not-found';
    const touchesModerator = target.role === 'moderator' || item.role === 'moderator';
    if (sender?.role !== 'moderator' || (touchesModerator && !isAdmin)) return 'cancel not-allowed';
    if (item.role === 'none') this.remove(target, '307');
    else this.show(Object.assign(target, { role: item.role }));
  }

  private moderate(id: string, sender?: Occupant): string | undefined {
    if (sender?.role !== 'moderator') return 'auth forbidden';
    const entry = this.archive.find((entry) => entry.id === id);
    if (!entry) return 'modify item-not-found';
    const moderated = () => xml('moderated', { xmlns: MODERATE, by: `${this.jid}/${sender.nick}` });
    entry.stanza = xml('message', entry.stanza.attrs, xml('retracted', { xmlns: RETRACT }, moderated()));
    const attrs = { type: 'groupchat', from: this.jid, id: randomUUID() };
    this.broadcast(xml('message', attrs, xml('retract', { xmlns: RETRACT, id }, moderated())), true);
  }

  private search(session: XmppSession, query: Stanza, result: (fin: Stanza) => void): string | undefined {
    const set = query.getChild('set', 'http://jabber.org/protocol/rsm');
    const [after, before] = [set?.getChildText('after'), set?.getChildText('before')];
    const fields = query.getChild('x', 'jabber:x:data')?.getChildren('field');
    const field = (name: string) => fields?.find(({ attrs }) => attrs.var === name)?.getChildText('value');
    if (fields && field('FORM_TYPE') !== MAM) return 'modify bad-request';
    const indexOf = (id: string) => this.archive.findIndex((entry) => entry.id === id);
    if ([after, before].some((id) => id && indexOf(id) < 0)) return 'modify item-not-found';
    const matching = this.archive
      .slice(after ? indexOf(after) + 1 : 0, before ? indexOf(before) : undefined)
      .filter(({ at }) => at >= Date.parse(field('start') ?? '1970'));
    const most = Math.min(LARGEST_PAGE, Number(set?.getChildText('max') ?? 20));
    const page = set?.getChild('before') ? matching.slice(-most) : matching.slice(0, most);
    for (const { id, at, stanza } of page) {
      const delay = xml('delay', { xmlns: 'urn:xmpp:delay', stamp: new Date(at).toISOString() });
      const message = xml('message', { ...stanza.attrs, xmlns: 'jabber:client' }, ...stanza.children.map(copyOf));
      const forwarded = xml('forwarded', { xmlns: 'urn:xmpp:forward:0' }, delay, message);
      session.send(
        xml('message', { from: this.jid }, xml('result', { xmlns: MAM, queryid: query.attrs.queryid, id }, forwarded)),
      );
    }
    result(xml('fin', { xmlns: MAM, complete: page.length === matching.length ? 'true' : undefined }));
  }

  private roleOf(affiliation: string | undefined): string {
    if (affiliation === 'owner' || affiliation === 'admin') return 'moderator';
    return this.config.moderatedroom === '1' && !affiliation ? 'visitor' : 'participant';
  }

  private idOf({ session }: Occupant): Stanza {
    const id = createHmac('sha256', this.salt).update(bareOf(session)).digest('base64');
    return xml('occupant-id', { xmlns: OCCUPANT_ID, id });
  }

  private presenceOf(occupant: Occupant, viewer: Occupant, code?: string, nick?: string): Stanza {
    const { session, role } = occupant;
    const affiliation = this.affiliations.get(bareOf(session)) ?? 'none';
    const jid = viewer.role === 'moderator' || viewer === occupant ? session.jid : undefined;
    const codes = [code, viewer === occupant && '110'].filter(Boolean).map((code) => xml('status', { code }));
    const details = xml('x', { xmlns: `${MUC}#user` }, xml('item', { affiliation, role, jid, nick }), ...codes);
    const id = this.abilities.hasOccupantIds ? [this.idOf(occupant)] : [];
    return xml('presence', { from: `${this.jid}/${occupant.nick}` }, details, ...id);
  }

  private show(occupant: Occupant, code?: string): void {
    for (const viewer of this.occupants.values()) viewer.session.send(this.presenceOf(occupant, viewer, code));
  }

  private remove(occupant: Occupant, code?: string, newNick?: string): void {
    if (!newNick) occupant.role = 'none';
    for (const viewer of this.occupants.values()) {
      const presence = this.presenceOf(occupant, viewer, code, newNick);
      presence.attrs.type = 'unavailable';
      viewer.session.send(presence);
    }
    this.occupants.delete(occupant.nick);
  }
}
