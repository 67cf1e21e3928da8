import { z } from 'zod';
import { column, type Sql } from './database.js';
import { IS_NEEDED } from './message-files.js';

const Row = z.object({
  id: column.id,
  type: z.string(),
  name: column.optional(z.string()),
  size: column.number,
  /** Set for a cached copy. */
  fetchedAt: column.optional(column.number),
});
export type StoredFile = z.infer<typeof Row>;

const Id = Row.pick({ id: true });
const Chunk = z.object({ bytes: z.instanceof(Buffer) });

/** The `expires_at` of a file that is removed, and whose chunks are still to be deleted. */
const REMOVED = -1;
/** SQLite overwrites what it deletes, with the process standing still: about 7 ms for each chunk. */
const CHUNKS_ERASED_AT_ONCE = 2;

/**
 * Files, in chunks. One has no key until it is whole. An upload expires unless a message holds it, and a cached copy
 * goes when its room is needed.
 */
export class Files {
  constructor(
    private readonly sql: Sql,
    /** Called when there are chunks to erase. */
    private readonly removed: () => void,
  ) {}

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
    await this.sql.run(
      'UPDATE files SET used_at = ?, fetched_at = ? WHERE id = ? AND key IS NOT NULL',
      usedAt,
      fetchedAt,
      id,
    );
  }

  async cachedBytes(): Promise<number> {
    const statement = 'SELECT CAST(coalesce(sum(size), 0) AS BIGINT) AS size FROM files WHERE used_at IS NOT NULL';
    return (await this.sql.all(Row.pick({ size: true }), statement))[0]?.size ?? 0;
  }

  /** Removes the cached copy that has gone unused for longest. False if there is none. */
  evictOne(which: 'unneeded' | 'any', spared = 0n): Promise<boolean> {
    const condition = which === 'unneeded' ? `AND NOT ${IS_NEEDED}` : '';
    return this.removeFirst(`used_at IS NOT NULL AND id <> ? ${condition} ORDER BY used_at`, spared);
  }

  async forget(key: string): Promise<void> {
    const file = await this.find(key);
    if (file) await this.remove(file.id);
  }

  /** False if there is no such file. */
  async keep(key: string): Promise<boolean> {
    return (await this.sql.count('UPDATE files SET expires_at = NULL, held_at = ? WHERE key = ?', Date.now(), key)) > 0;
  }

  /** From now on nothing finds the file. Its chunks go later, through `eraseSome`. */
  async remove(id: bigint): Promise<undefined> {
    const cleared = 'key = NULL, name = NULL, used_at = NULL, held_at = NULL';
    await this.sql.run(`UPDATE files SET ${cleared}, expires_at = ${REMOVED} WHERE id = ?`, id);
    this.removed();
  }

  /** Deletes a few chunks of a removed file, and with the last of them its row. False if there is no such file. */
  async eraseSome(): Promise<boolean> {
    const [file] = await this.sql.all(Id, `SELECT id FROM files WHERE expires_at = ${REMOVED} LIMIT 1`);
    if (!file) return false;
    const { id } = file;
    const chunks = 'SELECT position FROM file_chunks WHERE file_id = ?';
    const first = `${chunks} ORDER BY position LIMIT ${CHUNKS_ERASED_AT_ONCE}`;
    await this.sql.run(`DELETE FROM file_chunks WHERE file_id = ? AND position IN (${first})`, id, id);
    await this.sql.run(`DELETE FROM files WHERE id = ? AND NOT EXISTS (${chunks})`, id, id);
    return true;
  }

  /** Removes a file that has expired, or that no delivery needs and was last used before `usedBefore`. False if none. */
  async pruneOne(now: number, usedBefore: number): Promise<boolean> {
    return (
      (await this.removeFirst(`expires_at > ${REMOVED} AND expires_at < ? AND NOT ${IS_NEEDED}`, now)) ||
      (await this.removeFirst(`held_at < ? AND NOT ${IS_NEEDED}`, usedBefore)) ||
      this.removeFirst(`used_at < ? AND NOT ${IS_NEEDED}`, usedBefore)
    );
  }

  private async removeFirst(condition: string, value: number | bigint): Promise<boolean> {
    const [file] = await this.sql.all(Id, `SELECT id FROM files WHERE ${condition} LIMIT 1`, value);
    if (file) await this.remove(file.id);
    return file !== undefined;
  }
}
