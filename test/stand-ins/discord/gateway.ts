import { randomUUID } from 'node:crypto';
import type { Server } from 'node:http';
import { type WebSocket, WebSocketServer } from 'ws';
import { APPLICATION, BOT, GUILD, type World } from './world.js';

const GUILD_MEMBERS = 1 << 1;
const MESSAGE_CONTENT = 1 << 15;

/** The intent that an event needs, or 0. */
function intentOf(type: string, { guild_id }: any): number {
  if (type.startsWith('MESSAGE_REACTION_')) return guild_id ? 1 << 10 : 1 << 13;
  if (type.startsWith('MESSAGE_')) return guild_id ? 1 << 9 : 1 << 12;
  if (type === 'TYPING_START') return 1 << 11;
  if (type.startsWith('GUILD_MEMBER_')) return GUILD_MEMBERS;
  return type === 'GUILD_EMOJIS_UPDATE' ? 1 << 3 : 0;
}

interface Session {
  intents: number;
  sent: string[];
  socket?: WebSocket;
}

/** Discord's gateway: hello, heartbeats, identify, and resume with replay. */
export class Gateway {
  isDown = false;
  heartbeatMs = 41_250;
  logins = 0;
  readonly attempts: number[] = [];
  private readonly sessions = new Map<string, Session>();
  private readonly sockets: WebSocketServer;

  constructor(
    server: Server,
    private readonly world: World,
    private readonly url: string,
  ) {
    const verifyClient = (_info: unknown, done: (ok: boolean, status: number) => void) => {
      this.attempts.push(performance.now());
      done(true, 101);
    };
    this.sockets = new WebSocketServer({ server, verifyClient }).on('connection', (socket) => this.greet(socket));
    world.on('dispatch', (type, data) => {
      for (const session of this.sessions.values()) {
        if (intentOf(type, data) & ~session.intents) continue;
        const isBlanked = 'content' in data && !(session.intents & MESSAGE_CONTENT);
        this.dispatch(session, type, isBlanked ? { ...data, content: '', attachments: [], embeds: [] } : data);
      }
    });
  }

  /** Breaks every connection in a way that allows a resume. */
  drop(): void {
    for (const socket of this.sockets.clients) socket.terminate();
  }

  /** Breaks every connection for good, so that nothing is replayed. */
  forget(): void {
    this.sessions.clear();
    this.drop();
  }

  /** Leaves every connection open, with nothing passing in either direction. */
  freeze(): void {
    for (const session of this.sessions.values()) {
      session.socket?.pause();
      session.socket = undefined;
    }
  }

  private greet(socket: WebSocket): void {
    socket.on('error', () => {});
    if (this.isDown) {
      socket.close(4000);
      return;
    }
    socket.send(JSON.stringify({ op: 10, d: { heartbeat_interval: this.heartbeatMs } }));
    socket.on('message', (frame) => {
      const { op, d } = JSON.parse(String(frame));
      if (op === 1) socket.send(JSON.stringify({ op: 11 }));
      else if (op !== 2 && op !== 6) socket.close(4001);
      else if (d.token !== this.world.token) socket.close(4004);
      else if (op === 2) this.identify(socket, d.intents);
      else this.resume(socket, d);
    });
  }

  private identify(socket: WebSocket, intents: number): void {
    const forbidden =
      (this.world.allowsMessageContent ? 0 : MESSAGE_CONTENT) | (this.world.allowsMembers ? 0 : GUILD_MEMBERS);
    if (intents & forbidden) {
      socket.close(4014);
      return;
    }
    this.logins++;
    const session_id = randomUUID();
    const session = { intents, sent: [], socket };
    this.sessions.set(session_id, session);
    socket.on('close', (code) => (code === 1000 || code === 1001) && this.sessions.delete(session_id));
    this.dispatch(session, 'READY', {
      v: 10,
      user: BOT,
      guilds: [{ id: GUILD, unavailable: true }],
      session_id,
      resume_gateway_url: this.url,
      application: { id: APPLICATION, flags: 0 },
    });
    this.dispatch(session, 'GUILD_CREATE', {
      ...this.world.guild(),
      channels: this.world.channels,
      threads: this.world.threads,
      members: [],
    });
  }

  private resume(socket: WebSocket, { session_id, seq }: any): void {
    const session = this.sessions.get(session_id);
    if (!session) {
      socket.send(JSON.stringify({ op: 9, d: false }));
      return;
    }
    session.socket = socket;
    for (const frame of session.sent.slice(seq)) socket.send(frame);
    this.dispatch(session, 'RESUMED', {});
  }

  private dispatch(session: Session, t: string, d: object): void {
    const frame = JSON.stringify({ op: 0, t, s: session.sent.length + 1, d });
    session.sent.push(frame);
    if (session.socket?.readyState === 1) session.socket.send(frame);
  }
}
