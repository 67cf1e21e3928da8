import { randomUUID } from 'node:crypto';
import type { Server } from 'node:http';
import { type WebSocket, WebSocketServer } from 'ws';
import { APPLICATION, BOT, BOT_TOKEN, GUILD, ROLE, type World } from './world.js';

const GUILD_MESSAGES = 1 << 9;
const MESSAGE_CONTENT = 1 << 15;

interface Session {
  intents: number;
  sent: string[];
  socket?: WebSocket;
}

/** Discord's gateway: hello, heartbeats, identify, and resume with replay. */
export class Gateway {
  allowsMessageContent = true;
  isDown = false;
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
        if (type.startsWith('MESSAGE_') && !(session.intents & GUILD_MESSAGES)) continue;
        const isBlanked = 'content' in data && !(session.intents & MESSAGE_CONTENT);
        this.dispatch(session, type, isBlanked ? { ...data, content: '', attachments: [], embeds: [] } : data);
      }
    });
  }

  /** Breaks every connection in a way that allows a resume. */
  drop(): void {
    for (const socket of this.sockets.clients) socket.terminate();
  }

  private greet(socket: WebSocket): void {
    socket.on('error', () => {});
    if (this.isDown) {
      socket.close(4000);
      return;
    }
    socket.send(JSON.stringify({ op: 10, d: { heartbeat_interval: 41_250 } }));
    socket.on('message', (frame) => {
      const { op, d } = JSON.parse(String(frame));
      if (op === 1) socket.send(JSON.stringify({ op: 11 }));
      else if (op !== 2 && op !== 6) socket.close(4001);
      else if (d.token !== BOT_TOKEN) socket.close(4004);
      else if (op === 2) this.identify(socket, d.intents);
      else this.resume(socket, d);
    });
  }

  private identify(socket: WebSocket, intents: number): void {
    if (intents & MESSAGE_CONTENT && !this.allowsMessageContent) {
      socket.close(4014);
      return;
    }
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
    const roles = [
      { id: GUILD, name: '@everyone', permissions: '0', position: 0 },
      { id: ROLE, name: 'moderators', permissions: '0', position: 1 },
    ];
    this.dispatch(session, 'GUILD_CREATE', {
      id: GUILD,
      name: 'Guild',
      roles,
      channels: this.world.channels,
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
