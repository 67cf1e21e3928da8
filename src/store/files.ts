import { z } from 'zod';
import { column, type Sql } from './database.js';

const Row = z.object({
  id: column.id,
  type: z.string(),
  name: column.optional(z.string()),
  size: column.number /** Set for a cached copy. */,
  fetchedAt: column.optional(column.number),
});
export type StoredFile = z.infer<typeof Row>;

const Chunk = z.object({ bytes: z.instanceof(Buffer) });

/**
 * Files, in chunks. One has no key until it is whole. An upload expires unless a message holds it, and a cached copy
 * goes when its room is needed.
 */
export class Files {
  constructor(private readonly sql: Sql) {}

  async find(key: string): Promise<StoredFile | undefined> {
    return (
      await this.sql.all(Row, 'SELECT id, type, name, size, fetched_at AS "fetchedAt" FROM files WHERE key = ?', key)
    )[0];
  }

  async chunk(id: bigint, position: number): Promise<Buffer | undefined> {
    const statement = 'SELECT bytes FROM file_chunks WHERE file_id = ? AND position = ?';
    return (await this.sql.all(Chunk, statement, id, position))[0]?.bytes;
  }

  async addChunk(
    { id, type, name }: Pick<StoredFile, 'id' | 'type' | 'name'>,
    position: number,
    bytes: Buffer,
    expiresAt: number,
  ) {
    await this.sql.run(
      'INSERT INTO files (id, type, name, size, expires_at) VALUES (?, ?, ?, ?, ?) ON CONFLICT (id) DO UPDATE SET size = files.size + excluded.size',
      id,
      type,
      name ?? null,
      bytes.length,
      expiresAt,
    );
    await this.sql.run('INSERT INTO file_chunks (file_id, position, bytes) VALUES (?, ?, ?)', id, position, bytes);
  }

  /** If a file has this key already, that one stays and lives as long as a new one would. */
  async finish(id: bigint, key: string, expiresAt: number): Promise<void> {
    if (await this.find(key)) await this.remove(id);
    else await this.sql.run('UPDATE files SET key = ? WHERE id = ?', key, id);
    await this.sql.run('UPDATE files SET expires_at = ? WHERE key = ? AND expires_at IS NOT NULL', expiresAt, key);
    await this.sql.run('UPDATE files SET held_at = ? WHERE key = ? AND held_at IS NOT NULL', Date.now(), key);
  }

  /** Replaces the `stale` copy. One that another node has added meanwhile may be in use, so that one stays and is given. */
  async finishCached(file: StoredFile, key: string, now: number, stale?: bigint): Promise<StoredFile> {
    const earlier = await this.find(key);
    if (earlier && earlier.id !== stale) {
      await this.remove(file.id);
      return earlier;
    }
    if (earlier) await this.remove(earlier.id);
    const statement = 'UPDATE files SET key = ?, expires_at = NULL, fetched_at = ?, used_at = ? WHERE id = ?';
    await this.sql.run(statement, key, now, now, file.id);
    return file;
  }

  async touch(id: bigint, usedAt: number, fetchedAt: number): Promise<void> {
    await this.sql.run('UPDATE files SET used_at = ?, fetched_at = ? WHERE id = ?', usedAt, fetchedAt, id);
  }

  /** Drops the cached copy that has gone unused for longest, if all together are too large. False if they are not. */
  async shrinkCache(maxBytes: number): Promise<boolean> {
    const cached = 'FROM files WHERE used_at IS NOT NULL';
    const statement = `SELECT id ${cached} AND (SELECT sum(size) ${cached}) > ? ORDER BY used_at LIMIT 1`;
    const [oldest] = await this.sql.all(Row.pick({ id: true }), statement, maxBytes);
    if (oldest) await this.remove(oldest.id);
    return oldest !== undefined;
  }

  async forget(key: string): Promise<void> {
    const file = await this.find(key);
    if (file) await this.remove(file.id);
  }

  /** False if there is no such file. */
  async keep(key: string): Promise<boolean> {
    return (await this.sql.count('UPDATE files SET expires_at = NULL, held_at = ? WHERE key = ?', Date.now(), key)) > 0;
  }

  async remove(id: bigint): Promise<void> {
    await this.sql.run('DELETE FROM file_chunks WHERE file_id = ?', id);
    await this.sql.run('DELETE FROM files WHERE id = ?', id);
  }

  /** Drops a file that has expired, or was last used before `usedBefore`. Gives how many went: one or none. */
  async forgetOne(now: number, usedBefore: number): Promise<number> {
    const statement = 'SELECT id FROM files WHERE expires_at < ? OR held_at < ? OR used_at < ? LIMIT 1';
    const expired = await this.sql.all(Row.pick({ id: true }), statement, now, usedBefore, usedBefore);
    for (const { id } of expired) await this.remove(id);
    return expired.length;
  }
}
