import { Accounts, type RootLogger } from './accounts/accounts.js';
import { Takeovers } from './accounts/takeovers.js';
import { type Config, localAddress } from './config/load.js';
import { Journal } from './events/journal.js';
import { WEBHOOKS, Webhooks } from './events/webhooks.js';
import { Media, type MediaOptions } from './media/media.js';
import { Signer } from './media/signer.js';
import { type Destinations, Outbox } from './outbox/outbox.js';
import { UnconfiguredLanes } from './outbox/unconfigured.js';
import { roomName } from './protocol/ids.js';
import { Announcer } from './relay/announcer.js';
import { BridgeDirectory } from './relay/api/bridges.js';
import { Calls } from './relay/api/calls.js';
import { DeadLetters } from './relay/api/dead-letters.js';
import { Submissions } from './relay/api/submissions.js';
import { Writes } from './relay/api/writes.js';
import { Dispatcher } from './relay/deliver/dispatch.js';
import { Intake } from './relay/inbound/intake.js';
import type { ParkingLimits } from './relay/inbound/parking.js';
import { TypingSigns } from './relay/inbound/typing.js';
import { Links } from './relay/routing/links.js';
import { Origins } from './relay/routing/origins.js';
import { rememberRules } from './relay/routing/past-rules.js';
import { Router } from './relay/routing/router.js';
import { SharedLinks } from './relay/routing/shared-links.js';
import { Views } from './relay/routing/view.js';
import { Reloader } from './reload.js';
import { Access } from './server/access.js';
import { AccountListeners } from './server/account-listeners.js';
import { EventStream } from './server/event-stream.js';
import { type Listener, listen } from './server/listener.js';
import { createRoutes } from './server/routes.js';
import { DEADLINES, type Deadlines } from './server/subscriber.js';
import { Store } from './store/store.js';
import { Sweeper } from './store/sweeper.js';

export interface AppOptions {
  log: RootLogger;
  version: string;
  /** How long an API write waits for its room. */
  deadlineMs?: number;
  streamDeadlines?: Partial<Deadlines>;
  parkingLimits?: Partial<ParkingLimits>;
  /** How long a node runs before others hand it accounts. */
  settledAfterMs?: number;
}

export interface App {
  /** The server's address, for a client on this machine. */
  url: string;
  /** Runs on with another config; only the accounts that it changes reconnect. If it rejects, the old one still holds. */
  reload(config: Config): Promise<void>;
  stop(): Promise<void>;
}

/** The accounts, and beside them the webhooks, which are never paced and never known to be away. */
function destinationsOf(accounts: Accounts): Destinations {
  const webhooks = () => ({ config: { rate: {} }, tenure: accounts.tenureOf(WEBHOOKS), obstacleTo: () => undefined });
  return {
    get: (name) => (name === WEBHOOKS ? webhooks() : accounts.get(name)),
    onUsable: (listener) => accounts.onUsable(listener),
  };
}

function mediaOptionsOf(config: Config, accounts: Accounts): MediaOptions {
  return {
    settings: config.media,
    publicUrl: config.server.publicUrl,
    trusted: config.accounts.flatMap(({ configured }) => configured.trustedMedia ?? []),
    holders: accounts.all,
  };
}

async function run(
  config: Config,
  listener: Listener,
  further: AccountListeners,
  store: Store,
  options: AppOptions,
): Promise<App> {
  const { log, version, deadlineMs = 30_000 } = options;
  const accounts = new Accounts(config, store, log);
  const signer = await store.write((transaction) => Signer.open(transaction.state('core')));
  const media = new Media(store, signer, mediaOptionsOf(config, accounts), log);
  const outbox = new Outbox(store, destinationsOf(accounts), log);
  const journal = new Journal(store, accounts, config.keep.events, log);
  const webhooks = new Webhooks(store, outbox, journal, log);
  const origins = new Origins(signer, accounts);
  const takeovers = new Takeovers(store, (...reactor) => origins.reactorUnder(...reactor), log);
  const links = new Links(accounts, signer, log);
  const pastRulesFor = ({ bridges }: Config) => store.write((transaction) => rememberRules(transaction, bridges));
  let pastRules = await pastRulesFor(config);
  links.configure(config.bridges, pastRules);
  const views = new Views(links, origins);
  const router = new Router(links, outbox, media);
  const shared = new SharedLinks(store.read, signer, views, config.server.publicUrl);
  const relaying = {
    store,
    links,
    views,
    router,
    media,
    shared,
    origins,
    announcer: new Announcer(journal, views),
    log,
  };
  const typing = new TypingSigns(links, accounts, store);
  const intake = new Intake({ ...relaying, accounts, outbox, journal, typing }, options.parkingLimits);
  const submissions = new Submissions(store, outbox, deadlineMs);
  const bridgeDirectory = new BridgeDirectory(config.bridges, accounts, store.read);
  const calls = new Calls(store, views, new Writes(relaying, outbox, submissions), intake, bridgeDirectory);
  const { relay } = origins;
  const access = new Access(config.server);
  const deadLetters = new DeadLetters(store, (transaction, room) => outbox.wakeAfter(transaction, room), views);
  const isConfigured = (name: string): boolean =>
    name === WEBHOOKS || Boolean(accounts.getByAnyName(name) ?? cluster?.knows(name));
  const unconfigured = new UnconfiguredLanes(store, outbox.outcomes, isConfigured, log);
  const sweeper = new Sweeper(store, log, [
    (keep, signal) => unconfigured.bury(keep.deadLetters, signal),
    (keep) => intake.parking.dropUnconfigured(isConfigured, keep.deadLetters),
    (keep, signal) => media.prune(keep.files, signal),
  ]);
  const reloader = new Reloader(config, {
    store,
    accounts,
    takeovers,
    outbox,
    log,
    async prepare(next) {
      await further.open(next.accounts);
      await webhooks.load(next.server);
      pastRules = await pastRulesFor(next);
    },
    configure(next) {
      links.configure(next.bridges, pastRules);
      bridgeDirectory.bridges = next.bridges;
      shared.publicUrl = next.server.publicUrl;
      journal.keepMs = next.keep.events;
      sweeper.configure(next.keep);
      media.configure(mediaOptionsOf(next, accounts));
      access.configure(next.server);
      further.serve(serving);
      stream.review();
      cluster?.configure(next);
    },
  });
  const core = { version, store, accounts, media, outbox, journal, webhooks, log };
  const cluster =
    store.sharing &&
    new (await import('./cluster/cluster.js')).Cluster(store.sharing, config, {
      ...core,
      port: listener.port,
      settledAfterMs: options.settledAfterMs,
      signer,
      takeovers,
      submissions,
      typing,
      inTurn: (work) => reloader.inTurn(work),
      onAccountReplaced: (current) => media.configure(mediaOptionsOf(current, accounts)),
    });
  const serving = { ...core, cluster, deadLetters, relay, access, shared, calls, bridgeDirectory };
  const stream = new EventStream(serving, { ...DEADLINES, ...options.streamDeadlines });

  try {
    await takeovers.start(config.accounts);
    await accounts.open({
      relay,
      media,
      receive: (account, event, alongside) => intake.receive(account, event, alongside),
      onOpened: (account) => intake.parking.expect(account),
      parkedTaken: (room) => intake.parking.waitUntilTaken(room),
      isHeard: (account) => journal.isHeard(account),
      sendsSettled: (room) => outbox.waitUntilSettled(room),
    });
    await webhooks.load(config.server);
    const dispatcher = new Dispatcher(relaying);
    await outbox.start((attempt) => {
      const { delivery } = attempt;
      log.debug(`${roomName(delivery)}: working on delivery ${delivery.id}`);
      if (delivery.account === WEBHOOKS) return webhooks.deliver(attempt);
      const account = accounts.get(delivery.account);
      if (!account) throw new Error(`there is no account ${delivery.account}`);
      return dispatcher.deliver(attempt, account);
    });
    await (cluster ?? accounts).start();
  } catch (error) {
    // Their timers would go on against a closed store, in a program that embeds Roomspan.
    await Promise.all([outbox.stop(), intake.parking.stop(), accounts.stop()]);
    throw error;
  }
  listener.serve({ request: createRoutes(serving), upgrade: (...upgrade) => stream.upgrade(...upgrade) });
  further.serve(serving);
  sweeper.configure(config.keep);

  let stopped: Promise<void> | undefined;
  const stop = async () => {
    listener.refuseNewConnections();
    further.refuseNewConnections();
    await Promise.all([outbox.stop(), intake.parking.stop(), reloader.close(), cluster?.leave()]);
    await sweeper.stop();
    submissions.close();
    await accounts.stop();
    await stream.close();
    media.close();
    await Promise.all([listener.close(), further.close()]);
    await cluster?.close();
    await store.close();
  };
  return {
    url: localAddress({ ...config.server, port: listener.port }),
    reload: (next) => reloader.reload(next),
    stop: () => {
      stopped ??= stop();
      return stopped;
    },
  };
}

/** Wires the parts and starts them. Accounts connect in the background. */
export async function startApp(config: Config, options: AppOptions): Promise<App> {
  const listener = await listen(config.server);
  const further = new AccountListeners();
  let store: Store | undefined;
  try {
    await further.open(config.accounts);
    store = await Store.open(config.database);
    return await run(config, listener, further, store, options);
  } catch (error) {
    await Promise.all([listener.close(), further.close()]);
    await store?.close();
    throw error;
  }
}
