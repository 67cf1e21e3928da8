import { expect, test } from 'vitest';
import { eventually } from '../support/basics.js';
import { localAccount, type Setup } from '../support/relay.js';
import { AUTHOR, type Bench, poll } from './bridged.js';
import { type Side, textsOn } from './side.js';

function setupOf({ relayPort, accountName, account, room }: Side, { isBridged = true, more = {} } = {}): Setup {
  return {
    server: { port: relayPort },
    accounts: { [accountName]: { ...account, ...more }, web: localAccount('probe') },
    bridges: isBridged ? { main: [`${accountName}/${room}`, 'web/probe'] } : {},
  };
}

export function reloading({ capabilities, has, bridged, needing }: Bench) {
  needing('receive')('bridges a room that a reload adds from then on, without reconnecting', async () => {
    const { side, relay, web, probed } = await bridged();
    await relay.reload(setupOf(side, { isBridged: false }));
    await relay.restart();
    const logins = () => relay.log().match(/online as/g)?.length;
    const before = logins();
    await relay.reload(setupOf(side));
    // What is written while the room is being joined may or may not cross.
    await eventually(() => relay.log().includes(`${side.room} is bridged now`));
    await side.say('live').then(() => probed('live'));
    if (has('message.create')) {
      await web.post('probe', `${AUTHOR}ours`);
      await poll(() => textsOn(side)).toContain('ours');
    }
    expect(logins()).toBe(before);
    if (!capabilities.history) return;
    await relay.stop();
    await side.say('missed');
    await relay.start();
    await probed('missed');
    expect((await web.texts('probe')).filter((text) => text !== 'ours')).toEqual(['live', 'missed']);
  });

  test.runIf(capabilities.history)('loses and repeats nothing when a reload changes the account', async () => {
    const { side, relay, web, probed, quiet } = await bridged();
    await quiet();
    await side.say('one');
    const reloaded = relay.reload(setupOf(side, { more: { catch_up: 999 } }));
    await side.say('two');
    await reloaded;
    await side.say('three').then(() => probed('three'));
    expect(relay.log()).toContain(`reconnecting: ${side.accountName}`);
    expect(await web.texts('probe')).toEqual(['end', 'one', 'two', 'three']);
  });
}
