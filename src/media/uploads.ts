import { createHash } from 'node:crypto';
import { Refused } from '../base/failures.js';
import type { StoredFile } from '../store/files.js';
import type { Store } from '../store/store.js';
import { KEEP_UNUSED_MS, type Upload, writeFile } from './chunks.js';
import type { Signer } from './signer.js';

/** The files that only Roomspan has. A key cannot be guessed, and the same file always gets the same one. */
export class Uploads {
  constructor(
    private readonly store: Store,
    private readonly signer: Signer,
  ) {}

  async add(upload: Upload): Promise<string> {
    const hash = createHash('sha256');
    const { id, type, name = '' } = await writeFile(this.store, upload, (chunk) => hash.update(chunk));
    const key = this.signer.sign('file', type, name, hash.digest('hex'));
    await this.store.write(({ files }) => files.finish(id, key, Date.now() + KEEP_UNUSED_MS));
    return key;
  }

  async get(key: string): Promise<StoredFile> {
    const file = await this.store.read.files.find(key);
    if (!file) throw new Refused('not_found', 'there is no such upload, or it has expired');
    return file;
  }
}
