import type { Account } from '../../src/accounts/account.js';
import type { Accounts } from '../../src/accounts/accounts.js';
import type { BridgeConfig } from '../../src/config/bridges.js';
import { Journal } from '../../src/events/journal.js';
import { Media } from '../../src/media/media.js';
import { Signer } from '../../src/media/signer.js';
import { Outbox } from '../../src/outbox/outbox.js';
import { Announcer } from '../../src/relay/announcer.js';
import { DeadLetters } from '../../src/relay/api/dead-letters.js';
import { Dispatcher } from '../../src/relay/deliver/dispatch.js';
import { Links } from '../../src/relay/routing/links.js';
import { Origins } from '../../src/relay/routing/origins.js';
import { Router } from '../../src/relay/routing/router.js';
import { SharedLinks } from '../../src/relay/routing/shared-links.js';
import { Views } from '../../src/relay/routing/view.js';
import { Store } from '../../src/store/store.js';
import { Tenure } from '../../src/store/tenure.js';
import type { Platform } from './platforms.js';

export const FILES = 4;
export const log = { debug() {}, info() {}, warn() {}, error() {} };

const rooms = { namesOf: (channel: string) => [channel], isBridged: () => true };

/** As much of an account as intake and delivery read. */
export function accountOn({ name, capabilities, canChange }: Platform, connection: object): Account {
  const voice = { id: 'bot', showsAuthor: false, replies: capabilities.replies === 'native' };
  return {
    ...{ name, capabilities, connection, rooms },
    config: { platform: name },
    lineage: { stableName: name },
    user: { id: 'bot' },
    tenure: Tenure.SOLE,
    stableUserId: (id: string) => id,
    carries: () => canChange,
    locate: async (id: string) => ({ channel: { id, type: 0 } }),
    voice: async () => voice,
  } as unknown as Account;
}

/** Roomspan's core on SQLite, wired as in src/app.ts. The outbox is not started, since each run starts its own lane. */
export async function openRelay(path: string, bridges: BridgeConfig[]) {
  const store = await Store.open(path);
  const signer = await store.write((transaction) => Signer.open(transaction.state('core')));
  const accounts = {
    get: () => undefined,
    getByAnyName: (name: string) => ({ name, rooms }),
    logins: { onChange() {} },
  } as unknown as Accounts;
  const holder = {
    name: 'source',
    internalPrefix: 'internal:source/bot/',
    formerPrefixes: [],
    lineage: { stableName: 'source', mergedNames: [] },
    download: () => Promise.reject(new Error('all files are uploads')),
  };
  const settings = { allow: [], cache_size: 1e6, max_file: 1e6 };
  const media = new Media(store, signer, { trusted: [], settings, holders: [holder] }, log);
  const outbox = new Outbox(store, { get: () => undefined, onUsable() {} }, log);
  const origins = new Origins(signer, accounts);
  const links = new Links(accounts, signer, log);
  links.configure(bridges, new Map());
  const views = new Views(links, origins);
  const relaying = {
    ...{ store, links, views, media, origins, log },
    router: new Router(links, outbox, media),
    shared: new SharedLinks(store.read, signer, links, undefined),
    announcer: new Announcer(new Journal(store, accounts, Infinity, log), views),
  };
  const upload = (_: unknown, index: number) =>
    media.upload(holder, { type: 'text/plain', bytes: [Buffer.from(`file ${index}`)] });
  return {
    ...relaying,
    outbox,
    dispatcher: new Dispatcher(relaying),
    deadLetters: new DeadLetters(store, () => {}),
    uploads: await Promise.all(Array.from({ length: FILES }, upload)),
    async close() {
      await outbox.stop();
      media.close();
      await store.close();
    },
  };
}

export type Relay = Awaited<ReturnType<typeof openRelay>>;
