import { buffer } from 'node:stream/consumers';
import {
  type Attachment,
  type Context,
  type Draft,
  isBlank,
  isUnicodeEmoji,
  ownSince,
  type Params,
  type Posted,
  Recent,
  Refused,
  type Removal,
  Unavailable,
} from '../../src/kit/index.js';
import type { Api } from './api.js';
import { isPicture, visibleSigns } from './inbound.js';
import type { Messages } from './messages.js';
import { ChatMessage, type Frame, partnerIn } from './objects.js';
import { toChatMarkdown } from './outbound.js';
import type { Session } from './session.js';
import type { Toggles } from './toggles.js';

const EXTENSIONS = new Map([
  ['image/png', 'png'],
  ['image/jpeg', 'jpg'],
  ['image/gif', 'gif'],
]);
const NOT_OWN = 'only with `operator: true` can Roomspan take back what it did not post on this connection';

/** The id is a number on the wire, and must not become one here. */
const frameAbout = (msgID: string, fields: object) => `{"msgID":${msgID},${JSON.stringify(fields).slice(1)}`;

/** Posts, takes back and reacts. */
export class Sender {
  /** The pictures of a draft whose text is under way. */
  private readonly pictures = new Recent<string[]>(1000);

  constructor(
    private readonly ask: Session['ask'],
    private readonly api: Api,
    private readonly messages: Messages,
    private readonly toggles: Toggles,
    private readonly context: Context,
  ) {}

  /** Each picture is a message of its own. The text goes last, so that finding it proves the whole draft posted. */
  async post({ channel, content, files, key }: Draft): Promise<Posted> {
    if (!files.every(({ contentType }) => EXTENSIONS.has(contentType))) {
      throw new Refused('bad_request', 'BareRTC takes only JPEG, PNG and GIF pictures');
    }
    await this.requireListener(channel);
    const pictures: string[] = [];
    for (const [index, file] of files.entries()) {
      pictures.push(await this.context.upload(`${key}/${index}`, () => this.share(channel, file)));
    }
    this.pictures.set(key, pictures);
    const [first, ...others] = pictures;
    if (first && isBlank(content)) return { id: first, companions: others, createdAt: Date.now() };
    const frame = { action: 'message', channel, message: toChatMarkdown(content) };
    const echo = await this.ask({ frame, isEcho: this.isOwnIn(channel, false) });
    return { id: ChatMessage.parse(echo).msgID, companions: pictures, createdAt: Date.now() };
  }

  async find({ channel, content, key }: Draft, since: number): Promise<Posted[]> {
    const wanted = visibleSigns(toChatMarkdown(content));
    return (await ownSince(this.messages, channel, since))
      .filter(({ html }) => visibleSigns(html) === wanted)
      .map(({ id, createdAt = since }) => ({ id, createdAt, companions: this.pictures.get(key) }));
  }

  async remove({ channel, messageId }: Removal): Promise<void> {
    await this.messages.requireIn(channel, messageId);
    await this.ask({
      frame: frameAbout(messageId, { action: 'takeback' }),
      isEcho: (frame) => frame.action === 'takeback' && frame.msgID === messageId,
      cure: NOT_OWN,
    });
  }

  async react(params: Params<'reaction.delete'>, isOn: boolean): Promise<void> {
    const { channel_id, message_id: msgID, emoji_id: message, user_id } = params;
    const username = this.messages.self().id;
    if (user_id !== undefined && user_id !== username)
      throw new Refused('forbidden', 'only its owner can take it back');
    if (!isUnicodeEmoji(message)) throw new Refused('bad_request', 'emoji_id: must be a Unicode emoji');
    await this.messages.requireIn(channel_id, msgID);
    const toggle = { msgID, username, message };
    if ((await this.toggles.isOn(toggle)) === isOn) return;
    await this.ask({
      frame: frameAbout(msgID, { action: 'react', message }),
      isEcho: (frame) => frame.action === 'react' && frame.msgID === msgID && frame.username === username,
    });
    await this.toggles.set(toggle, isOn);
  }

  /** The server goes by the extension alone. */
  private async share(channel: string, file: Attachment): Promise<string> {
    const bytes = (await buffer(await file.open())).toString('base64');
    const frame = { action: 'file', channel, message: `picture.${EXTENSIONS.get(file.contentType)}`, bytes };
    const cure = 'allow this user pictures, or set `photos: false`';
    return ChatMessage.parse(await this.ask({ frame, isEcho: this.isOwnIn(channel, true), cure })).msgID;
  }

  /** Not by its text, which a filter may have censored. */
  private isOwnIn(channel: string, asPicture: boolean): (frame: Frame) => boolean {
    return (frame) =>
      frame.action === 'message' &&
      frame.channel === channel &&
      frame.username === this.messages.self().id &&
      isPicture(frame.message) === asPicture;
  }

  /** A direct message to someone who is away is echoed like any other, and then dropped. */
  private async requireListener(channel: string): Promise<void> {
    const partner = partnerIn(channel);
    if (partner === undefined || (await this.api.online()).includes(partner)) return;
    throw new Unavailable(`${partner} is not online, and BareRTC keeps no message for later`);
  }
}
