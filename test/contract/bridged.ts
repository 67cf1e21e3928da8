import { expect, test } from 'vitest';
import { findAdapter } from '../../src/config/find-adapter.js';
import { eventually, PATIENCE } from '../support/basics.js';
import { localAccount, startRelay } from '../support/relay.js';
import { type Side, shownOn } from './side.js';

export const AUTHOR = '<author id="7" name="Remote Person"/>';

/** The suite also runs under other projects' settings, where a poll would give up after a second. */
export const poll = <T>(look: () => T) => expect.poll(look, PATIENCE);

/** What the contract's tests share. The adapter's room is bridged to web/probe, which they work through the API. */
export async function benchFor(specifier: string, openSide: (name: string) => Promise<Side>, mode = {}) {
  const adapter = await findAdapter(specifier, '.');
  if (typeof adapter === 'string') throw new Error(adapter);
  const { name, features, capabilities: declared } = adapter;
  const capabilities = { ...declared, ...mode };
  const receives = capabilities.receives !== false;
  /** A need is a method, or `receive`. */
  const has = (...needs: string[]) => needs.every((need) => (need === 'receive' ? receives : features.includes(need)));

  async function bridged(media = {}) {
    const side = await openSide(name);
    const relay = await startRelay({
      server: { port: side.relayPort },
      accounts: { [side.accountName]: side.account, web: localAccount('probe') },
      media,
      bridges: { main: [`${side.accountName}/${side.room}`, 'web/probe'] },
    });
    const probed = (text: string) =>
      eventually(async () => (await relay.web.list('probe')).find(({ content }) => content.endsWith(text)));
    const shown = (text: string) => shownOn(side, text);
    /** Once a later message has crossed, so has every echo before it. Gives what it has added to both rooms. */
    const quiet = async () => {
      await relay.drained();
      if (receives) await side.say('end').then(() => probed('end'));
      await relay.drained();
      expect(relay.deadLetters()).toEqual([]);
      return receives ? ['end'] : [];
    };
    return { side, relay, web: relay.web, api: relay.as(side.login), probed, shown, quiet };
  }

  return { name, features, capabilities, has, bridged, needing: (...needs: string[]) => test.runIf(has(...needs)) };
}

export type Bench = Awaited<ReturnType<typeof benchFor>>;
