import { createRequire } from 'node:module';
import { MessageChannel, receiveMessageOnPort, Worker } from 'node:worker_threads';

// It keeps its latest connections, since tests poll, some of them several relays in turn.
const ANSWERING = `
  const { port, signal, driver } = require('node:worker_threads').workerData;
  const { Client } = require(driver);
  const clients = new Map();
  function forget(address) {
    clients.get(address)?.end();
    clients.delete(address);
  }
  async function ask({ address, statement }) {
    if (!clients.has(address)) {
      if (clients.size >= 6) forget(clients.keys().next().value);
      clients.set(address, new Client(address).on('error', () => {}));
      await clients.get(address).connect();
    }
    return { rows: (await clients.get(address).query(statement)).rows };
  }
  port.on('message', async (question) => {
    port.postMessage(await ask(question).catch(() => (forget(question.address), ask(question))).catch(({ message }) => ({ message })));
    Atomics.store(signal, 0, 1);
    Atomics.notify(signal, 0);
  });`;

function startWorker() {
  const [{ port1, port2: port }, signal] = [new MessageChannel(), new Int32Array(new SharedArrayBuffer(4))];
  const workerData = { port, signal, driver: createRequire(import.meta.url).resolve('pg') };
  new Worker(ANSWERING, { eval: true, workerData, transferList: [port], execArgv: [] }).unref();
  return { port: port1, signal };
}

let worker: ReturnType<typeof startWorker> | undefined;

/** Blocks like a query of an SQLite file, so that one test can look into either. */
export function askPostgres(address: string, statement: string): any[] {
  worker ??= startWorker();
  const { port, signal } = worker;
  Atomics.store(signal, 0, 0);
  port.postMessage({ address, statement });
  Atomics.wait(signal, 0, 0, 60_000);
  const { rows, message = 'PostgreSQL did not answer' } = receiveMessageOnPort(port)?.message ?? {};
  if (!rows) throw new Error(message);
  return rows;
}
