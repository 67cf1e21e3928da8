import { isRefusal, Refused } from '../../src/kit/index.js';
import { CALLS } from './calls.js';
import type { Hrpc } from './hrpc.js';
import type { Settings } from './settings.js';

/** Goes through the server's dialogue: the choice to log in, and then its form. */
export async function logIn(hrpc: Hrpc, { login, password = '', token, user_id }: Settings) {
  if (token && user_id) return { userId: user_id, token };
  try {
    const { auth_id } = await hrpc.call(CALLS.beginAuth, {});
    await hrpc.call(CALLS.nextStep, { auth_id });
    const { step } = await hrpc.call(CALLS.nextStep, { auth_id, choice: { choice: 'login' } });
    const fields = step?.form?.fields.map(({ type }) =>
      type === 'password' ? { bytes: Buffer.from(password) } : { string: login },
    );
    const session = fields && (await hrpc.call(CALLS.nextStep, { auth_id, form: { fields } })).step?.session;
    if (session) return { userId: session.user_id, token: session.session_token };
  } catch (error) {
    if (!isRefusal(error)) throw error;
    const keys = error.reason === 'forbidden' ? 'login and password' : 'api_url';
    throw new Refused(error.reason, `logging in failed; check ${keys} (${error.message})`);
  }
  throw new Refused(
    'forbidden',
    'the server asks for more than an email address and a password; use token and user_id',
  );
}
