// Messages that a person says on IRC, timed until another person has them on IRC or Matrix.
import { setTimeout } from 'node:timers/promises';
import { startNgircd } from '../../test/live/ngircd.js';
import { type Bridge, CONTENDERS, isChannel } from './contenders.js';
import { joinIrc } from './irc.js';
import { TEXT } from './local.js';
import { followMatrix, type Matrix } from './matrix.js';
import { range } from './rounds.js';
import { until } from './servers.js';

const TEN_A_SECOND_MS = 100;

/** What has been said and has not arrived. */
class UnderWay {
  private readonly waiting = new Map<string, { room: string; arrive(): void }>();
  private readonly strays: string[] = [];
  private count = 0;

  /** Gives a text to say, and its delay to come. */
  expect(room: string): [string, Promise<number>] {
    const [mark, began] = [`m${++this.count}`, performance.now()];
    const delay = new Promise<number>((resolve) =>
      this.waiting.set(mark, { room, arrive: () => resolve(performance.now() - began) }),
    );
    return [`${TEXT} ${mark}`, delay];
  }

  readonly hear = (room: string, text: string): void => {
    const mark = text.slice(text.lastIndexOf(' ') + 1);
    const expected = this.waiting.get(mark);
    if (expected?.room === room && text.includes(TEXT)) expected.arrive();
    else this.strays.push(`${room}: ${text}`);
    this.waiting.delete(mark);
  };

  /** Fails unless every message of `work` arrives once, whole and in its room. */
  async complete<T>(work: Promise<T>): Promise<T> {
    let isDone = false;
    work.then(() => {
      isDone = true;
    });
    await until('every message to arrive', () => isDone || this.strays.length > 0, 50);
    if (this.strays.length > 0) throw new Error(`repeated, changed or misplaced: ${this.strays.slice(0, 5)}`);
    return work;
  }
}

interface Plan {
  toIrc: number;
  toMatrix: number;
  matrix?: Matrix;
  /** Where the contenders reach Synapse, if not directly. */
  homeserverUrl?: string;
}

/** Starts each contender on the same servers, with rooms of its own, and sends a first message over every bridge. */
export async function startContenders({ toIrc, toMatrix, matrix, homeserverUrl }: Plan) {
  const { port: ircPort } = await startNgircd();
  const homeserver = matrix && { url: homeserverUrl ?? matrix.url, relayPort: matrix.relayPort };
  const underWay = new UnderWay();
  if (matrix) await followMatrix(matrix, underWay.hear);

  const startSide = async (start: (typeof CONTENDERS)[number], side: number) => {
    const channels = range(toIrc).map((index) => `#to-${side}-${index}`);
    const rooms = [...channels];
    while (matrix && rooms.length < toIrc + toMatrix) rooms.push((await matrix.createRoom()).id);
    const bridges = rooms.map((to, index) => ({ from: `#from-${side}-${index}`, to }));
    const writer = await joinIrc(
      ircPort,
      `writer${side}`,
      bridges.map(({ from }) => from),
    );
    const reader = await joinIrc(ircPort, `reader${side}`, channels, underWay.hear);
    const nicks = [`source${side}`, `target${side}`];
    const running = await start({ ircPort, homeserver, nicks, bridges });
    await until(
      'the bots to join',
      () => writer.hasJoined(nicks[0], rooms.length) && reader.hasJoined(nicks[1], toIrc),
    );

    const cross = ({ from, to }: Bridge) => {
      const [text, delay] = underWay.expect(to);
      writer.say(from, text);
      return delay;
    };
    const complete = async <T>(work: Promise<T>) => {
      const result = await underWay.complete(work);
      await running.drained();
      return result;
    };
    /** Ten messages a second, over these bridges in turn, whether or not the earlier ones have arrived. */
    const trickle = (over: Bridge[], count: number) => {
      const crossLater = async (index: number) => {
        // A steady beat could fall in step with a contender's timer.
        await setTimeout((index + Math.random() / 10) * TEN_A_SECOND_MS);
        const bridge = over[index % over.length];
        return { bridge, ms: await cross(bridge) };
      };
      return complete(Promise.all(range(count).map(crossLater)));
    };
    /** Keeps `depth` messages under way on each of these bridges for a while, and waits for the last. */
    const saturate = async (over: Bridge[], depth: number, ms: number) => {
      const [began, cpuMs] = [performance.now(), running.cpuMs()];
      let [count, ended] = [0, began];
      const keepBusy = async (bridge: Bridge) => {
        do {
          await cross(bridge);
          [count, ended] = [count + 1, performance.now()];
        } while (ended - began < ms);
      };
      await complete(Promise.all(range(depth).flatMap(() => over.map(keepBusy))));
      return { perSecond: (count * 1000) / (ended - began), cpuMicros: ((running.cpuMs() - cpuMs) * 1000) / count };
    };
    await saturate(bridges, 1, 0);
    const [irc, matrixBridges] = [true, false].map((wanted) => bridges.filter(({ to }) => isChannel(to) === wanted));
    return { name: running.name, irc, matrix: matrixBridges, trickle, saturate };
  };
  return Promise.all(CONTENDERS.map(startSide));
}
