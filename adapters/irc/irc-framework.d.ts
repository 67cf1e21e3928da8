// The library ships no types. These are the parts that Roomspan uses.
declare module 'irc-framework' {
  import type { EventEmitter } from 'node:events';

  export interface Message {
    command: string;
    nick: string;
    ident: string;
    hostname: string;
    params: string[];
    tags: Record<string, string | boolean | undefined>;
  }

  interface Options {
    host: string;
    port: number;
    tls: boolean;
    rejectUnauthorized: boolean;
    nick: string;
    username: string;
    gecos: string;
    password: string | undefined;
    account: { account?: string; password?: string };
    encoding: string;
    auto_reconnect: boolean;
    ping_interval: number;
    ping_timeout: number;
  }

  type Middleware = (command: string, message: Message, line: string, client: unknown, next: () => void) => void;

  class Client extends EventEmitter {
    raw_middleware: { use(middleware: Middleware): void };
    connection: {
      write(line: string): boolean | undefined;
      transport: { disposeSocket(): void } | null;
    };
    connect(options: Options): void;
  }

  const framework: { Client: typeof Client };
  export default framework;
}
