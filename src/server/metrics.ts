import { AggregatorRegistry, type Registry } from 'prom-client';
import { Totals } from '../outbox/meter.js';
import { type Queue, roomsIn, type Status, totalOf } from '../protocol/status.js';

interface Sample {
  value: number;
  labels?: Record<string, string>;
  metricName?: string;
}

const DELAY = 'roomspan_delivery_delay_seconds';

const metric = (type: 'gauge' | 'counter' | 'histogram', name: string, help: string, samples: Sample[]) => ({
  type,
  name,
  help,
  aggregator: 'first',
  values: samples.map((sample) => ({ labels: {}, ...sample })),
});

function delaySamples(account: string, { delays, delaySeconds, attempts }: Totals): Sample[] {
  return [
    ...delays.map(({ seconds, count }) => ({
      metricName: `${DELAY}_bucket`,
      labels: { account, le: Number.isFinite(seconds) ? String(seconds) : '+Inf' },
      value: count,
    })),
    { metricName: `${DELAY}_sum`, labels: { account }, value: delaySeconds },
    { metricName: `${DELAY}_count`, labels: { account }, value: attempts.delivered },
  ];
}

/** A registry for one scrape. The counting is the outbox's, since it starts before this library is loaded. */
export function metricsOf(status: Status, totals: Map<string, Totals>): Registry {
  const rooms = roomsIn(status);
  const names = new Set([
    ...status.accounts.map(({ name }) => name),
    ...rooms.map(({ account }) => account),
    ...totals.keys(),
  ]);
  const accounts = [...names].map((account) => {
    const own = rooms.filter((room) => room.account === account);
    const troubled = own.filter(({ problem }) => problem).length;
    return { account, troubled, ...totalOf(own), counted: totals.get(account) ?? new Totals() };
  });
  const gauge = (name: string, help: string, read: (figures: (typeof accounts)[number]) => number) =>
    metric(
      'gauge',
      name,
      help,
      accounts.map((one) => ({ labels: { account: one.account }, value: read(one) })),
    );
  const age = ({ oldest_waiting_at: at }: Queue) => (at === undefined ? 0 : Math.max(0, Date.now() - at) / 1000);
  const online = status.accounts.map(({ name, platform, online }) => ({
    labels: { account: name, platform },
    value: Number(online),
  }));
  const attempts = accounts.flatMap(({ account, counted }) =>
    Object.entries(counted.attempts).map(([outcome, value]) => ({ labels: { account, outcome }, value })),
  );
  const delays = accounts.flatMap(({ account, counted }) => delaySamples(account, counted));
  const { user, system } = process.cpuUsage();
  const metrics = [
    metric('gauge', 'roomspan_account_online', 'Whether the account is connected.', online),
    gauge('roomspan_rooms_with_problems', 'Rooms that cannot be written to, or are far behind.', (one) => one.troubled),
    gauge(
      'roomspan_deliveries_waiting',
      'The backlog: deliveries that are stored and not finished.',
      (one) => one.waiting,
    ),
    gauge('roomspan_oldest_waiting_seconds', 'How long the oldest waiting delivery has waited.', age),
    gauge('roomspan_dead_letters', 'Refused deliveries that are kept.', (one) => one.dead_letters),
    metric('counter', 'roomspan_delivery_attempts_total', 'Attempts at a delivery, by how they ended.', attempts),
    metric('histogram', DELAY, 'From storing a delivery until the platform had all of it.', delays),
    ...(status.nodes
      ? [metric('gauge', 'roomspan_nodes', 'Nodes that run on the database.', [{ value: status.nodes.length }])]
      : []),
    metric('gauge', 'process_start_time_seconds', 'When the process started.', [
      { value: performance.timeOrigin / 1000 },
    ]),
    metric('gauge', 'process_resident_memory_bytes', 'Resident memory.', [{ value: process.memoryUsage.rss() }]),
    metric('counter', 'process_cpu_seconds_total', 'Processor time used.', [{ value: (user + system) / 1e6 }]),
  ];
  // The library's way to a registry from finished figures; its histograms only take single observations.
  return AggregatorRegistry.aggregate([metrics]);
}
