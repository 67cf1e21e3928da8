import { z } from 'zod';
import { type Context, Greeting, LoginStatus, Opcode, Unavailable, type User } from '../../src/kit/index.js';
import { PEER } from './api.js';
import type { Cursor } from './cursor.js';
import { type Reader, RemoteEvent, RemoteLogin } from './inbound.js';
import type { Remote } from './remote.js';
import type { Settings } from './settings.js';
import { openEvents } from './socket.js';

const Meta = z.object({ proxy_urls: z.array(z.string()).default([]) });
const Ready = Meta.extend({ logins: z.array(RemoteLogin), _roomspan: Greeting.optional() });

interface Dependencies {
  settings: Settings;
  context: Context;
  remote: Remote;
  reader: Reader;
  cursor: Cursor;
  /** Sees each event of the login, before the core does. */
  observe(event: RemoteEvent): Promise<void>;
}

/** Follows the server's events for one of its logins, in order, and moves the cursor once each is stored. */
export class Receiver {
  private waiting = 0;

  constructor(private readonly deps: Dependencies) {}

  /** Resolves when the server's login is online. */
  async connect(ended: AbortSignal): Promise<User> {
    const { settings, context, cursor } = this.deps;
    // The cursor is final once the last connection's events are stored.
    await context.receive('', async () => undefined);
    return new Promise((resolve, reject) => {
      let isReady = false;
      const fail = (cause: unknown) => {
        reject(cause);
        context.lost(cause);
      };
      const follow = ({ user = { id: settings.user_id }, status = LoginStatus.online }: RemoteLogin) => {
        if (status === LoginStatus.online) resolve(user);
        else context.log.warn(`${PEER} is reached, but its login is not online`);
        context.linkChanged(status === LoginStatus.online);
      };
      openEvents(settings, cursor.sn, ended, {
        closed: fail,
        unreadable: (cause) => context.log.error(`a frame from ${PEER} was skipped: ${cause}`),
        signal: (op, body) => {
          if (op === Opcode.event) return this.take(body, () => isReady, follow);
          return context.receive('', async () => {
            if (op === Opcode.meta)
              await this.deps.remote.learn({ proxied: this.deps.reader.read(Meta, body)?.proxy_urls ?? [] });
            if (op !== Opcode.ready) return undefined;
            const login = await this.greet(body).catch((error: unknown) => void fail(error));
            isReady = login !== undefined;
            if (login) follow(login);
            return undefined;
          });
        },
      });
    });
  }

  private isOurs(platform: string | undefined, userId: string | undefined): boolean {
    return platform === this.deps.context.platform && userId === this.deps.settings.user_id;
  }

  private async greet(body: unknown): Promise<RemoteLogin> {
    const { settings, context, remote, reader, cursor } = this.deps;
    const ready = reader.read(Ready, body);
    if (!ready) throw new Unavailable(`${PEER} sent a READY that cannot be read`);
    const { logins, proxy_urls, _roomspan: greeting } = ready;
    const login = logins.find(({ platform, user, self_id }) => this.isOurs(platform, user?.id ?? self_id));
    if (!login) {
      const others =
        logins.flatMap(({ platform, user }) => (user ? `${platform} ${user.id}` : [])).join(', ') || 'none';
      throw new Unavailable(
        `${PEER} has no login ${context.platform} ${settings.user_id} for this token; it has: ${others}`,
      );
    }
    await remote.learn({ relay: greeting?.relay, features: login.features ?? [], proxied: proxy_urls });
    if (!(await cursor.confirm(greeting))) throw new Unavailable(`${PEER} is not the one that it was; starting afresh`);
    if (greeting?.missed)
      context.log.warn(`${PEER} has let events expire since the last one that came here; some may be missing`);
    return login;
  }

  private take(body: unknown, isReady: () => boolean, follow: (login: RemoteLogin) => void): Promise<void> {
    const { context, reader, cursor } = this.deps;
    let sn: number | undefined;
    this.waiting++;
    void context.receive('', async () => {
      if (!isReady()) return undefined;
      const event = reader.read(RemoteEvent, body);
      if (!event) context.log.error(`an event from ${PEER} cannot be read, and was skipped`);
      sn = event?.sn ?? event?.id;
      return event && this.convert(event, sn, follow);
    });
    const advanced = context.receive(
      '',
      async () => void (isReady() && (await cursor.advance(sn, this.waiting === 1))),
    );
    return advanced.finally(() => this.waiting--);
  }

  private async convert(event: RemoteEvent, sn: number | undefined, follow: (login: RemoteLogin) => void) {
    const { remote, reader, observe } = this.deps;
    const { login, type } = event;
    if (!this.isOurs(login?.platform ?? event.platform, login?.user?.id ?? event.self_id)) return undefined;
    if (type.startsWith('login-')) {
      if (login?.features) await remote.learn({ features: login.features });
      follow(type === 'login-removed' ? { status: LoginStatus.offline } : (login ?? {}));
      return undefined;
    }
    await observe(event);
    // Another server's numbers start again with each of its runs.
    return reader.event(event, sn === undefined ? undefined : `${remote.relay ?? event.timestamp}/${sn}`);
  }
}
