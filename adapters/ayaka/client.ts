import { z } from 'zod';
import {
  CLOCK_MARGIN_MS,
  type Client,
  type Context,
  type Draft,
  escapedPath,
  Id,
  type Place,
  type Posted,
  type Removal,
  type Rest,
  Socket,
  type TreeMessage,
  type User,
  warnOfFrame,
  withCure,
} from '../../src/kit/index.js';
import { frameReader } from './frames.js';
import { Guilds } from './guilds.js';
import { AyakaMessage, AyakaUser } from './objects.js';
import { toAyakaText } from './outbound.js';
import { Receiver } from './receiver.js';
import { ayakaRest, BAD_TOKEN, PEER } from './rest.js';
import type { Settings } from './settings.js';

const CLOSE_CODES = new Map([
  [4002, `closed its gateway: ${BAD_TOKEN}, and check that gateway_url belongs to api_url`],
  [4003, 'has no room on its gateway now'],
]);
const Sent = AyakaMessage.pick({ _id: true, created_at: true });

export class AyakaClient implements Client {
  readonly guilds: Guilds;
  private readonly rest: Rest;
  private readonly receiver: Receiver;

  constructor(
    private readonly settings: Settings,
    private readonly context: Context,
  ) {
    this.rest = ayakaRest(settings, context);
    this.guilds = new Guilds(this.rest);
    this.receiver = new Receiver(context, this.guilds);
  }

  async connect(ended: AbortSignal): Promise<User> {
    const self = await this.rest
      .call('GET', '/users/@me', AyakaUser)
      .catch(withCure('check api_url, which has no /v3'));
    ended.throwIfAborted();
    this.receiver.selfId = self.id;
    this.guilds.joined.clear();
    this.guilds.forget();
    await this.listen(ended);
    return self;
  }

  locate(channel: string): Promise<Place | undefined> {
    return this.guilds.locate(channel);
  }

  /** The server counts calls by route, whatever their channel. */
  async post({ channel, content }: Draft): Promise<Posted> {
    const call = { json: { content: toAyakaText(content) }, bucket: 'create message' };
    const sent = await this.rest
      .call('POST', escapedPath`/channels/${channel}/messages/create`, Sent, call)
      .catch(withCure("check the channel's id, and that the user is in its guild and may send messages"));
    return { id: sent._id, createdAt: sent.created_at };
  }

  /** There is no history, so only an echo can tell. */
  async findPosted({ channel, content }: Draft, since: number): Promise<Posted[]> {
    const echoes = this.receiver.echoes.late(channel, toAyakaText(content));
    return echoes.filter(({ createdAt }) => createdAt >= since - CLOCK_MARGIN_MS);
  }

  async remove({ channel, messageId }: Removal): Promise<void> {
    await this.rest
      .send('DELETE', escapedPath`/channels/${channel}/messages/${messageId}`, { bucket: 'delete message' })
      .catch(withCure('the user needs manage_messages, even for its own', 'forbidden'));
  }

  async message(channel: string, id: string): Promise<TreeMessage> {
    const path = escapedPath`/channels/${channel}/messages/${id}`;
    return this.receiver.convert(await this.rest.call('GET', path, AyakaMessage, { bucket: 'get message' }));
  }

  async friends(): Promise<{ user: User }[]> {
    const ids = await this.rest.call('GET', '/ui/friends', z.array(Id));
    return ids.map((id) => ({ user: { id, name: this.guilds.names.get(id) } }));
  }

  /** Resolves at READY, for which the server takes 9 seconds. Events come before it, too. */
  private listen(ended: AbortSignal): Promise<void> {
    const { context, settings } = this;
    const read = frameReader(settings.encoding);
    return new Promise((resolve, reject) => {
      new Socket({
        peer: PEER,
        until: ended,
        url: settings.gateway_url,
        greeting: { session_id: settings.token, encoding: settings.encoding },
        ping: { t: 'HEARTBEAT', s: '' },
        hints: { codes: CLOSE_CODES, refused: 'for its gateway; check gateway_url' },
        closed: (cause) => {
          reject(cause);
          context.lost(cause);
        },
        receive: (frame) => {
          const { t: type, d: data } = read(frame);
          return type === 'READY' ? resolve() : this.receiver.receive(type, data);
        },
        unreadable: warnOfFrame(context.log),
      });
    });
  }
}
