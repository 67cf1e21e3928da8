import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { onTestFinished } from 'vitest';
import { pause } from '../../src/base/time.js';
import { isReady } from '../support/api.js';
import { check, MARK } from './checker.js';
import { oneProcess } from './one-process.js';
import { Proxies } from './proxy.js';
import { randomFor } from './random.js';
import { LONGEST_STANDSTILL_MS, type Rig, until, waiting } from './rig.js';
import { Script } from './script.js';
import { severalNodes } from './several-nodes.js';
import { setStage } from './stage.js';

const BRIDGES = 5;
/** Longer than Roomspan waits before it looks again for what Synapse has overlooked. */
const QUIET_MS = 15_000;

interface Options {
  seed: number;
  nodes: number;
  actions: number;
  outages: number;
  /** The safeguards to switch off: `catch-up`, `keys`. */
  without: string[];
  /** Where to leave the logs and the database. */
  keep?: string;
}

const summed = (all: Record<string, number>[]) =>
  Object.fromEntries(all.flatMap(Object.keys).map((key) => [key, all.reduce((sum, one) => sum + (one[key] ?? 0), 0)]));

/** The database only says when to look. A queue that stands still is left for the checker to find. */
async function quiet(rig: Rig, url: string): Promise<void> {
  for (let [last, since] = ['', 0]; ; await setTimeout(500)) {
    const backlog = await waiting(rig);
    const state = JSON.stringify([backlog, await rig.query('SELECT max(sn) FROM events')]);
    if (state !== last) [last, since] = [state, Date.now()];
    const isIdle = backlog === 0 && (await isReady(url));
    if (Date.now() - since > (isIdle ? QUIET_MS : LONGEST_STANDSTILL_MS)) return;
  }
}

/** An original that its writer saw acknowledged, but that its own room lacks, is one that the checker cannot miss. */
async function vanished({ person, standing }: Script): Promise<string[]> {
  const own = (await person.read()).filter(({ writer }) => writer === person.letter);
  const shown = own.map(({ text }) => new RegExp(MARK.source).exec(text)?.slice(1, 3).join(''));
  return shown.join() === standing.join() ? [] : [`${person.letter} wrote ${standing}, but its room has ${shown}`];
}

/** Spreads the writers' actions over the outages. */
async function play(rig: Rig, scripts: Script[], { seed, actions, outages }: Options): Promise<void> {
  let struck = 0;
  const rushes = scripts.map(() => new AbortController());
  const rush = () => {
    for (const waking of rushes) waking.abort();
  };
  const striking = async () => {
    for (; struck < outages; struck++) await rig.strike(rush);
  };
  const acting = async (script: Script, index: number) => {
    const random = randomFor(seed, `pauses ${index}`);
    const share = Math.ceil((actions - index) / scripts.length);
    for (let done = 0; done < share; done++) {
      // Nobody runs ahead of the outages, and whoever has fallen behind them hurries.
      const due = (done / share) * (outages + 1);
      while (due >= struck + 1) await setTimeout(50);
      rushes[index] = new AbortController();
      const longestMs = (2 * rig.cycleMs * (outages + 1)) / share;
      if (due >= struck) await pause(random.upTo(longestMs), rushes[index].signal);
      await script.act();
    }
  };
  await Promise.all([striking(), ...scripts.map(acting)]);
}

export async function runChaos(options: Options) {
  const { seed, nodes, without, keep } = options;
  const proxies = new Proxies(seed, without.includes('keys'));
  const { site, setup, bridges } = await setStage(proxies, BRIDGES, !without.includes('catch-up'));
  const scripts = bridges.flatMap(({ people }, n) =>
    people.map((person) => new Script(person, randomFor(seed, `${n} ${person.letter}`))),
  );
  const rig = nodes === 1 ? oneProcess(site, seed) : await severalNodes(site, setup, nodes, seed);
  // Also when the run breaks off.
  onTestFinished(() => {
    if (!keep) return;
    cpSync(site.folder, keep, { recursive: true });
    for (const [name, log] of Object.entries(rig.logs())) writeFileSync(join(keep, name), log);
  });
  // A bridge owes nothing from before it first ran.
  proxies.isOn = false;
  await rig.start();
  proxies.isOn = true;
  const startedAt = Date.now();
  await play(rig, scripts, options);
  await until(async () => (await waiting(rig)) === 0);
  proxies.isOn = false;
  await quiet(rig, site.url);

  const shown = [];
  for (const { rooms } of bridges) {
    const read = Object.entries(rooms).map(async ([side, person]) => [side, await person.read()]);
    shown.push(Object.fromEntries(await Promise.all(read)));
  }
  writeFileSync(join(site.folder, 'rooms.json'), JSON.stringify(shown));
  const verdicts = shown.map(check);
  const own = await rig.judge();
  const faults: Record<string, string[]> = {
    ...own.faults,
    vanished: (await Promise.all(scripts.map(vanished))).flat(),
  };
  for (const [n, verdict] of verdicts.entries()) {
    for (const [kind, found] of Object.entries(verdict.faults)) {
      faults[kind] = [...(faults[kind] ?? []), ...found.map((fault) => `room${n} ${fault}`)];
    }
  }
  const buried = await rig.query('SELECT cause FROM deliveries WHERE dead_at IS NOT NULL');
  await rig.stop();
  const figures = {
    seed,
    seconds: Math.round((Date.now() - startedAt) / 1000),
    actions: summed(scripts.map(({ done }) => done)),
    ...own.figures,
    injected: proxies.struck,
    compared: summed(verdicts.map(({ compared }) => compared)),
    faults: Object.fromEntries(Object.entries(faults).map(([kind, found]) => [kind, found.length])),
    irc: summed(verdicts.map(({ irc }) => irc)),
  };
  return { figures, faults, deadLetters: buried.map(({ cause }) => cause) };
}
