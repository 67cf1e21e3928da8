import { once } from 'node:events';
import { createServer, type Socket } from 'node:net';
import { onTestFinished } from 'vitest';

export interface IrcOptions {
  password?: string;
  /** The accounts for SASL PLAIN. Without it, SASL is not offered. */
  accounts?: Record<string, string>;
  casemapping?: 'ascii' | 'rfc1459';
  lineLength?: number;
  /** Disconnects whoever sends more messages than this within the time. */
  flood?: { count: number; ms: number };
}

interface Client {
  socket: Socket;
  nick?: string;
  user?: string;
  password?: string;
  account?: string;
  isNegotiating?: boolean;
  isRegistered?: boolean;
  sentAt: number[];
}

interface Channel {
  name: string;
  members: Set<Client>;
  operators: Set<Client>;
  bans: Set<string>;
  key?: string;
  isModerated?: boolean;
}

const NAME = 'irc.example.org';
/** As long as a host can be, so that a line that counts on a shorter one is cut. */
const HOST = `${'h'.repeat(51)}.example.org`;

/** An IRC server on loopback, for the length of one test. Text is kept as bytes, in latin1 strings. */
export async function startIrc({
  password,
  accounts,
  casemapping = 'ascii',
  lineLength = 512,
  flood,
}: IrcOptions = {}) {
  const clients = new Set<Client>();
  const channels = new Map<string, Channel>();
  const state = { isSilent: false, swallows: undefined as RegExp | undefined, received: [] as string[], floods: 0 };
  const letters = casemapping === 'ascii' ? /[A-Z]/g : /[A-Z[\]\\^]/g;
  const fold = (name = '') => name.replace(letters, (letter) => String.fromCharCode(letter.charCodeAt(0) + 32));
  const named = (nick: string) => [...clients].find((client) => client.nick && fold(client.nick) === fold(nick));
  const write = (to: Client, line: string) => to.socket.write(`${line.slice(0, lineLength - 2)}\r\n`, 'latin1');
  const reply = (to: Client, code: string, rest: string) => write(to, `:${NAME} ${code} ${to.nick ?? '*'} ${rest}`);
  const tell = (from: Client, to: Iterable<Client>, line: string) => {
    for (const client of new Set(to)) write(client, `:${from.nick}!~${from.user?.slice(0, 10)}@${HOST} ${line}`);
  };
  const neighbours = (client: Client) =>
    [...channels.values()].flatMap(({ members }) => (members.has(client) ? [...members] : []));
  const drop = (client: Client, reason: string) => {
    if (!clients.delete(client)) return;
    tell(
      client,
      neighbours(client).filter((other) => other !== client),
      `QUIT :${reason}`,
    );
    for (const { members } of channels.values()) members.delete(client);
    client.socket.end(`ERROR :${reason}\r\n`);
  };

  const register = (client: Client) => {
    if (!client.nick || !client.user || client.isNegotiating || client.isRegistered) return;
    if (password && client.password !== password) {
      reply(client, '464', ':Password incorrect');
      return drop(client, 'Bad password');
    }
    client.isRegistered = true;
    reply(client, '001', ':Welcome');
    const length = lineLength === 512 ? '' : ` LINELEN=${lineLength}`;
    reply(client, '005', `CASEMAPPING=${casemapping} PREFIX=(ov)@+${length} :are supported`);
    reply(client, '422', ':No message of the day');
  };

  const message = (command: string) => (client: Client, target: string, text: string) => {
    const now = performance.now();
    client.sentAt = [...client.sentAt.filter((time) => now - time < (flood?.ms ?? 0)), now];
    if (flood && client.sentAt.length > flood.count) {
      state.floods++;
      return drop(client, 'Excess Flood');
    }
    const [channel, person] = [channels.get(fold(target)), named(target)];
    if (!text) return reply(client, '412', ':No text to send');
    if (person) return tell(client, [person], `${command} ${person.nick} :${text}`);
    if (!channel) return reply(client, '401', `${target} :No such nick or channel`);
    const mayWrite = channel.members.has(client) && (!channel.isModerated || channel.operators.has(client));
    if (!mayWrite) return reply(client, '404', `${target} :Cannot send to channel`);
    tell(
      client,
      [...channel.members].filter((other) => other !== client),
      `${command} ${channel.name} :${text}`,
    );
  };

  const asOperator =
    (act: (client: Client, channel: Channel, ...params: string[]) => unknown) =>
    (client: Client, name: string, ...params: string[]) => {
      const channel = channels.get(fold(name));
      return channel?.operators.has(client)
        ? act(client, channel, ...params)
        : reply(client, '482', `${name} :You are not an operator`);
    };

  const beforeWelcome: Record<string, (client: Client, ...params: string[]) => unknown> = {
    PASS: (client, given) => Object.assign(client, { password: given }),
    USER: (client, user) => register(Object.assign(client, { user })),
    CAP(client, verb, wanted) {
      client.isNegotiating = verb !== 'END';
      if (verb === 'LS') reply(client, 'CAP', `LS :multi-prefix${accounts ? ' sasl=PLAIN' : ''}`);
      if (verb === 'REQ') reply(client, 'CAP', `ACK :${wanted}`);
      register(client);
    },
    AUTHENTICATE(client, data) {
      if (data === 'PLAIN') return write(client, 'AUTHENTICATE +');
      const [, account, secret] = Buffer.from(data, 'base64').toString().split('\0');
      if (!secret || accounts?.[account] !== secret) return reply(client, '904', ':SASL authentication failed');
      client.account = account;
      reply(client, '900', `${client.nick}!*@* ${account} :You are now logged in`);
      reply(client, '903', ':SASL authentication successful');
    },
    NICK(client, nick) {
      if (!/^[A-Za-z[\]\\`_^{|}][\w[\]\\`^{|}-]{0,29}$/.test(nick))
        return reply(client, '432', `${nick} :Erroneous nickname`);
      if ((named(nick) ?? client) !== client) return reply(client, '433', `${nick} :Nickname is already in use`);
      if (client.isRegistered) tell(client, [client, ...neighbours(client)], `NICK :${nick}`);
      register(Object.assign(client, { nick }));
    },
    PING: (client, token) => write(client, `:${NAME} PONG ${NAME} :${token}`),
    PONG: () => {},
    QUIT: (client, reason) => drop(client, reason ?? 'Quit'),
  };

  const afterWelcome: typeof beforeWelcome = {
    PRIVMSG: message('PRIVMSG'),
    NOTICE: message('NOTICE'),
    JOIN(client, name, key) {
      const channel = channels.get(fold(name)) ?? {
        name,
        members: new Set(),
        operators: new Set([client]),
        bans: new Set(),
      };
      channels.set(fold(name), channel);
      if (channel.bans.has(`${fold(client.nick)}!*@*`))
        return reply(client, '474', `${name} :Cannot join channel (+b)`);
      if (channel.key && channel.key !== key) return reply(client, '475', `${name} :Cannot join channel (+k)`);
      tell(client, channel.members.add(client), `JOIN :${channel.name}`);
      const nicks = [...channel.members].map((member) => (channel.operators.has(member) ? '@' : '') + member.nick);
      reply(client, '353', `= ${channel.name} :${nicks.join(' ')}`);
      reply(client, '366', `${channel.name} :End of NAMES list`);
    },
    PART(client, name) {
      const channel = channels.get(fold(name));
      tell(client, channel?.members ?? [], `PART ${name} :`);
      channel?.members.delete(client);
    },
    KICK: asOperator((client, channel, nick) => {
      const kicked = named(nick);
      if (!kicked || !channel.members.has(kicked)) return reply(client, '441', `${nick} :They are not on that channel`);
      tell(client, channel.members, `KICK ${channel.name} ${kicked.nick} :${client.nick}`);
      channel.members.delete(kicked);
    }),
    MODE: asOperator((client, channel, mode, value) => {
      if (mode === '+k') channel.key = value;
      if (mode === '+o') channel.operators.add(named(value) as Client);
      if (mode[1] === 'b') channel.bans[mode[0] === '+' ? 'add' : 'delete'](fold(value));
      if (mode[1] === 'm') channel.isModerated = mode[0] === '+';
      tell(client, channel.members, `MODE ${channel.name} ${mode} ${value ?? ''}`.trim());
    }),
  };

  const receive = (client: Client, line: string) => {
    state.received.push(line);
    if (state.isSilent || !clients.has(client)) return;
    if (state.swallows?.test(line)) {
      state.swallows = undefined;
      return drop(client, 'Connection reset');
    }
    if (line.length > lineLength - 2) return drop(client, 'Request too long');
    const [head, ...trailing] = line.split(/ :(.*)/s, 2);
    const [command, ...params] = [...head.split(' '), ...trailing];
    const handle = beforeWelcome[command] ?? (client.isRegistered && afterWelcome[command]);
    return handle ? handle(client, ...params) : reply(client, '421', `${command} :Unknown command`);
  };

  const sockets = new Set<Socket>();
  const server = createServer((socket) => {
    const client: Client = { socket, sentAt: [] };
    let rest = '';
    clients.add(client);
    sockets.add(socket.setEncoding('latin1').setNoDelay());
    socket.on('error', () => {}).on('close', () => drop(client, 'Connection closed'));
    socket.on('data', (text) => {
      // Like real servers, this ends a line at either character.
      const lines = (rest + text).split(/[\r\n]/);
      rest = lines.pop() ?? '';
      for (const line of lines.filter(Boolean)) receive(client, line);
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  const { port } = server.address() as { port: number };
  return Object.assign(state, {
    port,
    accountOf: (nick: string) => named(nick)?.account,
    /** Sends a client a line as it is. */
    inject: (nick: string, line: string) => named(nick)?.socket.write(`${line}\r\n`, 'latin1'),
  });
}
