import type { Context } from '../adapter/contract.js';
import { OutcomeUnknown, UploadFailed } from '../base/failures.js';
import { Recent } from '../base/recent.js';
import type { Tenure } from '../store/tenure.js';

/** One account's `Context.upload`. The node may have been frozen during an upload, so the tenure is confirmed after it. */
export function uploader(tenure: Tenure): Context['upload'] {
  const uploaded = new Recent<string>(1000);
  return async (key, upload) => {
    try {
      const id = (key === undefined ? undefined : uploaded.get(key)) ?? (await upload());
      if (key !== undefined) uploaded.set(key, id);
      await tenure.confirm();
      return id;
    } catch (error) {
      throw error instanceof OutcomeUnknown ? new UploadFailed(error.message) : error;
    }
  };
}
