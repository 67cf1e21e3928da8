import express from 'express';
import { serve } from '../../support/basics.js';
import { Faults } from '../faults.js';
import { readForm } from '../forms.js';
import { serveSockets } from '../sockets.js';
import { wire } from './wire.js';
import { BOT, CHANNEL, GUILD, harmonyWorld, Refusal, refuse } from './world.js';

export const HARMONY = { platform: 'harmony', userId: BOT };
export const ROOM = `${GUILD}/${CHANNEL}`;
export const PASSWORD = 'pässword of the bridge';
const EMAIL = 'bridge@example.org';

const SERVICES = { Auth: /^(BeginAuth|NextStep)$/, Profile: /Profile/, Emote: /Emote/, Chat: /./ };
const pathOf = (method: string) => {
  const [service] = Object.entries(SERVICES).find(([, methods]) => methods.test(method));
  return `/protocol.${service.toLowerCase()}.v1.${service}Service/${method}`;
};

/** The answer of a method that is called too often. */
export const limited = (retry_after: number) => ({
  status: 429,
  body: { identifier: 'hrpc.resource-exhausted', details: wire.encode('RetryInfo', { retry_after }) },
});

/** A Harmony homeserver that behaves as Scherzo does. Its rate limits come only as faults. */
export async function startHarmony() {
  const faults = new Faults();
  const sessions = new Map<string, string>();
  const dialogues = new Map<string, 'choice' | 'form'>();
  const streams = new Set<any>();
  const state = { logins: 0, isLagging: false };
  const send = (frame: Buffer) => {
    for (const socket of streams) socket.send(frame);
  };
  const broadcast = (event: object) =>
    state.isLagging || send(Buffer.concat([Buffer.of(0), wire.encode('StreamEventsResponse', event)]));
  const world = harmonyWorld(broadcast);

  const auth = {
    BeginAuth() {
      const auth_id = `dialogue${dialogues.size}`;
      dialogues.set(auth_id, 'choice');
      return { auth_id };
    },
    NextStep({ auth_id, choice, form }: any) {
      const step = dialogues.get(auth_id) ?? refuse('h.bad-auth-id');
      if (!choice && !form) return { step: { choice: { options: ['login', 'register', 'other-options'] } } };
      if (step === 'choice' ? choice?.choice !== 'login' : !form) refuse('h.bad-auth-choice');
      dialogues.set(auth_id, 'form');
      if (choice) return { step: { form: { fields: ['email', 'password'].map((name) => ({ name, type: name })) } } };
      const [email, password] = [form.fields[0]?.string, form.fields[1]?.bytes];
      if (email === undefined || !password) refuse('h.missing-form');
      if (email !== EMAIL || String(password) !== PASSWORD)
        refuse('h.bad-password\nh.bad-email', `invalid credentials for email ${email}`);
      const session_token = `session-token-${++state.logins}`;
      sessions.set(session_token, BOT);
      return { step: { session: { user_id: BOT, session_token } } };
    },
  };

  const app = express();
  for (const [method, handle] of Object.entries<any>({ ...auth, ...world.methods })) {
    app.post(
      pathOf(method),
      express.raw({ type: () => true, limit: '10mb' }),
      (request, response, next) => {
        // Faults answer through `json`.
        response.json = (body) =>
          response
            .set({ 'content-type': 'application/hrpc', 'hrpc-version': '1' })
            .end(wire.encode(response.statusCode < 300 ? `${method}Response` : 'hrpc.v1.Error', body));
        if (request.get('content-type') !== 'application/hrpc')
          return void response.status(400).json({ identifier: 'hrpc.http.bad-unary-request' });
        request.body = wire.decode(`${method}Request`, request.body ?? Buffer.alloc(0));
        next();
      },
      faults.middleware,
      (request, response) => {
        const wasLagging = state.isLagging;
        state.isLagging ||= response.locals.isFaulted === true && method === 'SendMessage';
        try {
          const user = sessions.get(request.get('authorization') ?? '');
          if (!user && !(method in auth)) refuse('h.blank-session', 'invalid-session');
          response.json(handle(request.body, user) ?? {});
        } catch (error) {
          if (!(error instanceof Refusal)) throw error;
          const { identifier, message } = error;
          response.status(identifier === 'hrpc.not-found' ? 404 : 400).json({ identifier, human_message: message });
        } finally {
          state.isLagging = wasLagging;
        }
      },
    );
  }
  app.post('/_harmony/media/upload', readForm, faults.middleware, (request: any, response: any) => {
    // What Scherzo calls JSON here has no quotes round its key.
    const fail = (message: string) => response.status(400).type('text/json').end(`{ message: "${message}" }`);
    const file = response.locals.files.find(({ field }: any) => field === 'file');
    if (!sessions.has(request.get('authorization'))) return fail('invalid-session');
    return file ? response.end(`{ "id": "${world.upload(file.type, file.bytes)}" }`) : fail('missing files');
  });
  app.get('/_harmony/media/download/:id', ({ params }, response) => {
    const file = world.files.get(params.id.replace(/^hmc:\/\/[^/]+\//, ''));
    return file ? response.type(file.type).end(file.bytes) : response.status(404).end();
  });

  const { server, url } = await serve(app);
  const { drop } = serveSockets(
    server,
    (socket, { headers }) => {
      // The token is looked at only after the upgrade.
      if (sessions.has(headers.authorization ?? ''))
        return void streams.add(socket.on('close', () => streams.delete(socket)));
      socket.send(Buffer.concat([Buffer.of(1), wire.encode('hrpc.v1.Error', { identifier: 'h.blank-session' })]));
      socket.close();
    },
    {
      path: pathOf('StreamEvents'),
      verifyClient: ({ req }: any) => req.headers['sec-websocket-protocol']?.split(',')[0] === 'hrpc1',
    },
  );
  const account = { adapter: 'harmony', api_url: url, login: EMAIL, password: PASSWORD, rate_limit: 'off' };
  return { url, account, world, faults, sessions, state, send, broadcast, drop };
}
