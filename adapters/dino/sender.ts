import { z } from 'zod';
import {
  type Draft,
  Echoes,
  messageOf,
  OutcomeUnknown,
  ownSince,
  type Posted,
  Refused,
  type Removal,
  Unavailable,
} from '../../src/kit/index.js';
import type { Api } from './api.js';
import type { History } from './history.js';
import { type DinoMessage, LiveMessage } from './inbound.js';
import { type Link, NotInRoom, PEER } from './link.js';
import { encode, toBody } from './outbound.js';
import type { Rooms } from './rooms.js';
import type { Settings } from './settings.js';

/** Dino strips white space, by Python's measure, from the ends of names and of what history shows. */
const markOf = (name: string | undefined, body: string) =>
  JSON.stringify([name, body].map((text) => text?.replace(/[\s\p{Cc}]/gu, '')));

const postedOf = ({ id, createdAt }: DinoMessage): Posted => ({ id, createdAt });

/** Posts and deletes. The account's own words go through the socket; only the REST server takes another name. */
export class Sender {
  private readonly echoes = new Echoes(PEER);

  constructor(
    private readonly link: Link,
    private readonly api: Api | undefined,
    private readonly rooms: Rooms,
    private readonly history: History,
    private readonly settings: Settings,
  ) {}

  async post(draft: Draft): Promise<Posted> {
    const { api, link, rooms } = this;
    const { channel: room, voice } = draft;
    const { name, body } = this.wordsOf(draft);
    // Outside the room there would be no echo.
    await rooms.enter(room).catch((error: unknown) => {
      throw error instanceof OutcomeUnknown ? new Unavailable(error.message) : error;
    });
    if (!api || !voice.showsAuthor) return this.say(room, body);
    const json = {
      user_id: this.settings.user_id,
      user_name: encode(name),
      object_type: 'room',
      target_id: room,
      target_name: encode(rooms.names.get(room) ?? ''),
      content: encode(body),
      persist: true,
    };
    return this.echoes.post(room, markOf(name, body), () => api.order('POST', '/send', json), link.ended);
  }

  heard(room: string, message: DinoMessage): void {
    this.echoes.heard({ ...postedOf(message), channel: room, mark: markOf(message.user.name, message.body) });
  }

  async find(draft: Draft, since: number): Promise<Posted[]> {
    const { name, body } = this.wordsOf(draft);
    const mark = markOf(name, body);
    const stored = (await ownSince(this.history, draft.channel, since)).filter(
      (entry) => entry.user.id === this.settings.user_id && markOf(entry.user.name, entry.body) === mark,
    );
    return [...stored.map(postedOf), ...this.echoes.late(draft.channel, mark)];
  }

  async remove({ channel, messageId }: Removal): Promise<void> {
    const request = { verb: 'delete', target: { id: channel }, object: { id: messageId } };
    await this.link.ask('delete', request, z.unknown()).catch((error: unknown) => {
      if (!messageOf(error).includes("no attribute 'get_message'")) throw error;
      throw new Refused('forbidden', `${PEER} cannot delete from Cassandra while sender_can_delete is on; turn it off`);
    });
  }

  private async say(room: string, body: string): Promise<Posted> {
    const request = { verb: 'send', target: { id: room, objectType: 'room' }, object: { content: encode(body) } };
    return this.link.ask('message', request, LiveMessage).then(postedOf, (error: unknown) => {
      if (error instanceof NotInRoom) this.rooms.lose(room);
      throw error;
    });
  }

  private wordsOf({ voice, author, content }: Draft) {
    const name = voice.showsAuthor && author ? author.name : this.settings.name;
    return { name, body: toBody(content, this.settings.content) };
  }
}
