import type { IncomingMessage } from 'node:http';
import express from 'express';
import type { Accounts } from '../accounts/accounts.js';
import type { Logger } from '../adapter/contract.js';
import type { AccountConfig } from '../config/accounts.js';
import { ApiError } from '../protocol/errors.js';
import { endWithAccounts, offerUpgrade, refuseUpgrade } from './account-routes.js';
import { requireThisMachine } from './guards.js';
import { type Listener, listen } from './listener.js';

/** The ports of accounts that have their own. Each serves that account's routes and nothing else. */
export class AccountListeners {
  private readonly listeners = new Map<string, Listener>();

  async open(accounts: readonly AccountConfig[]): Promise<void> {
    for (const { name, configured } of accounts) {
      if (configured.listener) this.listeners.set(name, await listen(configured.listener, `accounts.${name}.listen`));
    }
  }

  serve(accounts: Accounts, log: Logger): void {
    for (const { name, config, connection } of accounts.all) {
      const listener = this.listeners.get(name);
      if (!listener) continue;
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
        request: endWithAccounts(app, [connection.client], log),
        upgrade(request, socket, head) {
          try {
            guard(request);
            if (!offerUpgrade([connection.client], request, socket, head))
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
