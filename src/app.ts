import { Accounts, type RootLogger } from './accounts/accounts.js';
import { type Config, localAddress } from './config/load.js';
import { Media } from './media/media.js';
import { Outbox } from './outbox/outbox.js';
import { messageOf } from './protocol/errors.js';
import { Calls } from './relay/calls.js';
import { Commands } from './relay/commands.js';
import { courier } from './relay/courier.js';
import { Intake } from './relay/intake.js';
import { Routes } from './relay/routes.js';
import { Submissions } from './relay/submissions.js';
import { type Listener, listen } from './server/listener.js';
import { createRoutes } from './server/routes.js';
import { Store } from './store/store.js';

const SWEEP_EVERY_MS = 60 * 60 * 1000;

export interface AppOptions {
  log: RootLogger;
  /** How long an API write waits for its room. */
  deadlineMs?: number;
}

export interface App {
  /** The server's address, for a client on this machine. */
  url: string;
  stop(): Promise<void>;
}

async function run(config: Config, listener: Listener, store: Store, options: AppOptions): Promise<App> {
  const { log, deadlineMs = 30_000 } = options;
  const accounts = new Accounts(config, store, log);
  const media = await Media.open(store.state('core'), {
    publicUrl: config.server.publicUrl,
    trusted: config.accounts.flatMap(({ configured }) => configured.trustedMedia ?? []),
    openInternal: (url) => accounts.openInternal(url),
  });
  const outbox = new Outbox(store, accounts, log);
  const routes = new Routes(config.bridges, accounts, outbox);
  const intake = new Intake(store, routes, outbox);
  const submissions = new Submissions(store, outbox, deadlineMs);
  const calls = new Calls(store, new Commands(store, outbox, submissions));

  await accounts.open(media, (account) => (event, alongside) => intake.receive(account, event, alongside));
  await store.dropExpired();
  await outbox.start(courier(accounts, { store, routes, media }));
  await accounts.start();
  listener.serve(createRoutes({ token: config.server.token, store, accounts, media, calls, log }));
  const sweep = setInterval(() => store.dropExpired().catch((error) => log.warn(messageOf(error))), SWEEP_EVERY_MS);

  let stopped: Promise<void> | undefined;
  const stop = async () => {
    clearInterval(sweep);
    listener.refuseNewConnections();
    await outbox.stop();
    submissions.close();
    await accounts.stop();
    await listener.close();
    await store.close();
  };
  return {
    url: localAddress({ ...config.server, port: listener.port }),
    stop: () => {
      stopped ??= stop();
      return stopped;
    },
  };
}

/** Wires the parts and starts them. Accounts connect in the background. */
export async function startApp(config: Config, options: AppOptions): Promise<App> {
  const listener = await listen(config.server);
  let store: Store | undefined;
  try {
    store = await Store.open(config.sqlitePath);
    return await run(config, listener, store, options);
  } catch (error) {
    await listener.close();
    await store?.close();
    throw error;
  }
}
