import { AUTHOR } from '../contract/bridged.js';
import { eventually } from './basics.js';
import { localAccount, startRelay } from './relay.js';

/** Bridges one room of the account, which gets the name `name`, with web/lobby. */
export async function bridgeToLobby(name: string, account: object, room: string, ready = true) {
  const relay = await startRelay(
    { accounts: { [name]: account, web: localAccount('lobby') }, bridges: { main: [`${name}/${room}`, 'web/lobby'] } },
    { ready },
  );
  return {
    relay,
    inLobby: () => relay.web.texts('lobby'),
    /** Resolves once they have been delivered, or given up. */
    async send(...texts: string[]) {
      for (const text of texts) await relay.web.post('lobby', AUTHOR + text);
      await relay.drained();
    },
    logged: (text: string) => eventually(() => relay.log().includes(text)),
  };
}
