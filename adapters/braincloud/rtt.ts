import { z } from 'zod';
import { type Context, Id, parseJson, Socket, Unavailable, warnOfFrame } from '../../src/kit/index.js';
import type { Profile } from './dialects.js';
import { PEER } from './reasons.js';
import type { Session } from './session.js';
import type { Settings } from './settings.js';

const Registration = z.object({
  endpoints: z.array(
    z.object({ protocol: z.string(), host: z.string(), port: z.number(), ssl: z.boolean().nullish() }),
  ),
  auth: z.record(z.string(), Id),
});
type Registration = z.infer<typeof Registration>;

const Frame = z.object({ service: z.string(), operation: z.string(), data: z.unknown().optional() });
export type Frame = z.infer<typeof Frame>;
const Connected = z.object({ heartbeatSeconds: z.number().min(0.1).max(3600) });
const Disconnected = z.object({ reason: z.string() });

export function register(session: Session): Promise<Registration> {
  const operation = session.dialect.isServer ? 'REQUEST_SYSTEM_CONNECTION' : 'REQUEST_CLIENT_CONNECTION';
  return session.call('rttRegistration', operation, {}, Registration);
}

/** The address holds a secret, so it is encrypted wherever the API is. */
function addressOf({ endpoints, auth }: Registration, { api_url }: Settings): string {
  const addresses = endpoints
    .filter(({ protocol, ssl }) => protocol === 'ws' && (ssl || api_url.startsWith('http:')))
    .map(({ ssl, host, port }) => `${ssl ? 'wss' : 'ws'}://${host}:${port}/?${new URLSearchParams(auth)}`);
  const address = addresses.find((candidate) => URL.canParse(candidate) && !candidate.includes('#'));
  if (!address) throw new Unavailable(`${PEER} names no WebSocket that can be used`);
  return address;
}

interface Options {
  settings: Settings;
  context: Context;
  session: Session;
  profile: Profile;
  registration: Registration;
  /** Throws if the event is not as brainCloud describes it. */
  receive(frame: Frame): void;
}

/** Opens the socket for events, and resolves once channels can be subscribed to. */
export function openRtt({ settings, context, session, profile, registration, receive }: Options, until: AbortSignal) {
  const { auth } = registration;
  const { profileId, sessionId } = profile;
  const system = { protocol: 'ws', platform: 'WEB' };
  let onConnect = () => {};
  const socket: Socket = new Socket({
    peer: PEER,
    until,
    url: addressOf(registration, settings),
    greeting: {
      service: 'rtt',
      operation: 'CONNECT',
      data: { appId: settings.app_id, profileId, sessionId, system, auth },
    },
    ping: { service: 'rtt', operation: 'HEARTBEAT', data: null },
    isPingUnanswered: true,
    closed: context.lost,
    unreadable: warnOfFrame(context.log),
    receive: (bytes) => {
      const frame = Frame.parse(parseJson(String(bytes)));
      if (frame.service !== 'rtt') {
        receive(frame);
      } else if (frame.operation === 'CONNECT') {
        const seconds = Connected.safeParse(frame.data).data?.heartbeatSeconds;
        if (seconds) socket.pingEvery(seconds * 1000);
        onConnect();
      } else if (frame.operation === 'DISCONNECT') {
        const reason = Disconnected.safeParse(frame.data).data?.reason ?? 'no reason given';
        socket.end(new Unavailable(`${PEER} disconnects: ${session.harmless(reason, ...Object.values(auth))}`));
      }
    },
  });
  return new Promise<void>((resolve, reject) => {
    onConnect = resolve;
    socket.ended.addEventListener('abort', () => reject(socket.ended.reason));
  });
}
