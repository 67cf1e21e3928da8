import { once } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import { expect, onTestFinished } from 'vitest';
import { WebSocket } from 'ws';
import { Opcode } from '../../src/protocol/signals.js';
import { startNgircd } from '../../test/live/ngircd.js';
import { ircAccount } from '../../test/support/irc.js';
import { joinIrc } from '../support/irc.js';
import { call, localBridges, TEXT } from '../support/local.js';
import { median, note, options, range, row } from '../support/rounds.js';
import { type Roomspan, startRoomspan, until } from '../support/servers.js';
import { SETTLE_MS } from '../support/usage.js';

/** Each bridge gets two messages a second: one through the API, and one from IRC. */
const BRIDGES = 10;

/** Counts the events of the rooms `to-N`, by type. */
async function subscribe({ port }: Roomspan) {
  const socket = new WebSocket(`ws://127.0.0.1:${port}/v1/events`);
  const counts = { 'message-created': 0, 'message-updated': 0, 'message-deleted': 0 };
  socket.on('message', (frame) => {
    const { op, body } = JSON.parse(String(frame));
    if (op === Opcode.event && body.channel?.id.startsWith('to-')) counts[body.type]++;
  });
  await once(socket, 'open');
  const send = (op: number) => socket.send(JSON.stringify({ op, body: {} }));
  send(Opcode.identify);
  const pings = setInterval(send, 10_000, Opcode.ping);
  onTestFinished(() => clearInterval(pings));
  return counts;
}

row('a soak', async () => {
  const { port } = await startNgircd();
  const channels = range(BRIDGES).map((index) => `#soak-${index}`);
  let heard = 0;
  const person = await joinIrc(port, 'person', channels, (_, text) => void (text.includes(TEXT) && heard++));
  const { accounts, bridges } = localBridges(BRIDGES);
  for (const [index, { rooms }] of Object.values(bridges).entries()) rooms.push(`irc/${channels[index]}`);
  const relay = await startRoomspan({ accounts: { ...accounts, irc: ircAccount(port, 'bot') }, bridges });
  await until('the bot to join', () => person.hasJoined('bot', BRIDGES));
  const events = await subscribe(relay);
  await setTimeout(SETTLE_MS);

  const [steps, samples] = [options.soak * 60 * BRIDGES, [] as number[]];
  const done = { 'message-created': 0, 'message-updated': 0, 'message-deleted': 0 };
  /** The message before, which has been relayed by now, is the one to be edited or deleted. */
  let earlier: object | undefined;
  const act = async (step: number) => {
    const channel_id = `from-${step % BRIDGES}`;
    person.say(channels[step % BRIDGES], `${TEXT} ${step}`);
    const [{ id }] = await call(relay, 'message.create', { channel_id, content: `${TEXT} ${step}` });
    done['message-created'] += 2;
    if (step % 7 === 1 || step % 7 === 4) {
      const isEdit = step % 7 === 1;
      await relay.drained();
      await call(relay, isEdit ? 'message.update' : 'message.delete', { ...earlier, content: `Changed ${step}` });
      done[isEdit ? 'message-updated' : 'message-deleted']++;
    }
    earlier = { channel_id, message_id: id };
  };
  const began = performance.now();
  for (const step of range(steps)) {
    await setTimeout(Math.max(1, began + (step * 1000) / BRIDGES - performance.now()));
    await act(step);
    if (step % BRIDGES === 0) samples.push(relay.residentMb());
    if (step % (60 * BRIDGES) === 0) note(`soak, minute ${step / 60 / BRIDGES}: ${samples.at(-1)?.toFixed(1)} MB`);
  }
  await until('every event', () => Object.keys(done).every((type) => events[type] >= done[type]));
  await until('every line on IRC', () => heard >= steps);
  await relay.drained();
  expect({ ...events, heard }).toEqual({ ...done, heard: steps });
  const third = (index: number) =>
    median(samples.slice((samples.length * index) / 3, (samples.length * (index + 1)) / 3));
  return { soak: { own: third(2), base: third(1) } };
});
