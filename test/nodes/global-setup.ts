import { startPostgres } from '../live/postgres.js';

export default async function setup({ provide }: any) {
  // Each test creates a database, and none outlives the machine.
  const { url, psql, stop } = await startPostgres({ syncs: false });
  provide('postgres', url);
  provide('psql', psql);
  return stop;
}
