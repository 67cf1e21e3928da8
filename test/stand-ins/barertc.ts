import { randomUUID } from 'node:crypto';
import express from 'express';
import { parseFragment } from 'parse5';
import type { WebSocket } from 'ws';
import { serve } from '../support/basics.js';
import { Faults } from './faults.js';
import { serveSockets } from './sockets.js';

const ADMIN_KEY = 'barertc-admin-key';
export const BARERTC = { platform: 'barertc', userId: 'roomspan' };

const KEPT_TAGS = /^(a|b|i|u|s|em|strong|del|sup|sub|code|pre|blockquote|ul|ol|li|h[1-6]|p|div|span|br|img)$/;
const KEPT_ATTRIBUTES = /^(a href|li value|img src|img alt)$/;
const PICTURES = { png: 'png', gif: 'gif', jpg: 'jpeg', jpeg: 'jpeg' };
const ENTITIES = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&#34;', "'": '&#39;' };
const escaped = (text: string) => text.replace(/[&<>"']/g, (sign) => ENTITIES[sign]);

function sanitised({ value, tagName, attrs = [], childNodes = [] }: any): string {
  if (value !== undefined) return escaped(value);
  if (/^(script|style|iframe)$/.test(tagName)) return '';
  const inner = childNodes.map(sanitised).join('');
  if (!KEPT_TAGS.test(tagName)) return inner;
  const kept = attrs.filter(({ name }) => KEPT_ATTRIBUTES.test(`${tagName} ${name}`));
  const rest = kept.map(({ name, value }) => ` ${name}="${escaped(value)}"`).join('');
  const start = `<${tagName}${rest}${tagName === 'a' ? ' rel="nofollow"' : ''}>`;
  return /^(br|img)$/.test(tagName) ? start : `${start}${inner}</${tagName}>`;
}

/** Of Markdown, only a block of HTML, and a paragraph with emphasis, code and inline HTML. */
function render(markdown: string): string {
  if (markdown.trim() === '') return '';
  const inline = markdown
    .replace(/\*\*(.+?)\*\*/g, '<strong>$1</strong>')
    .replace(/\b_(.+?)_\b/g, '<em>$1</em>')
    .replace(/`(.+?)`/g, '<code>$1</code>');
  const html = sanitised(parseFragment(/^<div>.*<\/div>$/.test(markdown) ? markdown : `<p>${inline}</p>`));
  const video = /youtu\.be\/([\w-]{11})/.exec(html)?.[1];
  return html + (video ? `<iframe class="youtube-embed" src="https://www.youtube.com/embed/${video}"></iframe>` : '');
}

/** As Go writes it: a 64-bit integer with all its digits, and without empty fields. */
const goJson = (value: unknown) =>
  JSON.stringify(value, (_, entry) =>
    typeof entry === 'bigint' ? `#int${entry}` : entry?.length === 0 ? undefined : entry,
  ).replace(/"#int(-?\d+)"/g, '$1');

interface Chatter {
  username: string;
  claims?: any;
  socket?: WebSocket;
  /** What this connection has posted. */
  ids: Set<bigint>;
  heard: any[];
}

/** BareRTC as of July 2025. Pictures keep their bytes, where the server encodes a PNG or JPEG anew. */
export async function startBareRtc({ requiresJwt = true, keepsDirect = true, firstId = 1_750_000_000n } = {}) {
  const faults = new Faults();
  const chatters = new Set<Chatter>();
  const tokens = new Map<string, any>();
  /** What someone who never left would see. */
  const shown: any[] = [];
  const direct: any[] = [];
  const reactions: { msgID: bigint; username: string; message: string }[] = [];
  const commands: string[] = [];
  const state = {
    nextId: firstId,
    logins: 0,
    losesNextEcho: false,
    allowsPictures: true,
    censored: '',
    recent: [] as any[],
  };

  const online = () => [...chatters].filter(({ username }) => username);
  const named = (name: string) => online().find(({ username }) => username === name);
  const tell = (chatter: Chatter | undefined, frame: object) => {
    chatter?.heard.push(frame);
    chatter?.socket?.send(goJson(frame));
  };
  const complain = (chatter: Chatter, message: string) =>
    tell(chatter, { action: 'error', username: 'ChatServer', message });
  const broadcast = (frame: object) => {
    for (const chatter of online()) tell(chatter, frame);
  };
  const sendWho = () => {
    const whoList = online().map(({ username, claims }) => {
      const { nick: nickname, img: avatar, op = false, vip } = claims ?? {};
      return { username, nickname, avatar, op, vip, status: 'online', video: 0, loginAt: 1_750_000_000 };
    });
    broadcast({ action: 'who', whoList });
  };

  /** The socket stays open. */
  function signOut(chatter: Chatter) {
    tell(chatter, { action: 'disconnect' });
    chatter.username = '';
  }

  function leave(chatter: Chatter) {
    chatters.delete(chatter);
    if (!chatter.username) return;
    broadcast({ action: 'presence', username: chatter.username, message: 'has exited the room!' });
    sendWho();
  }

  function logIn(chatter: Chatter, wanted: string, claims?: any) {
    let username = claims?.sub ?? wanted;
    const other = named(username);
    if (other && claims) signOut(other);
    for (let n = 2; named(username); n++) username = `${wanted} ${n}`;
    Object.assign(chatter, { username, claims });
    tell(chatter, { action: 'me', username });
    sendWho();
    tell(chatter, { action: 'echo', messages: state.recent });
    broadcast({ action: 'presence', username, message: 'has joined the room!' });
    tell(chatter, { action: 'error', channel: 'lobby', username: 'ChatServer', message: '<p>Welcome!</p>' });
  }

  function publish(from: Chatter, channel: string, message: string, isText: boolean): string {
    const frame = { action: 'message', channel, username: from.username, message, msgID: ++state.nextId };
    const stored = { ...frame, timestamp: new Date().toISOString().replace(/\.\d+/, '') };
    from.ids.add(frame.msgID);
    if (state.losesNextEcho && from.socket && isText) {
      state.losesNextEcho = false;
      from.socket.terminate();
    }
    if (channel.startsWith('@')) {
      const partner = named(channel.slice(1));
      tell(from, frame);
      tell(partner, { ...frame, channel: `@${from.username}` });
      if (!partner) complain(from, `Could not deliver your message: ${channel} appears not to be online.`);
      else if (isText) direct.push({ ...stored, action: '', channel: '', pair: [from.username, partner.username] });
    } else {
      if (isText && channel === 'lobby') state.recent = [...state.recent, stored].slice(-10);
      shown.push(frame);
      broadcast(frame);
    }
    return String(frame.msgID);
  }

  function act(from: Chatter, { action, channel = '', message = '', msgID, bytes }: any) {
    if (!from.username) return complain(from, 'You must log in first.');
    if (action === 'message') {
      if (from.claims?.op && /^\/(kick|ban|op|shutdown)\b/.test(message)) return void commands.push(message);
      const html = render(message);
      const isFiltered = state.censored && html.includes(state.censored);
      if (isFiltered) complain(from, 'Watch your language.');
      return html && publish(from, channel, isFiltered ? html.replace(state.censored, '****') : html, true);
    }
    if (action === 'file') {
      const type = PICTURES[message.toLowerCase().split('.').at(-1)];
      if (!state.allowsPictures) return complain(from, 'A moderation rule keeps you from sharing images.');
      if (!type) return complain(from, 'Unsupported image type, should be a jpeg, GIF or png.');
      const html = `<img src="data:image/${type};base64,${bytes}" width="360" height="360" onclick="setModalImage(this.src)">`;
      return publish(from, channel, html, false);
    }
    if (action === 'takeback') {
      if (!from.claims?.op && !from.ids.has(msgID)) return complain(from, 'That is not your message to take back.');
      state.recent = state.recent.filter((other) => other.msgID !== msgID);
      const index = shown.findIndex((other) => other.msgID === msgID);
      if (index >= 0) shown.splice(index, 1);
      return broadcast({ action, msgID });
    }
    if (action !== 'react') return complain(from, `Unsupported message type: ${action}`);
    const reaction = { msgID, username: from.username, message };
    const index = reactions.findIndex((other) => goJson(other) === goJson(reaction));
    if (index < 0) reactions.push(reaction);
    else reactions.splice(index, 1);
    broadcast({ action, ...reaction });
  }

  const app = express();
  app.use(express.json({ verify: (request: any, _response, raw) => Object.assign(request, { raw: String(raw) }) }));
  app.use(faults.middleware);
  app.get('/api/statistics', (_request, response) => {
    response.json({ UserCount: online().length, Usernames: online().map(({ username }) => username) });
  });
  app.post('/api/*route', (request, response, next) => {
    const isAllowed = request.path.includes('/message/') || request.body?.APIKey === ADMIN_KEY;
    if (request.get('content-type') !== 'application/json')
      response.status(400).json({ OK: false, Error: 'JSON only' });
    else if (!isAllowed) response.status(401).json({ OK: false, Error: 'Authentication denied.' });
    else next();
  });
  app.post('/api/authenticate', ({ body }, response) => {
    const JWT = `jwt.${randomUUID()}`;
    tokens.set(JWT, body.Claims);
    response.json({ OK: true, JWT });
  });
  app.post('/api/disconnect/now', ({ body }, response) => {
    const found = body.Usernames.flatMap((name: string) => named(name) ?? []);
    for (const chatter of found) {
      broadcast({ action: 'presence', username: chatter.username, message: 'has been kicked from the room!' });
      signOut(chatter);
    }
    response.json({ OK: true, Removed: found.length });
  });
  app.post('/api/message/history', ({ body, raw }: any, response) => {
    const asker = named(tokens.get(body.JWTToken)?.sub);
    if (!asker) return void response.status(400).json({ OK: false, Error: 'You are not logged into the chat room.' });
    if (!keepsDirect) return void response.status(500).json({ OK: false, Error: 'database is not initialized' });
    const before = BigInt(/"BeforeID":(\d+)/.exec(raw)?.[1] ?? 0) || 2n ** 63n;
    const all = direct.filter(
      ({ pair, msgID }) => pair.includes(asker.username) && pair.includes(body.Username) && msgID < before,
    );
    const page = all.toReversed().slice(0, 20);
    const list = page.map(({ pair: _, ...message }) => goJson(message));
    response.type('json').send(`{"OK":true,"Messages":[${list}],"Remaining":${all.length - page.length}}`);
  });

  const { server, url } = await serve(app);
  const greet = (socket: WebSocket) => {
    const chatter: Chatter = { username: '', socket, ids: new Set(), heard: [] };
    chatters.add(chatter);
    socket.on('close', () => leave(chatter));
    socket.on('message', (data) => {
      const frame = JSON.parse(String(data));
      if (typeof (frame.msgID ?? 0) !== 'number') return;
      const msgID = BigInt(/"msgID":(-?\d+)/.exec(String(data))?.[1] ?? 0);
      if (frame.action !== 'login') return void act(chatter, { ...frame, msgID });
      state.logins++;
      const claims = tokens.get(frame.jwt);
      if (frame.jwt && !claims) complain(chatter, 'Your authentication has expired.');
      else if (requiresJwt && !claims) complain(chatter, 'Server side authentication is required.');
      else logIn(chatter, frame.username, claims);
    });
  };
  const { drop, clients } = serveSockets(server, greet, { path: '/ws', maxPayload: 40 * 1024 * 1024 });

  /** Someone with the web client. */
  function person(username: string, claims: object = {}) {
    const chatter: Chatter = { username: '', ids: new Set(), heard: [] };
    chatters.add(chatter);
    logIn(chatter, username, { sub: username, ...claims });
    return {
      heard: chatter.heard,
      say: (message: string, channel = 'lobby') => act(chatter, { action: 'message', channel, message }) as string,
      share: (name: string, bytes: Buffer) =>
        act(chatter, { action: 'file', channel: 'lobby', message: name, bytes: bytes.toString('base64') }),
      takeBack: (id: string) => act(chatter, { action: 'takeback', msgID: BigInt(id) }),
      react: (id: string, message: string) => act(chatter, { action: 'react', msgID: BigInt(id), message }),
      leave: () => leave(chatter),
    };
  }

  return {
    account: { adapter: 'barertc', api_url: url, rate_limit: 'off', ...(requiresJwt && { api_key: ADMIN_KEY }) },
    ...{ faults, state, tokens, shown, reactions, commands, clients, person, named, signOut, drop },
  };
}

/** A message's HTML as a browser shows it. */
export function asDisplayed(html: string): { text: string; tags: string[] } {
  const tags: string[] = [];
  const textOf = ({ value, tagName, childNodes = [] }: any): string => {
    if (tagName) tags.push(tagName);
    return value?.replaceAll('\n', ' ') ?? (tagName === 'br' ? '\n' : childNodes.map(textOf).join(''));
  };
  return { text: textOf(parseFragment(html)), tags };
}
