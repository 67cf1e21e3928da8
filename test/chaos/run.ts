import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { onTestFinished } from 'vitest';
import { pause } from '../../src/base/time.js';
import { isReady } from '../support/api.js';
import { setUpBridges } from './bridges.js';
import { checkDeadLetters, checkRooms, checkSent, type Sent, type Shown, type Written } from './checker.js';
import { type Deployment, LONGEST_STANDSTILL_MS, until, waiting } from './deployment.js';
import { EventClient } from './event-client.js';
import { digestOf, download, linksIn } from './files.js';
import { ownMarksIn } from './marks.js';
import { oneProcess } from './one-process.js';
import type { Person } from './people.js';
import { Proxies } from './proxy.js';
import { randomFor } from './random.js';
import { Refusals } from './refusals.js';
import { severalNodes } from './several-nodes.js';
import { HTTP_SIDES, Writer } from './writer.js';

/** By default Stoat and IRC each take one send a second in a bridge, and an action makes about one for each. */
const ACTIONS_PER_BRIDGE = 50;
const MOST_BRIDGES = 20;
/** Every fourth bridge has messages that always fail. It has no take-backs, which would wait behind them. */
const hasFailingMessages = (bridge: number) => bridge % 4 === 0;
/** Of the actions of that bridge's program. */
const FAILING_EVERY = 30;
/** Longer than Roomspan waits before it looks again for what Synapse has overlooked. */
const QUIET_MS = 15_000;

interface Options {
  seed: number;
  nodes: number;
  actions: number;
  outages: number;
  /** What to leave out: `catch-up`, `keys`, `pacing`, `refusals`. */
  without: string[];
  /** Where to leave the logs and the database. */
  keep?: string;
}

/** Takes a writer's next action, given how many it has taken. */
type Turn = (done: number) => Promise<void>;
type Faults = Record<string, string[]>;

const summed = (all: Record<string, number>[]) =>
  Object.fromEntries(all.flatMap(Object.keys).map((key) => [key, all.reduce((sum, one) => sum + (one[key] ?? 0), 0)]));
const joined = (all: Faults[]): Faults =>
  Object.fromEntries(all.flatMap(Object.keys).map((kind) => [kind, all.flatMap((one) => one[kind] ?? [])]));

/** The database only says when to look. A queue that stands still is left for the checker to find. */
async function quiet(deployment: Deployment, url: string): Promise<void> {
  for (let [last, since] = ['', 0]; ; await setTimeout(500)) {
    const backlog = await waiting(deployment);
    const state = JSON.stringify([backlog, await deployment.query('SELECT max(sn) FROM events')]);
    if (state !== last) [last, since] = [state, Date.now()];
    const isIdle = backlog === 0 && (await isReady(url));
    if (Date.now() - since > (isIdle ? QUIET_MS : LONGEST_STANDSTILL_MS)) return;
  }
}

/** The checker cannot miss an original that its writer saw acknowledged, but that its own room lacks. */
async function vanished({ person, standing }: Writer): Promise<string[]> {
  const own = (await person.read()).filter(({ writer }) => writer === person.letter);
  const shown = own.map(({ text }) => ownMarksIn(text)[0]?.name);
  return shown.join() === standing.join() ? [] : [`${person.letter} wrote ${standing}, but its room has ${shown}`];
}

/** Reads a room with its pins, its files and what its links give. Its texts, also the linked ones, go to `texts`. */
async function readWhole(side: string, person: Person, texts: Sent[]): Promise<Shown[]> {
  const pinned = await person.pinned();
  const room: Shown[] = [];
  for (const { uploads = [], ...message } of await person.read()) {
    const files: Shown['files'] = [];
    for (const { name, bytes } of uploads) files.push({ name, digest: digestOf(await bytes()), isLink: false });
    for (const [name, url] of linksIn(message.text)) {
      const bytes = await download(url);
      if (name.endsWith('.txt')) texts.push({ side, text: String(bytes) });
      else files.push({ name, digest: digestOf(bytes), isLink: true });
    }
    texts.push({ side, text: message.text });
    room.push({ ...message, files, isPinned: pinned.includes(message.id) });
  }
  return room;
}

/** Spreads the writers' actions over the outages. `reload` comes before each outage, while every node runs. */
async function play(deployment: Deployment, turns: Turn[], reload: (count: number) => void, options: Options) {
  const { seed, actions, outages } = options;
  let past = 0;
  const rushes = turns.map(() => new AbortController());
  const rush = () => {
    for (const waking of rushes) waking.abort();
  };
  const causeOutages = async () => {
    for (; past < outages; past++) {
      reload(past + 1);
      await deployment.causeOutage(rush);
    }
  };
  const write = async (turn: Turn, index: number) => {
    const random = randomFor(seed, `pauses ${index}`);
    const share = Math.ceil((actions - index) / turns.length);
    for (let done = 0; done < share; done++) {
      // Nobody runs ahead of the outages, and whoever has fallen behind them hurries.
      const due = (done / share) * (outages + 1);
      while (due >= past + 1) await setTimeout(50);
      rushes[index] = new AbortController();
      const longestMs = (2 * deployment.cycleMs * (outages + 1)) / share;
      if (due >= past && done > 0) await pause(random.upTo(longestMs), rushes[index].signal);
      await turn(done);
    }
  };
  await Promise.all([causeOutages(), ...turns.map(write)]);
}

export async function runChaos(options: Options) {
  const { seed, nodes, actions, without, keep } = options;
  const refusals = new Refusals(nodes > 1);
  const proxies = new Proxies(seed, without.includes('keys'), refusals);
  const bridgeCount = Math.min(MOST_BRIDGES, Math.max(2, Math.ceil(actions / ACTIONS_PER_BRIDGE)));
  const { site, setupAfter, bridges } = await setUpBridges(proxies, bridgeCount, without);

  const written = new Map<string, Written>();
  const hasRefusals = !without.includes('refusals');
  let failing = 0;
  const writers = bridges.flatMap(({ people, rooms }, n) => {
    const takeBacks = hasRefusals && !hasFailingMessages(n) ? { webRoom: rooms.web, isUnderWay: false } : undefined;
    return people.map((person) => {
      const writer = new Writer(person, randomFor(seed, `${n} ${person.letter}`), { written, refusals, takeBacks });
      const postsFailing = hasRefusals && hasFailingMessages(n) && person.letter === 'a';
      const turn: Turn = (done) => {
        if (!postsFailing || done % FAILING_EVERY > 0) return writer.act();
        const count = failing++;
        return writer.postFailing(HTTP_SIDES[count % HTTP_SIDES.length], count % 2 === 0 ? 'text' : 'file');
      };
      return { writer, turn };
    });
  });

  const deployment = nodes === 1 ? oneProcess(site, seed) : await severalNodes(site, setupAfter(0), nodes, seed);
  // Also when the run breaks off.
  onTestFinished(() => {
    if (!keep) return;
    cpSync(site.folder, keep, { recursive: true });
    for (const [name, log] of Object.entries(deployment.logs())) writeFileSync(join(keep, name), log);
  });
  // A bridge owes nothing from before it first ran.
  proxies.isOn = false;
  await deployment.start();
  const client = new EventClient(deployment.urls, randomFor(seed, 'event client'));
  void client.follow();
  proxies.isOn = true;
  const startedAt = Date.now();
  const reload = (count: number) => deployment.configure(setupAfter(count));
  await play(
    deployment,
    writers.map(({ turn }) => turn),
    reload,
    options,
  );
  const writtenAt = Date.now();
  await until(async () => (await waiting(deployment)) === 0);
  proxies.isOn = false;
  await quiet(deployment, site.url);

  const texts: Sent[] = [];
  const shown: Record<string, Shown[]>[] = [];
  for (const { rooms } of bridges) {
    const read = Object.entries(rooms).map(async ([side, person]) => [side, await readWhole(side, person, texts)]);
    shown.push(Object.fromEntries(await Promise.all(read)));
  }
  const stream = await client.judge(deployment.query);
  const sent = [...proxies.requests, ...client.texts, ...texts];
  const deadLetters = await deployment.query(
    `SELECT deliveries.account AS side, coalesce(content, '') AS text, cause
     FROM deliveries LEFT JOIN messages ON messages.id = message_id WHERE dead_at IS NOT NULL`,
  );
  if (keep) writeFileSync(join(site.folder, 'seen.json'), JSON.stringify({ shown, written: [...written], sent }));
  const verdicts = shown.map((rooms) => checkRooms(rooms, written, sent));
  const leaks = checkSent(sent, written);
  const own = deployment.judge();
  const logLines = Object.values(deployment.logs()).flatMap((log) => log.split('\n'));
  const faults = joined([
    ...verdicts.map(({ faults }) => faults),
    leaks.faults,
    own.faults,
    {
      deadLetters: checkDeadLetters(deadLetters, written),
      vanished: (await Promise.all(writers.map(({ writer }) => vanished(writer)))).flat(),
      stream: stream.faults,
      reloads: logLines.filter((line) => line.includes('the old config stays in force')),
    },
  ]);
  await deployment.stop();
  const figures = {
    seed,
    bridges: bridgeCount,
    seconds: Math.round((Date.now() - startedAt) / 1000),
    secondsOfWriting: Math.round((writtenAt - startedAt) / 1000),
    actions: summed(writers.map(({ writer }) => writer.done)),
    ...own.figures,
    reloads: logLines.filter((line) => line.includes('the config is reloaded')).length,
    injected: proxies.injected,
    compared: summed(verdicts.map(({ compared }) => compared)),
    searched: leaks.searched,
    deadLetters: deadLetters.length,
    stream: stream.figures,
    irc: summed(verdicts.map(({ irc }) => irc)),
    faults: Object.fromEntries(Object.entries(faults).map(([kind, found]) => [kind, found.length])),
  };
  return { figures, faults };
}
