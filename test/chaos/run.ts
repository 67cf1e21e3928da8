import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { isReady } from '../support/api.js';
import { roomspan, startProcess } from '../support/command.js';
import { check, MARK } from './checker.js';
import { Proxies } from './proxy.js';
import { randomFor } from './random.js';
import { Script } from './script.js';
import { setStage } from './stage.js';

const BRIDGES = 5;
const LONGEST_UPTIME_MS = 6000;
/** The share of kills that wait for nothing, and so also strike while it connects and catches up. */
const SUDDEN_KILLS = 0.4;
const LARGEST_BACKLOG = 400;
const LONGEST_DOWNTIME_MS = 1000;
/** From one kill to the next, with the start. */
const CYCLE_MS = 5000;
/** Longer than Roomspan waits before it looks again for what Synapse has overlooked. */
const QUIET_MS = 15_000;
const LONGEST_STANDSTILL_MS = 120_000;

interface Options {
  seed: number;
  actions: number;
  kills: number;
  /** The safeguards to switch off: `catch-up`, `keys`. */
  without: string[];
  /** Where to leave the log and the database. */
  keep?: string;
}
type Stage = Awaited<ReturnType<typeof setStage>>;

const summed = (all: Record<string, number>[]) =>
  Object.fromEntries(all.flatMap(Object.keys).map((key) => [key, all.reduce((sum, one) => sum + (one[key] ?? 0), 0)]));

async function until(isSo: () => boolean): Promise<void> {
  for (const end = Date.now() + LONGEST_STANDSTILL_MS; !isSo() && Date.now() < end; ) await setTimeout(200);
}

/** The database only says when to look. A queue that stands still is left for the checker to find. */
async function quiet({ site }: Stage): Promise<void> {
  const state = () => JSON.stringify([site.waiting(), site.query('SELECT max(sn) FROM events')]);
  for (let [last, since] = ['', 0]; ; await setTimeout(500)) {
    if (state() !== last) [last, since] = [state(), Date.now()];
    const isIdle = site.waiting() === 0 && (await isReady(site.url));
    if (Date.now() - since > (isIdle ? QUIET_MS : LONGEST_STANDSTILL_MS)) return;
  }
}

/** An original that its writer saw acknowledged, but that its own room lacks, is one that the checker cannot miss. */
async function vanished({ person, standing }: Script): Promise<string[]> {
  const own = (await person.read()).filter(({ writer }) => writer === person.letter);
  const shown = own.map(({ text }) => new RegExp(MARK.source).exec(text)?.slice(1, 3).join(''));
  return shown.join() === standing.join() ? [] : [`${person.letter} wrote ${standing}, but its room has ${shown}`];
}

export async function runChaos({ seed, actions, kills, without, keep }: Options) {
  const proxies = new Proxies(seed, without.includes('keys'));
  const stage = await setStage(proxies, BRIDGES, !without.includes('catch-up'));
  const { site, bridges } = stage;
  const scripts = bridges.flatMap(({ people }, n) =>
    people.map((person) => new Script(person, randomFor(seed, `${n} ${person.letter}`))),
  );
  // A bridge owes nothing from before it first ran.
  proxies.isOn = false;
  let running = await startProcess(site);
  proxies.isOn = true;
  const startedAt = Date.now();
  let [killed, busyKills, log] = [0, 0, ''];

  const killing = async () => {
    const random = randomFor(seed, 'kills');
    for (; killed < kills; killed++) {
      await setTimeout(random.upTo(LONGEST_UPTIME_MS));
      // Or the queue would outgrow the kills, and be worked off in peace after the last.
      const backlog = random.next() < SUDDEN_KILLS ? Infinity : random.upTo(LARGEST_BACKLOG);
      await until(() => site.waiting() <= backlog);
      if (site.waiting() > 0) busyKills++;
      const { code, stderr } = await running.kill('SIGKILL');
      if (code !== null) throw new Error(`Roomspan ended by itself:\n${stderr}`);
      log += `${stderr}kill -9 at ${new Date().toISOString()}\n`;
      await setTimeout(random.upTo(LONGEST_DOWNTIME_MS));
      running = roomspan(['start', '--config', site.file]);
      await until(() => running.output.stdout !== '');
      await running.listening();
    }
  };
  const acting = async (script: Script, index: number) => {
    const random = randomFor(seed, `pauses ${index}`);
    const share = Math.ceil((actions - index) / scripts.length);
    for (let done = 0; done < share; done++) {
      // Nobody runs ahead of the kills, and whoever has fallen behind them hurries.
      const due = (done / share) * (kills + 1);
      while (due >= killed + 1) await setTimeout(50);
      if (due >= killed) await setTimeout(random.upTo((2 * CYCLE_MS * (kills + 1)) / share));
      await script.act();
    }
  };
  await Promise.all([killing(), ...scripts.map(acting)]);
  await until(() => site.waiting() === 0);
  proxies.isOn = false;
  await quiet(stage);

  const verdicts = [];
  for (const { rooms } of bridges) {
    const read = Object.entries(rooms).map(async ([side, person]) => [side, await person.read()]);
    verdicts.push(check(Object.fromEntries(await Promise.all(read))));
  }
  const faults: Record<string, string[]> = { vanished: (await Promise.all(scripts.map(vanished))).flat() };
  for (const [n, verdict] of verdicts.entries()) {
    for (const [kind, found] of Object.entries(verdict.faults)) {
      faults[kind] = [...(faults[kind] ?? []), ...found.map((fault) => `room${n} ${fault}`)];
    }
  }
  const deadLetters = site.deadLetters();
  log += (await running.kill('SIGTERM')).stderr;
  if (keep) {
    cpSync(site.folder, keep, { recursive: true });
    writeFileSync(join(keep, 'log'), log);
  }
  const figures = {
    seed,
    seconds: Math.round((Date.now() - startedAt) / 1000),
    actions: summed(scripts.map(({ done }) => done)),
    kills: killed,
    killsWithDeliveriesWaiting: busyKills,
    injected: proxies.struck,
    compared: summed(verdicts.map(({ compared }) => compared)),
    faults: Object.fromEntries(Object.entries(faults).map(([kind, found]) => [kind, found.length])),
    irc: summed(verdicts.map(({ irc }) => irc)),
  };
  return { figures, faults, deadLetters };
}
