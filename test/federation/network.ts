import { expect } from 'vitest';
import { satori } from '../support/api.js';
import { eventually } from '../support/basics.js';
import { freePort } from '../support/ports.js';
import { type install, localAccount, type Setup, satoriAccount } from '../support/relay.js';
import { visitor } from '../support/visitor.js';

type Site = Awaited<ReturnType<typeof install>>;

/**
 * Relays that each have one web room, bridged to that of each relay that they link to. `links[0] = [1]` has relay 0
 * connect to relay 1. Relay n's account is `webn`, unless all have the same `name`.
 */
export async function planNetwork(links: number[][], name?: string): Promise<Setup[]> {
  const ports: number[] = [];
  while (ports.length < links.length) ports.push(...[await freePort()].filter((port) => !ports.includes(port)));
  const accountOf = (n: number) => name ?? `web${n}`;
  return links.map((peers, n) => ({
    server: { port: ports[n] },
    accounts: {
      ...Object.fromEntries(
        peers.map((peer) => [`to${peer}`, satoriAccount(`http://127.0.0.1:${ports[peer]}`, accountOf(peer))]),
      ),
      [accountOf(n)]: localAccount('lobby', 'annex'),
    },
    bridges: { main: [`${accountOf(n)}/lobby`, ...peers.map((peer) => `to${peer}/lobby`)] },
  }));
}

/** The people and programs of relay n. */
export function viewOf<T extends Site>(site: T, n: number, account = `web${n}`) {
  const api = satori(site.url, { platform: 'local', userId: account });
  const guest = visitor(site.url, 'lobby', { account, name: `Guest ${n}` });
  const find = (text: string) =>
    eventually(async () => (await guest.messages()).find(({ excerpt }) => excerpt === text));
  /** Each message as "name: text", with the parent's text and the reactions. */
  const lines = async () =>
    (await guest.messages()).map(({ name, excerpt, reply, reactions }) =>
      [`${name}: ${excerpt}`, reply && `(re: ${reply.excerpt})`, ...reactions.map(({ emoji }: any) => emoji).sort()]
        .filter(Boolean)
        .join(' '),
    );
  return { ...site, api, guest, find, lines };
}

/** Waits until every queue is empty and every relay has read all of its peers' events, twice over with no change. */
export async function silence(sites: Site[]): Promise<void> {
  const newest = (site: Site, accounts = '%') =>
    site.query(`SELECT max(sn) AS sn FROM events WHERE account LIKE '${accounts}'`)[0].sn;
  const isCaughtUp = (site: Site) =>
    site
      .query("SELECT value FROM state WHERE key LIKE '%:cursor'")
      .map(({ value }) => JSON.parse(value).value)
      .every(({ endpoint: url, sn }) =>
        sites.every((peer) => peer.url !== url || sn >= Math.max(newest(peer, 'web%'), newest(peer, 'discord'))),
      );
  let before = '';
  await eventually(() => {
    const [earlier, now] = [
      before,
      sites.every((site) => site.waiting() === 0 && isCaughtUp(site)) ? sites.map((site) => newest(site)).join() : '',
    ];
    before = now;
    return now !== '' && now === earlier;
  });
  expect(sites.flatMap((site) => site.deadLetters())).toEqual([]);
}
