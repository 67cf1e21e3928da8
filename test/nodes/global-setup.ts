import { startPostgres } from '../live/postgres.js';

export default async function setup({ provide }: any) {
  const { url, psql, stop } = await startPostgres();
  provide('postgres', url);
  provide('psql', psql);
  return stop;
}
