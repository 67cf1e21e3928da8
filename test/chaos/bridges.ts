import { inject } from 'vitest';
import { startNgircd } from '../live/ngircd.js';
import { startDiscord } from '../stand-ins/discord/index.js';
import { startStoat } from '../stand-ins/stoat/index.js';
import { ircAccount, ircUser, uniqueName } from '../support/irc.js';
import { MODERATING_BOT, matrixUser } from '../support/matrix.js';
import { matrixAccount } from '../support/matrix-account.js';
import { install, localAccount } from '../support/relay.js';
import { STOAT_FILE_BYTES } from './files.js';
import { PRIVATE, SECRET } from './marks.js';
import { MATRIX_NAME, onDiscord, onIrc, onMatrix, onStoat, onWeb, WITHOUT_PINS } from './people.js';
import type { Proxies } from './proxy.js';

/** Longer than random faults and outages hold up one delivery. */
const GIVE_UP_AFTER = '30s';

/** Every reload changes how texts read and whether IRC gets notes. Some also have an account reconnect. */
function changesAfter(reloads: number) {
  const isOdd = reloads % 2 === 1;
  return {
    filler: isOdd ? 'ipsum' : 'lorem',
    hasNotes: (bridge: number) => isOdd === (bridge % 2 === 1),
    // Each of the three accounts gets another value at every sixth reload.
    catchUp: (account: number) => 1000 + Math.floor((reloads + 1 + 2 * account) / 6),
  };
}

/** Bridges of five rooms each, with every platform behind a proxy. The people reach the platforms directly. */
export async function setUpBridges(proxies: Proxies, bridgeCount: number, without: string[]) {
  const [discord, stoat, ngircd] = [await startDiscord(), await startStoat(), await startNgircd()];
  const synapse = inject('synapse');
  discord.limits.isOn = false;
  stoat.limits.isOn = false;
  stoat.world.limits.file_upload_size_limits.attachments = STOAT_FILE_BYTES;
  const mia = await matrixUser(synapse.url, MATRIX_NAME);
  const [ivy, listener] = [await ircUser(ngircd.port, 'ivy'), await ircUser(ngircd.port, 'listener')];
  const places = [];
  for (let n = 0; n < bridgeCount; n++) {
    const onDiscord = { ...discord.world.channels[0], id: discord.world.nextId() };
    const onStoat = { ...stoat.world.channels[0], _id: stoat.world.nextId() };
    discord.world.channels.push(onDiscord);
    stoat.world.channels.push(onStoat);
    const [matrix, irc] = [await mia.createRoom({ ...MODERATING_BOT, ...WITHOUT_PINS }), await ivy.join()];
    const { heard } = await listener.join(irc.name);
    places.push({
      discord: onDiscord.id,
      stoat: onStoat._id,
      matrix,
      irc,
      heard,
      nick: uniqueName('bot'),
      web: `room${n}`,
    });
  }

  const via = {
    discord: await proxies.http('discord', discord.url, { limited: { code: 0, retry_after: 0.2, global: false } }),
    stoat: await proxies.http('stoat', stoat.url, { limited: { retry_after: 200 } }),
    matrix: await proxies.http('matrix', synapse.url, {
      limited: { errcode: 'M_LIMIT_EXCEEDED', retry_after_ms: 200 },
    }),
    irc: await proxies.tcp('irc', ngircd.port),
  };
  const setupAfter = (reloads: number) => {
    const { filler, hasNotes, catchUp } = changesAfter(reloads);
    const limits = { rate_limit: without.includes('pacing') ? 'off' : undefined, give_up_after: GIVE_UP_AFTER };
    const withHistory = (n: number) => ({ ...limits, catch_up: without.includes('catch-up') ? 'off' : catchUp(n) });
    const accounts = {
      discord: { ...discord.account, api_url: `${via.discord}/api`, cdn_url: `${via.discord}/cdn`, ...withHistory(0) },
      stoat: { ...stoat.account, api_url: `${via.stoat}/api`, ...withHistory(1) },
      matrix: { ...matrixAccount(via.matrix), ...withHistory(2) },
      // IRC's rate is for the whole account, so each bridge has its own.
      ...Object.fromEntries(places.map(({ nick }, n) => [`irc${n}`, { ...ircAccount(via.irc, nick), ...limits }])),
      web: localAccount(...places.map(({ web }) => web)),
    };
    const bridgeAt = ({ discord, stoat, matrix, irc, web }: (typeof places)[number], n: number) => ({
      ignore: { patterns: [PRIVATE] },
      replace: [
        { pattern: `${SECRET}.`, with: 'hidden' },
        { pattern: 'lorem', with: filler },
      ],
      replace_names: [{ pattern: `${SECRET}.` }],
      rooms: [
        `discord/${discord}`,
        `stoat/${stoat}`,
        `matrix/${matrix.alias}`,
        { room: `irc${n}/${irc.name}`, max_lines: 3, as_text: hasNotes(n) ? undefined : 'off' },
        `web/${web}`,
      ],
    });
    return { accounts, bridges: Object.fromEntries(places.map((place, n) => [place.web, bridgeAt(place, n)])) };
  };
  const site = await install(setupAfter(0));
  await proxies.http('pushes', site.url, { port: synapse.relayPort });

  const bridges = places.map((place) => {
    const [web, program] = onWeb(site.url, place.web);
    const rooms = {
      discord: onDiscord(discord.world, place.discord),
      stoat: onStoat(stoat.world, place.stoat),
      matrix: onMatrix(mia, place.matrix),
      irc: onIrc(place.irc, place.heard),
      web,
    };
    return { rooms, people: [...Object.values(rooms), program] };
  });
  return { site, setupAfter, bridges };
}
