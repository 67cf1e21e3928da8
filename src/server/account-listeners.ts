import type { IncomingMessage } from 'node:http';
import express from 'express';
import type { AccountConfig } from '../config/accounts.js';
import { ApiError } from '../protocol/errors.js';
import { endWithAccounts, offerUpgrade, refuseUpgrade } from './account-routes.js';
import type { ServerDependencies } from './dependencies.js';
import { requireThisMachine } from './guards.js';
import { type Listener, listen } from './listener.js';

/** Whether a listener has a token is part of its identity, so that an open port never outlives its token. */
const keyOf = ({ name, configured: { listener } }: AccountConfig) => JSON.stringify([name, listener]);

/** The ports of accounts that have their own. Each serves that account's routes and nothing else. */
export class AccountListeners {
  private readonly listeners = new Map<string, Listener>();

  /** Keeps the ports that these accounts have already, and closes all others first, since one may be taken over. */
  async open(accounts: readonly AccountConfig[]): Promise<void> {
    const wanted = new Set(accounts.map(keyOf));
    for (const [key, listener] of this.listeners) {
      if (wanted.has(key)) continue;
      this.listeners.delete(key);
      await listener.close();
    }
    for (const account of accounts) {
      const [key, address] = [keyOf(account), account.configured.listener];
      if (address && !this.listeners.has(key))
        this.listeners.set(key, await listen(address, `accounts.${account.name}.listen`));
    }
  }

  serve(dependencies: ServerDependencies): void {
    const { accounts } = dependencies;
    for (const { name, config } of accounts.all) {
      const listener = this.listeners.get(keyOf(config));
      if (!listener) continue;
      const own = () => accounts.all.filter((account) => account.name === name);
      const guard = (request: IncomingMessage) => {
        if (!config.configured.listener?.hasToken) requireThisMachine(request, `accounts.${name}.token`);
      };
      const app = express().disable('x-powered-by').disable('etag');
      app.use((request, response, next) => {
        response.setHeader('x-content-type-options', 'nosniff');
        guard(request);
        next();
      });
      listener.serve({
        request: endWithAccounts(app, dependencies, own),
        async upgrade(request, socket, head) {
          try {
            guard(request);
            if (!(await offerUpgrade(dependencies, own, { request, socket, head })))
              throw new ApiError('not_found', 'there is no WebSocket at this path');
          } catch (error) {
            refuseUpgrade(socket, error);
          }
        },
      });
    }
  }

  refuseNewConnections(): void {
    for (const listener of this.listeners.values()) listener.refuseNewConnections();
  }

  async close(): Promise<void> {
    await Promise.all([...this.listeners.values()].map((listener) => listener.close()));
  }
}
