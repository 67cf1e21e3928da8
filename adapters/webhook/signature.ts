import { createHmac } from 'node:crypto';
import { ApiError, isSameSecret } from '../../src/kit/index.js';

/** GitHub signs the body as it sends it, also where that is a form. */
export function requireSignature(secret: string | undefined, body: Buffer, signature: string | undefined): void {
  if (secret === undefined) {
    throw new ApiError('forbidden', 'this hook has no github_secret; set one, and give GitHub the same as its Secret');
  }
  if (!signature) {
    throw new ApiError(
      'forbidden',
      "X-Hub-Signature-256 is missing; give GitHub the hook's github_secret as its Secret",
    );
  }
  if (!isSameSecret(signature, `sha256=${createHmac('sha256', secret).update(body).digest('hex')}`)) {
    throw new ApiError('forbidden', "the signature is wrong; GitHub's Secret must be the hook's github_secret");
  }
}
