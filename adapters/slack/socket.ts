import { SocketModeClient } from '@slack/socket-mode';
import { z } from 'zod';
import { type Context, messageOf, Unavailable } from '../../src/kit/index.js';
import { clientOptions, SILENT } from './api.js';
import { failureOf } from './failures.js';
import type { Settings } from './settings.js';

const PONG_WITHIN_MS = 15_000;

const Frame = z.object({
  type: z.string(),
  envelope_id: z.string().optional(),
  reason: z.string().optional(),
  payload: z.unknown().optional(),
});

const CURES = new Map([
  ['link_disabled', "Socket Mode is off; turn it on in the app's settings"],
  ['too_many_websockets', 'the app has too many connections; give Roomspan an app of its own'],
]);

function frameIn(text: string) {
  try {
    return Frame.parse(JSON.parse(text));
  } catch {
    return undefined;
  }
}

/** One Socket Mode connection. An envelope is acknowledged once `receive` has resolved, and else Slack repeats it. */
export class SlackSocket extends SocketModeClient {
  private readonly ending = new AbortController();

  constructor(
    settings: Settings,
    private readonly context: Context,
    private readonly receive: (type: string, payload: unknown) => Promise<void>,
  ) {
    super({
      appToken: settings.app_token,
      autoReconnectEnabled: false,
      clientPingTimeout: PONG_WITHIN_MS,
      clientOptions: clientOptions(settings),
      logger: SILENT,
    });
    // The library would go on to connect although it was closed while it asked for the address.
    this.on('authenticated', () => this.ending.signal.throwIfAborted());
    this.on('disconnected', () => this.end('the connection to Slack broke'));
  }

  async open(): Promise<void> {
    await this.start().catch((error: unknown) => {
      throw this.ending.signal.reason ?? failureOf(error, 'apps.connections.open', 'app_token');
    });
  }

  close(cause = new Unavailable('the connection was given up')): void {
    if (this.ending.signal.aborted) return;
    this.ending.abort(cause);
    const wasOpen = this.websocket?.isActive();
    this.websocket?.disconnect();
    // Slack can leave the closing handshake unfinished, and a second call does not wait for it.
    if (wasOpen) this.websocket?.disconnect();
  }

  /** The library's own reading ends the process on an envelope without an event, such as `app_rate_limited`. */
  protected override async onWebSocketMessage(data: { toString(): string }): Promise<void> {
    if (this.ending.signal.aborted) return;
    const frame = frameIn(data.toString());
    if (!frame) return this.context.log.warn('a frame of an unexpected shape was skipped');
    const { type, envelope_id, reason = '', payload } = frame;
    if (type === 'hello') return void this.emit('connected');
    if (type === 'disconnect') return this.end(CURES.get(reason) ?? 'Slack asks for a new connection');
    try {
      await this.receive(type, payload);
      if (envelope_id) this.websocket?.send(JSON.stringify({ envelope_id }), () => {});
    } catch (error) {
      this.context.log.error(`an event was not taken: ${messageOf(error)}`);
    }
  }

  private end(why: string): void {
    if (this.ending.signal.aborted) return;
    const cause = new Unavailable(why);
    this.close(cause);
    this.context.lost(cause);
  }
}
