import { randomUUID } from 'node:crypto';
import { messageOf } from '../base/errors.js';
import { within } from '../base/time.js';
import type { Config } from '../config/load.js';
import { covers, type Scope } from '../config/server.js';
import { WEBHOOKS, type Webhooks } from '../events/webhooks.js';
import type { Signer } from '../media/signer.js';
import type { Room } from '../protocol/ids.js';
import type { Status } from '../protocol/status.js';
import type { Sharing } from '../store/database.js';
import { Balancer } from './balancer.js';
import { Handover, type HandoverDependencies } from './handover.js';
import { fingerprintOf, nodeUrlOf } from './identity.js';
import { type NoteRecipients, passOn } from './notes.js';
import { Peers, type Purpose, type Route } from './peers.js';
import { renameObstacle } from './renames.js';
import { type ReportDependencies, Reports } from './reports.js';
import { Rounds } from './rounds.js';
import { type Profile, View } from './view.js';

/** PostgreSQL sends no word when a session ends, so the roster is read this often. */
const LOOK_EVERY_MS = 500;
/** How long accounts that need no network get to come online before the node serves. */
const HEAD_START_MS = 250;
const OTHER_CONFIG = 'its accounts or bridges differ from those of the node that answered';

interface ClusterDependencies extends HandoverDependencies, ReportDependencies, NoteRecipients {
  version: string;
  port: number;
  signer: Signer;
  webhooks: Webhooks;
  settledAfterMs?: number;
}

/** This process as one node among those that share a PostgreSQL database. */
export class Cluster {
  private readonly id = randomUUID();
  private readonly view = new View();
  private readonly rounds = new Rounds(() => this.look(), LOOK_EVERY_MS);
  private readonly peers: Peers;
  private readonly handover: Handover;
  private readonly balancer: Balancer;
  private readonly reports: Reports;
  private readonly fixed: Pick<Profile, 'url' | 'version' | 'startedAt'>;
  private fingerprint: string;
  /** The accounts that this node leaves alone because of a rename, each with the reason. */
  private heldBack = new Map<string, string>();
  private entered: string | undefined;
  private failure: string | undefined;

  constructor(
    private readonly sharing: Sharing,
    config: Config,
    private readonly dependencies: ClusterDependencies,
  ) {
    const { accounts, signer, version, port } = dependencies;
    const onAccountReplaced = (current: Config) => {
      dependencies.onAccountReplaced(current);
      this.configure(current);
    };
    this.peers = new Peers(signer, this.id);
    this.handover = new Handover(this.id, sharing, { ...dependencies, onAccountReplaced }, () => this.rounds.hurry());
    this.balancer = new Balancer(this.id, sharing, accounts, this.handover, dependencies.settledAfterMs);
    this.reports = new Reports(this.id, dependencies, this.view, this.peers);
    this.fixed = { url: nodeUrlOf(config.server, port, sharing.localAddress), version, startedAt: Date.now() };
    this.fingerprint = fingerprintOf(config, signer);
  }

  /** Why waiting for an account to get a node is of no use, if it is not. */
  get hindrance(): string | undefined {
    const isLast =
      this.handover.isLeaving && !this.view.nodes.some(({ id, accounts }) => id !== this.id && accounts.length > 0);
    return isLast ? 'Roomspan is stopping' : this.failure;
  }

  /** Resolves once this node has taken its share of the free accounts. */
  async start(): Promise<void> {
    const { store, accounts, outbox, journal, webhooks, log } = this.dependencies;
    await store.onRevised(async (tables) => {
      await this.handover.verify(tables);
      await tables.roster.enter(this.id, JSON.stringify(this.profile));
      await this.reports.readRoomNames(tables);
      for (const account of accounts.all) await account.readLineage(tables);
      await webhooks.refresh(tables);
    });
    this.sharing.onNote = (note) => (note.of === 'roster' ? this.rounds.hurry() : passOn(note, this.dependencies));
    this.sharing.onSession = () => {
      for (const name of accounts.tenures.keys()) void outbox.wakeAccount(name);
      journal.wakeAudiences();
    };
    // Ahead of the login's event, so that whoever reads that finds the login.
    accounts.logins.onChange(() => this.reports.publish());
    journal.shareWith({
      hear: (name) => this.view.nodes.some(({ id, hears }) => id !== this.id && hears.includes(name)),
      audienceChanged: () => this.rounds.hurry(),
      readLogins: () => this.read(),
    });
    log.info(`this node is ${this.fixed.url} to the others`);
    await this.rounds.start();
    await this.handover.finished();
    await within(HEAD_START_MS, store.check()).catch(() => {});
  }

  /** Call it in the same tick as the accounts change. */
  configure(config: Config): void {
    this.fingerprint = fingerprintOf(config, this.dependencies.signer);
    this.handover.retakeRenamed();
    this.reports.learnRoomNames();
    this.reports.follow();
    this.rounds.hurry();
  }

  /** Gives up each account as soon as its own sends have finished. */
  async leave(): Promise<void> {
    this.handover.isLeaving = true;
    void this.enter();
    do {
      for (const name of this.dependencies.accounts.tenures.keys()) this.handover.give(name);
      await this.handover.finished();
    } while (this.dependencies.accounts.tenures.size > 0);
  }

  async close(): Promise<void> {
    await this.rounds.stop();
    this.peers.close();
  }

  /** Whether a living node has the account in its config. */
  knows(account: string): boolean {
    return this.view.nodes.some(({ accounts }) => accounts.includes(account));
  }

  /** Undefined unless another node has the account. */
  routeTo(account: string, purpose: Purpose): Route | undefined {
    const node = this.view.holdings.get(account)?.node;
    return node && node.id !== this.id ? this.peers.route(node, purpose, account) : undefined;
  }

  readPass(pass: string) {
    return this.peers.readPass(pass);
  }

  /** What holds up a room that another node works. */
  troubleAt({ account, channel }: Room): string | undefined {
    const { node, report } = this.view.holdings.get(account) ?? {};
    return node && node.id !== this.id ? report?.troubles.find(([troubled]) => troubled === channel)?.[1] : undefined;
  }

  nodes(scope: Scope): Status['nodes'] {
    const shown = [...this.view.holdings].filter(([name]) => name !== WEBHOOKS && covers(scope, name));
    return this.view.nodes
      .map(({ id, url, version, startedAt, fingerprint }) => ({
        url,
        version,
        started_at: startedAt,
        is_answering: id === this.id,
        accounts: shown.flatMap(([name, { node }]) => (node?.id === id ? name : [])).sort(),
        problem: id === this.id || fingerprint === this.fingerprint ? undefined : OTHER_CONFIG,
      }))
      .sort((a, b) => a.url.localeCompare(b.url));
  }

  private get profile(): Profile {
    const { accounts, journal } = this.dependencies;
    const names = accounts.all.map(({ name }) => name);
    return {
      ...this.fixed,
      accounts: this.handover.isLeaving ? [] : [...names.filter((name) => !this.heldBack.has(name)), WEBHOOKS],
      configured: names,
      hears: names.filter((name) => journal.isHeardHere(name)),
      fingerprint: this.fingerprint,
    };
  }

  private async enter(): Promise<void> {
    const profile = JSON.stringify(this.profile);
    if (profile === this.entered) return;
    this.entered = profile;
    const stored = this.dependencies.store.write(async ({ roster, tell }) => {
      await roster.enter(this.id, profile);
      tell({ of: 'roster' });
    });
    await stored.catch(() => {
      this.entered = undefined;
    });
  }

  private async read(): Promise<void> {
    await this.view.read(this.dependencies.store.read.roster);
    this.reports.follow();
  }

  private reviewRenames(): void {
    const { accounts, log } = this.dependencies;
    const others = this.view.nodes.filter(({ id }) => id !== this.id);
    const before = this.heldBack;
    this.heldBack = new Map();
    for (const account of accounts.all) {
      const obstacle = renameObstacle(account, others);
      if (obstacle) this.heldBack.set(account.name, obstacle);
      if (obstacle && obstacle !== before.get(account.name)) log.warn(`${account.name}: ${obstacle}`);
    }
  }

  /** Waits for no write, since a frozen node may hold the write lock. */
  private async look(): Promise<void> {
    const { store, log } = this.dependencies;
    try {
      void this.enter();
      await Promise.all([store.read.roster.endSilentSessions(), this.read()]);
      if (this.failure) log.info('the database works again');
      this.failure = undefined;
      this.reports.publish();
      this.reviewRenames();
      if (!this.handover.isLeaving) this.balancer.act(this.view, this.profile.accounts);
    } catch (error) {
      if (!this.failure) log.error(`nothing is accepted or sent for now: ${messageOf(error)}`);
      this.failure = messageOf(error);
    }
  }
}
