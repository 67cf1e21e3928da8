import { randomUUID } from 'node:crypto';
import { xml } from '@xmpp/client';
import express from 'express';
import { serve } from '../../support/basics.js';
import { CONFERENCE, DOMAIN, LARGEST_UPLOAD, PASSWORD, type ServerOptions, UPLOAD, USERS } from '../../support/xmpp.js';
import { Faults } from '../faults.js';
import { errorFor, type Stanza, serveXmpp, type XmppSession } from '../xmpp-stream.js';
import { Room } from './room.js';

const DISCO = 'http://jabber.org/protocol/disco';
const HTTP_UPLOAD = 'urn:xmpp:http:upload:0';
/** The least that RFC 6120 lets a server take. */
const LARGEST_STANZA = 10_000;

/** An XMPP server with group chats and HTTP upload, for the length of one test. */
export async function startXmpp({ archives = true, hasOccupantIds = true, takesFiles = true }: ServerOptions = {}) {
  const rooms = new Map<string, Room>();
  const slots = new Map<string, { token: string; size: number; type: string; bytes?: Buffer }>();
  const faults = new Faults();
  /** `intercept` gives true for a stanza that the server is not to see. */
  const hooks = { intercept: (_session: XmppSession, _stanza: Stanza): unknown => false, slotHeaders: [] as Stanza[] };
  const requests: Record<string, unknown>[] = [];
  const app = express()
    .use(faults.middleware)
    .put(
      '/file_share/:slot/:name',
      express.raw({ type: () => true, limit: '2mb' }),
      ({ params, headers, body }, response) => {
        const slot = slots.get(params.slot);
        requests.push(headers);
        if (!slot || headers.authorization !== slot.token) return void response.sendStatus(401);
        if (Number(headers['content-length']) !== slot.size) return void response.sendStatus(413);
        if (slot.bytes) return void response.sendStatus(409);
        slot.bytes = body;
        response.sendStatus(201);
      },
    )
    .get('/file_share/:slot/:name', ({ params }, response) => {
      const { bytes, type = '' } = slots.get(params.slot) ?? {};
      if (bytes) response.type(type).send(bytes);
      else response.sendStatus(404);
    });
  const { server, url } = await serve(app);

  function giveSlot({ filename, size, 'content-type': type = 'application/octet-stream' }: any): Stanza | string {
    if (!filename || filename.includes('/') || !/^\d+$/.test(size)) return 'bad-request';
    if (Number(size) > LARGEST_UPLOAD) return 'not-acceptable';
    const [id, token] = [randomUUID(), `Bearer ${randomUUID()}`];
    slots.set(id, { token, size: Number(size), type });
    const place = { url: `${url}/file_share/${id}/${encodeURIComponent(filename)}` };
    const put = xml('put', place, xml('header', { name: 'Authorization' }, token), ...hooks.slotHeaders);
    return xml('slot', { xmlns: HTTP_UPLOAD }, xml('get', place), put);
  }

  function answerTo(to: string, { attrs }: Stanza): Stanza | string | undefined {
    const services = takesFiles ? [CONFERENCE, UPLOAD] : [CONFERENCE];
    if (attrs.xmlns === `${DISCO}#items` && to === DOMAIN)
      return xml('query', attrs, ...services.map((jid) => xml('item', { jid })));
    if (to !== UPLOAD || !takesFiles) return attrs.xmlns === `${DISCO}#info` ? xml('query', attrs) : undefined;
    if (attrs.xmlns === HTTP_UPLOAD) return giveSlot(attrs);
    const limit = xml('field', { var: 'max-file-size' }, xml('value', {}, String(LARGEST_UPLOAD)));
    return xml(
      'query',
      attrs,
      xml('feature', { var: HTTP_UPLOAD }),
      xml('x', { xmlns: 'jabber:x:data', type: 'result' }, limit),
    );
  }

  function receive(session: XmppSession, stanza: Stanza): unknown {
    if (Buffer.byteLength(String(stanza)) > LARGEST_STANZA) return session.fail('policy-violation');
    if (hooks.intercept(session, stanza)) return true;
    const { to = DOMAIN, id, type } = stanza.attrs;
    const bare = to.split('/')[0].toLowerCase();
    if (bare.endsWith(`@${CONFERENCE}`)) {
      if (!rooms.has(bare) && stanza.is('presence') && !type)
        rooms.set(bare, new Room(bare, { archives, hasOccupantIds }));
      rooms.get(bare)?.sweep(stream.sessions);
      return rooms.get(bare)?.receive(session, stanza) ?? !session.send(errorFor(stanza, 'cancel', 'item-not-found'));
    }
    if (stanza.is('message')) {
      stanza.attrs.from = session.jid;
      for (const other of stream.sessions) if (other.jid.startsWith(`${bare}/`)) other.send(stanza);
      return true;
    }
    const answer = stanza.is('iq') && type === 'get' ? answerTo(to, stanza.getChildElements()[0]) : undefined;
    if (typeof answer === 'string') session.send(errorFor(stanza, 'modify', answer));
    else if (answer) session.send(xml('iq', { type: 'result', id, from: to }, answer));
    return answer;
  }

  const stream = await serveXmpp(server, {
    domain: DOMAIN,
    accepts: (username, password) => USERS.includes(username) && password === PASSWORD,
    receive,
  });
  const port = Number(new URL(stream.addresses.tcp).port);
  return { ...stream, port, uploadUrl: `${url}/file_share`, rooms, faults, hooks, requests };
}
