import { once } from 'node:events';
import { connect } from 'node:net';
import { Sqlite } from '../../src/store/driver.js';

/** Makes the store refuse new rows of a table, as a full disk would. Gives what mends it. */
export function breakTable(databaseFile: string, table: string, when = 'true') {
  const run = (statement: string) => new Sqlite(databaseFile).exec(statement).close();
  run(`CREATE TRIGGER broken BEFORE INSERT ON ${table} WHEN ${when} BEGIN SELECT RAISE(ABORT, 'disk full'); END`);
  return () => run('DROP TRIGGER broken');
}

/** A POST whose connection ends before its body does. */
export async function postHalf(url: string, headers = '') {
  const { port, pathname, host } = new URL(url);
  const socket = connect(Number(port), '127.0.0.1').resume();
  socket.end(`POST ${pathname} HTTP/1.1\r\nHost: ${host}\r\n${headers}Content-Length: 100\r\n\r\nhalf`);
  await once(socket, 'close');
}
