import { z } from 'zod';
import { type Context, type Download, downloadOf, failureOfStatus, Refused } from '../../src/kit/index.js';
import { type BotApi, PEER } from './api.js';
import type { MessageFile } from './inbound.js';

const LARGEST_DOWNLOAD = 20 * 1024 ** 2;
const KEEP_MS = 30 * 86_400_000;
const FILE_ID = /^[\w-]+$/;
const CONTENT_TYPE = /^\w[\w.+-]{0,60}\/\w[\w.+-]{0,100}$/;

const Located = z.object({ file_path: z.string().optional() });

/** Telegram's own addresses for files hold the token, so each file gets one of Roomspan's. */
export class Files {
  constructor(
    private readonly api: BotApi,
    private readonly context: Context,
  ) {}

  /** A file's id can differ in each report. The first is kept, so that an edit does not seem to bring a new file. */
  async addressOf(file: MessageFile | undefined): Promise<string | undefined> {
    if (!file || file.isOpaque || (file.file_size ?? 0) > LARGEST_DOWNLOAD || !FILE_ID.test(file.file_id)) {
      return undefined;
    }
    const { state, media } = this.context;
    const key = `file/${file.file_unique_id}`;
    const id = (await state.get(key, z.string())) ?? file.file_id;
    await state.set(key, id, KEEP_MS);
    // The file's host does not tell its type.
    const type = CONTENT_TYPE.exec(file.mime_type ?? '')?.[0] ?? 'application/octet-stream';
    return media.internal(`file/${id}/${type}`);
  }

  async download(path: string): Promise<Download> {
    const [, file_id = '', contentType = ''] = /^file\/([^/]+)\/(.+)$/.exec(path) ?? [];
    if (!FILE_ID.test(file_id) || !CONTENT_TYPE.test(contentType))
      throw new Refused('not_found', 'there is no such file');
    const { file_path } = await this.api.call('getFile', { file_id }, Located);
    if (!file_path) throw new Refused('too_large', 'Telegram does not give bots a file of this size');
    if (file_path.startsWith('/')) {
      throw new Refused('forbidden', 'the Bot API server keeps its files on its own disk; run it without --local');
    }
    const response = await this.api.file(file_path);
    if (response.status === 200) return { ...downloadOf(response), contentType };
    response.discard();
    throw failureOfStatus(response.status, `${PEER} answered ${response.status} for a file`);
  }
}
