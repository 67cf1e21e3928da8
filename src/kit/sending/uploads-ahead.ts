import type { Context } from '../../adapter/contract.js';
import { OutcomeUnknown, UploadFailed } from '../../base/failures.js';
import { Recent } from '../../base/recent.js';

/** For platforms that take a file before its message: one that is there is not uploaded again when a send is retried. */
export class UploadsAhead {
  private readonly ids = new Recent<string>(1000);

  constructor(private readonly context: Context) {}

  /** `key` is the same on every attempt. Whatever becomes of the upload, the message is not in doubt. */
  async once(key: string, upload: () => Promise<string>): Promise<string> {
    try {
      const id = this.ids.get(key) ?? (await upload());
      this.ids.set(key, id);
      await this.context.confirmTenure();
      return id;
    } catch (error) {
      throw error instanceof OutcomeUnknown ? new UploadFailed(error.message) : error;
    }
  }
}
