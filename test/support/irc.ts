import { randomBytes } from 'node:crypto';
import { connect } from 'node:net';
import { onTestFinished } from 'vitest';
import { eventually } from './basics.js';

/** Nicks and channels are unique, since the live tests share one server. */
export const uniqueName = (start: string) => start + randomBytes(3).toString('hex');

export const ircAccount = (port: number, nick: string) => ({
  adapter: 'irc',
  host: '127.0.0.1',
  port,
  nick,
  rate_limit: 'off',
});

/** A person with a plain IRC client. */
export async function ircUser(port: number, nick: string, password?: string) {
  const socket = connect(port, '127.0.0.1').setNoDelay().setEncoding('utf8');
  const lines: string[] = [];
  let rest = '';
  const send = (line: string | Buffer) => void socket.write(Buffer.concat([Buffer.from(line), Buffer.from('\r\n')]));
  socket.on('error', () => {});
  socket.on('data', (text) => {
    const arrived = (rest + text).split('\r\n');
    rest = arrived.pop() ?? '';
    lines.push(...arrived);
    for (const line of arrived) if (line.startsWith('PING ')) send(line.replace('PING', 'PONG'));
  });
  onTestFinished(() => void socket.destroy());
  /** Resolves once the server has dealt with the line. */
  const act = async (line: string | Buffer) => {
    const token = uniqueName('t');
    send(line);
    send(`PING ${token}`);
    await eventually(() => lines.some((other) => other.endsWith(token)));
  };
  for (const line of [...(password ? [`PASS ${password}`] : []), `NICK ${nick}`, 'USER person 0 * :Person']) send(line);
  await eventually(() => lines.some((line) => / 001 /.test(line)));
  /** What others have said to a channel or a nick. */
  const heard = (target: string) =>
    lines.flatMap((line) => {
      const [, to, text] = /^:\S+ PRIVMSG (\S+) :(.*)$/s.exec(line) ?? [];
      return to?.toLowerCase() === target.toLowerCase() ? text : [];
    });
  return {
    nick,
    lines,
    act,
    heard,
    quit: () => send('QUIT :bye'),
    async join(name = uniqueName('#room-')) {
      await act(`JOIN ${name}`);
      return {
        name,
        say: (text: string) => act(`PRIVMSG ${name} :${text}`),
        heard: () => heard(name),
        joins: (who: string) =>
          lines.filter((line) => line.startsWith(`:${who}!`) && line.endsWith(` JOIN :${name}`)).length,
      };
    },
  };
}
