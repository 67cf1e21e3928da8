import { setMaxListeners } from 'node:events';
import { type Author, CORE_METHODS, type State, type Voice } from '../adapter/contract.js';
import type { Capabilities, Connection } from '../adapter/define.js';
import { mayPass, Refused, Unavailable } from '../base/failures.js';
import type { Download } from '../base/http.js';
import type { Logger } from '../base/logger.js';
import { within } from '../base/time.js';
import { type AccountConfig, namesItsLogin } from '../config/accounts.js';
import { ChannelType, type Login, LoginStatus, type Place, User } from '../protocol/resources.js';
import { firstLineage, type Lineage } from '../store/rename.js';
import type { Store, Tables } from '../store/store.js';
import type { Tenure } from '../store/tenure.js';
import { createContext, type RelayAccess } from './context.js';
import type { Elsewhere } from './elsewhere.js';
import type { AccountIntake } from './intake.js';
import { Rooms } from './rooms.js';
import { Supervisor } from './supervisor.js';

const LOCATE_MS = 3000;

interface AccountOptions {
  sn: number;
  tenure: Tenure;
  store: Store;
  log: Logger;
  roomNames: string[];
  /** The account, or one of its rooms, can take deliveries now. */
  onUsable(channel?: string): void;
  /** The login's status or user has changed. */
  onLogin(before: Login): void;
}

/** One configured connection, as the rest of the core sees it. Without a tenure it only stands for another node's. */
export class Account {
  readonly name: string;
  readonly rooms: Rooms;
  readonly tenure: Tenure;
  /** It changes only when the account takes over a former name. */
  lineage: Lineage;
  private readonly supervisor: Supervisor;
  private elsewhere: Elsewhere | undefined;
  private opened: (Connection & { intake: AccountIntake }) | undefined;
  private readonly stopped = new AbortController();
  private readonly state: State;

  constructor(
    /** A reload replaces it only with one that makes the same connection. */
    public config: AccountConfig,
    private readonly options: AccountOptions,
  ) {
    const { store, log, roomNames, onUsable, onLogin, tenure } = options;
    this.name = config.name;
    this.lineage = firstLineage(config.name);
    this.tenure = tenure;
    setMaxListeners(0, this.stopped.signal);
    this.state = store.state(`login/${config.name}/${config.adapter.name}`, tenure);
    this.rooms = new Rooms(roomNames, { account: config.name, store, tenure, log, onReady: onUsable });
    this.supervisor = new Supervisor({
      opened: () => this.requireOpened(),
      capabilities: this.capabilities,
      rooms: this.rooms,
      state: this.state,
      tenure,
      log,
      onUsable,
      onChange: (before) => onLogin({ ...this.login, ...before }),
    });
  }

  get user(): User | undefined {
    return this.supervisor.user;
  }

  get connection(): Connection {
    return this.requireOpened();
  }

  get capabilities(): Capabilities {
    return this.config.adapter.capabilities;
  }

  get isOnline(): boolean {
    return this.supervisor.status === LoginStatus.online;
  }

  /** Whether what is written while it is away never crosses. A platform that calls Roomspan finds any node. */
  get missesMessages(): boolean {
    const { history, receives = true } = this.capabilities;
    return receives && !history && !this.opened?.client.routes;
  }

  get isStopped(): boolean {
    return this.supervisor.isStopped;
  }

  /** Whether this node is the one to answer for it. */
  get isHere(): boolean {
    return this.tenure.isHeld && !this.isStopped;
  }

  get presence(): Elsewhere['presence'] {
    return {
      status: this.supervisor.status,
      user: this.user,
      features: this.features,
      trouble: this.supervisor.trouble,
    };
  }

  get login(): Login {
    const { adapter, platform } = this.config;
    const { sn } = this.options;
    return {
      sn,
      status: this.supervisor.status,
      adapter: adapter.name,
      platform,
      user: this.user,
      features: this.features,
    };
  }

  get features(): string[] {
    return this.elsewhere?.presence.features ?? this.config.adapter.features.filter((feature) => this.can(feature));
  }

  get internalPrefix(): string {
    return `internal:${this.config.platform}/${this.user?.id}/`;
  }

  /** The user ids that its login had under former names. Only a login that is named after its account has any. */
  get formerUserIds(): string[] {
    return namesItsLogin(this.config) ? this.lineage.formerNames : [];
  }

  get formerPrefixes(): string[] {
    return this.formerUserIds.map((id) => `internal:${this.config.platform}/${id}/`);
  }

  /** The user id as it goes into hashes and signatures, which a rename must not change. */
  stableUserId(id: string): string {
    return namesItsLogin(this.config) && id === this.name ? this.lineage.stableName : id;
  }

  async readLineage({ renames }: Tables): Promise<void> {
    this.lineage = await renames.lineageOf(this.name);
  }

  can(feature: string): boolean {
    if (CORE_METHODS.some((method) => method === feature)) return true;
    return this.config.adapter.features.includes(feature) && !this.opened?.client.lacks?.(feature);
  }

  /** Whether the relay hands the platform such a change as it is. Another Roomspan has fallbacks of its own. */
  carries(method: string): boolean {
    return this.can(method) || (this.opened?.client.isPeer?.() ?? false);
  }

  /** Never fails: no message is held up for want of its channel's name. */
  async locate(channel: string): Promise<Place> {
    const lookup = (this.elsewhere ?? this.connection.client).locate?.(channel);
    const place = lookup && (await within(LOCATE_MS, lookup).catch(() => undefined));
    return place ?? { channel: { id: channel, type: ChannelType.text } };
  }

  async voice(channel: string, author: Author | undefined, earlier?: string): Promise<Voice> {
    const replies = this.capabilities.replies === 'native';
    return (
      (await this.connection.client.voice?.(channel, author, earlier)) ?? { id: 'bot', showsAuthor: false, replies }
    );
  }

  async download(path: string): Promise<Download> {
    const { client } = this.connection;
    if (client.download && !this.tenure.isHeld) {
      if (!this.elsewhere) throw new Unavailable(`no node has the account ${this.name} at the moment`);
      return this.elsewhere.download(path);
    }
    const opened = client.download?.(path);
    if (!opened) throw new Refused('not_found', 'there is no such file');
    return opened;
  }

  /** Why nothing can be sent to the channel now, if that is so. */
  obstacleTo(channel?: string): string | undefined {
    if (!this.isOnline) return `the account ${this.name} is offline: ${this.supervisor.trouble}`;
    return channel === undefined || this.elsewhere ? undefined : this.rooms.obstacleTo(channel);
  }

  /** Whether the platform answers a read of the room, if only with a refusal. Where it has none, being online counts. */
  async probe(channel: string): Promise<boolean> {
    const { call } = this.connection;
    try {
      if (this.can('message.list'))
        await call('message.list', { channel_id: channel, direction: 'before', order: 'asc', limit: 1 });
      else if (this.can('channel.get')) await call('channel.get', { channel_id: channel });
    } catch (error) {
      if (mayPass(error)) return false;
    }
    return this.isOnline;
  }

  /** Takes on how the account is on the node that has it, if one does. Its last user outlasts that node. */
  follow(elsewhere: Elsewhere | undefined, lastUser: User | undefined): void {
    this.elsewhere = elsewhere;
    this.supervisor.status = elsewhere?.presence.status ?? LoginStatus.offline;
    this.supervisor.trouble = elsewhere?.presence.trouble ?? 'no node has it at the moment';
    this.supervisor.user = lastUser ?? this.user;
  }

  async open(above: RelayAccess): Promise<void> {
    const { configured } = this.config;
    const selfId = configured.selfId?.(this.name);
    const stored = await this.state.get('user', User);
    this.supervisor.user = selfId === undefined || stored?.id === selfId ? stored : { id: selfId };
    await this.rooms.load();
    const { config, tenure, rooms, supervisor } = this;
    const { log, store } = this.options;
    const own = { config, tenure, rooms, supervisor, log, stopped: this.stopped.signal };
    const { context, intake } = createContext(own, store, above);
    this.opened = { ...(await configured.open(context)), intake };
  }

  /** Resolves when the account is first online, which may be never. */
  start(): Promise<void> {
    return this.supervisor.start();
  }

  async stop(cause = 'Roomspan is stopping'): Promise<void> {
    const ended = this.supervisor.stop(cause);
    // What it still holds can no longer be stored.
    if (!this.tenure.isHeld) this.stopped.abort();
    await ended;
    this.stopped.abort();
  }

  private requireOpened() {
    if (!this.opened) throw new Error(`the account ${this.name} has not been opened`);
    return this.opened;
  }
}
