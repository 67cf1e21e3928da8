import { z } from 'zod';
import { column, type Sql } from './database.js';

const Row = z.object({ id: column.id, type: z.string(), name: column.optional(z.string()), size: column.number });
export type StoredFile = z.infer<typeof Row>;

const Chunk = z.object({ bytes: z.instanceof(Buffer) });

/** Uploaded files, in chunks. A file has no key until it is whole, and expires unless a message holds it. */
export class Files {
  constructor(private readonly sql: Sql) {}

  async find(key: string): Promise<StoredFile | undefined> {
    return (await this.sql.all(Row, 'SELECT id, type, name, size FROM files WHERE key = ?', key))[0];
  }

  async chunk(id: bigint, position: number): Promise<Buffer | undefined> {
    const statement = 'SELECT bytes FROM file_chunks WHERE file_id = ? AND position = ?';
    return (await this.sql.all(Chunk, statement, id, position))[0]?.bytes;
  }

  async addChunk({ id, type, name }: Omit<StoredFile, 'size'>, position: number, bytes: Buffer, expiresAt: number) {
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
  }

  /** False if there is no such file. */
  async keep(key: string): Promise<boolean> {
    return (await this.sql.run('UPDATE files SET expires_at = NULL WHERE key = ?', key)) > 0;
  }

  async remove(id: bigint): Promise<void> {
    await this.sql.run('DELETE FROM file_chunks WHERE file_id = ?', id);
    await this.sql.run('DELETE FROM files WHERE id = ?', id);
  }

  /** Gives how many went: one or none. */
  async forgetOneExpired(now: number): Promise<number> {
    const expired = await this.sql.all(
      Row.pick({ id: true }),
      'SELECT id FROM files WHERE expires_at < ? LIMIT 1',
      now,
    );
    for (const { id } of expired) await this.remove(id);
    return expired.length;
  }
}
