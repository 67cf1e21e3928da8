import { once } from 'node:events';
import { connect } from 'node:net';
import { createInterface } from 'node:readline';
import { onTestFinished } from 'vitest';
import { until } from './servers.js';

type Listener = (channel: string, text: string) => void;

/** A person on IRC who keeps no lines, and tells of each as it comes. */
export async function joinIrc(port: number, nick: string, channels: string[], onMessage: Listener = () => {}) {
  const socket = connect(port, '127.0.0.1').setNoDelay();
  onTestFinished(() => void socket.destroy());
  await once(socket, 'connect');
  const send = (line: string) => void socket.write(`${line}\r\n`);
  const joins = new Map<string, number>();
  createInterface(socket).on('line', (line) => {
    if (line.startsWith('PING ')) return send(line.replace('PING', 'PONG'));
    const [source, command, target] = line.split(' ', 3);
    if (command === 'PRIVMSG') onMessage(target, line.slice(line.indexOf(' :') + 2));
    if (command === '001') for (const channel of channels) send(`JOIN ${channel}`);
    const who = source.slice(1, source.indexOf('!'));
    if (command === 'JOIN') joins.set(who, (joins.get(who) ?? 0) + 1);
  });
  const hasJoined = (who: string, count: number) => (joins.get(who) ?? 0) >= count;
  send(`NICK ${nick}`);
  send('USER person 0 * :Person');
  await until(`${nick} to join`, () => hasJoined(nick, channels.length));
  return { hasJoined, say: (channel: string, text: string) => send(`PRIVMSG ${channel} :${text}`) };
}
