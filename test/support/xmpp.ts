import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { connect, createServer, type Socket } from 'node:net';
import { xml } from '@xmpp/client';
import { onTestFinished } from 'vitest';
import type { Stanza } from '../stand-ins/xmpp-stream.js';

export const DOMAIN = 'chat.test';
export const CONFERENCE = `conference.${DOMAIN}`;
export const UPLOAD = `upload.${DOMAIN}`;
export const ROOM = `hall@${CONFERENCE}`;
export const USERS = ['bot', 'alice', 'bob'];
export const PASSWORD = 'test-xmpp-password';
export const LARGEST_UPLOAD = 100_000;
export const XMPP = { platform: 'xmpp', userId: `bot@${DOMAIN}` };
const MUC = 'http://jabber.org/protocol/muc';

/** Each is on unless it is false. */
export interface ServerOptions {
  archives?: boolean;
  hasOccupantIds?: boolean;
  takesFiles?: boolean;
}

export interface XmppServer {
  port: number;
  uploadUrl: string;
}

export const xmppAccount = ({ port, uploadUrl }: XmppServer) => ({
  adapter: 'xmpp',
  jid: XMPP.userId,
  password: PASSWORD,
  service: `xmpp://127.0.0.1:${port}`,
  upload_url: uploadUrl,
  rate_limit: 'off',
});

export const body = (text: string) => xml('body', {}, text);
export const replacing = (id: string) => xml('replace', { xmlns: 'urn:xmpp:message-correct:0', id });
export const retracting = (id: string, ...more: Stanza[]) =>
  xml('retract', { xmlns: 'urn:xmpp:message-retract:1', id }, ...more);
export const replyingTo = (id: string) => xml('reply', { xmlns: 'urn:xmpp:reply:0', id });
export const hint = (name: string) => xml(name, { xmlns: 'urn:xmpp:hints' });

/** A line to the server that a test can break. */
export async function breakableLine(port: number) {
  const ends = new Set<Socket>();
  let lost: RegExp | undefined;
  const server = createServer({ noDelay: true }, (near) => {
    const far = connect({ port, host: '127.0.0.1', noDelay: true });
    for (const end of [near, far]) ends.add(end.on('error', () => {}));
    far.pipe(near);
    near.on('close', () => far.end());
    near.on('data', (data) => {
      if (!lost?.test(String(data))) return void far.write(data);
      lost = undefined;
      far.unpipe(near).resume().write(data);
      near.destroy();
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const drop = () => {
    for (const end of ends) end.destroy();
  };
  onTestFinished(() => {
    drop();
    server.close();
  });
  /** The server gets the next stanza that matches, and then the line breaks. */
  const loseAnswerTo = (pattern: RegExp) => {
    lost = pattern;
  };
  return { port: (server.address() as { port: number }).port, drop, loseAnswerTo };
}

async function logIn(port: number, username: string) {
  const socket = connect({ port, host: '127.0.0.1', noDelay: true })
    .setEncoding('utf8')
    .on('error', () => {});
  onTestFinished(() => void socket.destroy());
  const heard: Stanza[] = [];
  const waiting = new Map<(stanza: Stanza) => unknown, (stanza: Stanza) => void>();
  const exchange = (text: unknown, isAnswer: (stanza: Stanza) => unknown) =>
    new Promise<Stanza>((resolve) => {
      waiting.set(isAnswer, resolve);
      socket.write(String(text));
    });
  const open = () => {
    const parser = new xml.Parser().on('element', (stanza) => {
      heard.push(stanza);
      for (const [isAnswer, resolve] of waiting) if (isAnswer(stanza) && waiting.delete(isAnswer)) resolve(stanza);
    });
    socket.removeAllListeners('data').on('data', (text: string) => parser.write(text));
    const header = `<stream:stream xmlns="jabber:client" xmlns:stream="http://etherx.jabber.org/streams" to="${DOMAIN}" version="1.0">`;
    return exchange(header, (stanza) => stanza.is('features'));
  };
  /** Gives the stanza with the same id, or the first that `isAnswer`. An error is thrown. */
  const ask = async (stanza: Stanza, isAnswer = (_: Stanza): unknown => false) => {
    stanza.attrs.id ??= randomUUID();
    const answer = await exchange(stanza, (other) => other.attrs.id === stanza.attrs.id || isAnswer(other));
    if (answer.attrs.type === 'error') throw new Error(String(answer));
    return answer;
  };
  await open();
  const credentials = Buffer.from(`\0${username}\0${PASSWORD}`).toString('base64');
  await exchange(
    xml('auth', { xmlns: 'urn:ietf:params:xml:ns:xmpp-sasl', mechanism: 'PLAIN' }, credentials),
    () => true,
  );
  await open();
  await ask(xml('iq', { type: 'set' }, xml('bind', { xmlns: 'urn:ietf:params:xml:ns:xmpp-bind' })));
  return { heard, ask, write: (stanza: Stanza) => void socket.write(String(stanza)) };
}

/** What a client shows of the stanzas that a room has sent. */
function display(stanzas: Stanza[]) {
  let shown: any[] = [];
  for (const stanza of stanzas.filter(({ attrs }) => attrs.type === 'groupchat')) {
    const nick = stanza.attrs.from.split('/')[1];
    const [reactions, replaced] = [stanza.getChild('reactions'), stanza.getChild('replace')?.attrs.id];
    const retracted = (stanza.getChild('retract') ?? stanza.getChild('apply-to'))?.attrs.id;
    const quoted = Number(stanza.getChild('fallback')?.getChild('body')?.attrs.end ?? 0);
    const content = { stanza, text: [...(stanza.getChildText('body') ?? '')].slice(quoted).join('') };
    const corrected = shown.find((message) => message.senderId === replaced && message.nick === nick);
    if (retracted) shown = shown.filter((message) => message.id !== retracted || (nick && message.nick !== nick));
    else if (reactions) {
      const emojis = reactions.getChildren('reaction').map((reaction) => reaction.text());
      shown.find(({ id }) => id === reactions.attrs.id)?.reactions.set(nick, emojis);
    } else if (corrected) Object.assign(corrected, content);
    else if (content.text) {
      const senderId = stanza.attrs.id;
      shown.push({
        ...content,
        id: stanza.getChild('stanza-id')?.attrs.id ?? senderId,
        senderId,
        nick,
        reactions: new Map(),
      });
    }
  }
  return shown;
}

/** A person with a client of their own, in the room. The first to enter owns it. */
export async function xmppUser({ port }: XmppServer, username: string, nick = username) {
  const { heard, ask, write } = await logIn(port, username);
  const iq = (to: string, type: string, payload: Stanza) => ask(xml('iq', { to, type }, payload));
  const isOwn = (stanza: Stanza) => stanza.is('presence') && String(stanza).match(/code=.110/);
  const enter = (name: string) =>
    ask(
      xml('presence', { to: `${ROOM}/${name}` }, xml('x', { xmlns: MUC }, xml('history', { maxstanzas: '0' }))),
      (stanza) => isOwn(stanza) && !stanza.attrs.type,
    );
  const configure = (config: Record<string, string>) => {
    const field = (name: string, value: string) => xml('field', { var: name }, xml('value', {}, value));
    const fields = Object.entries(config).map(([key, value]) => field(`muc#roomconfig_${key}`, value));
    const form = xml(
      'x',
      { xmlns: 'jabber:x:data', type: 'submit' },
      field('FORM_TYPE', `${MUC}#roomconfig`),
      ...fields,
    );
    return iq(ROOM, 'set', xml('query', { xmlns: `${MUC}#owner` }, form));
  };
  if (/code=.201/.test(String(await enter(nick)))) await configure({ roomname: 'The Hall', persistentroom: '1' });

  const senderIds = new Map<string, string>();
  /** Gives the room's id for it, if there is one, and else the sender's. */
  const send = async (...children: Stanza[]): Promise<string> => {
    const echo = await ask(xml('message', { to: ROOM, type: 'groupchat' }, ...children));
    const id = echo.getChildren('stanza-id').at(-1)?.attrs.id ?? echo.attrs.id;
    senderIds.set(id, echo.attrs.id);
    return id;
  };
  const describe = () => iq(ROOM, 'get', xml('query', { xmlns: 'http://jabber.org/protocol/disco#info' }));
  // The answer comes after all that the room has sent before.
  const shown = () => describe().then(() => display(heard));
  return {
    heard,
    write,
    send,
    enter,
    configure,
    shown,
    senderIdOf: (id: string) => senderIds.get(id) as string,
    texts: async () => (await shown()).map(({ text }) => text),
    leave: () => ask(xml('presence', { to: `${ROOM}/${nick}`, type: 'unavailable' }), isOwn),
    say: (text: string, replyTo?: string) => send(body(text), ...(replyTo ? [replyingTo(replyTo)] : [])),
    edit: (id: string, text: string) => send(body(text), replacing(senderIds.get(id) as string)),
    retract: (id: string) => send(retracting(id), body('retracted'), hint('store')),
    react: (id: string, ...emojis: string[]) =>
      send(
        xml('reactions', { xmlns: 'urn:xmpp:reactions:0', id }, ...emojis.map((emoji) => xml('reaction', {}, emoji))),
        hint('store'),
      ),
    administer: (item: Record<string, string>) =>
      iq(ROOM, 'set', xml('query', { xmlns: `${MUC}#admin` }, xml('item', item))),
    async moderate(id: string) {
      const version = String(await describe()).includes('message-moderate:1') ? 1 : 0;
      const retract = xml('retract', { xmlns: `urn:xmpp:message-retract:${version}` });
      const request = xml(
        'moderate',
        { xmlns: `urn:xmpp:message-moderate:${version}`, id: version ? id : undefined },
        retract,
      );
      await iq(ROOM, 'set', version ? request : xml('apply-to', { xmlns: 'urn:xmpp:fasten:0', id }, request));
    },
    async sendFile(filename: string, type: string, bytes: Buffer) {
      const request = xml('request', {
        xmlns: 'urn:xmpp:http:upload:0',
        filename,
        size: String(bytes.length),
        'content-type': type,
      });
      const slot: any = (await iq(UPLOAD, 'get', request)).getChild('slot');
      const headers = { authorization: slot.getChild('put').getChildText('header'), 'content-type': type };
      await fetch(slot.getChild('put').attrs.url, { method: 'PUT', headers, body: bytes });
      const { url } = slot.getChild('get').attrs;
      return send(body(url), xml('x', { xmlns: 'jabber:x:oob' }, xml('url', {}, url)));
    },
  };
}
