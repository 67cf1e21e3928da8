import { z } from 'zod';
import {
  CLOCK_MARGIN_MS,
  type Context,
  type Draft,
  type Input,
  OutcomeUnknown,
  type Posted,
  pause,
  Recent,
  type Removal,
  Unavailable,
  unlessRefused,
} from '../../src/kit/index.js';
import type { SlackApi } from './api.js';
import { hasCode } from './failures.js';
import type { Files } from './files.js';
import type { SlackHistory } from './history.js';
import { requireTs, Ts, timeOf, tsAt } from './ids.js';
import type { SlackMessage } from './inbound.js';
import type { Login } from './login.js';
import { toBlocks, toFallback } from './outbound.js';

const LONGEST_ICON_URL = 255;
/** Slack scans a file before it shows it. */
const SHARE_WAITS_MS = [100, 400, 1000, 1500, 2000, 5000, 5000, 5000, 10_000];
const KEEP_SHARE_MS = 7 * 24 * 3_600_000;

const postedAs = (id: string): Posted => ({ id, createdAt: timeOf(id) });

function toBody({ content, buttons }: Draft) {
  // With `parse`, an edit would turn a typed @name into a mention.
  return { blocks: toBlocks(content, buttons), text: toFallback(content) || ' ', parse: 'none' };
}

/** Posts, edits and deletes, and finds a post whose answer was lost. */
export class Sender {
  /** The bot's latest messages, as the socket reported them. */
  private readonly echoes = new Recent<{ channel: string; message: SlackMessage }>(200);

  constructor(
    private readonly api: SlackApi,
    private readonly context: Context,
    private readonly login: () => Login,
    private readonly history: SlackHistory,
    private readonly files: Files,
  ) {}

  heard(channel: string, message: SlackMessage): void {
    this.echoes.set(`${channel} ${message.ts}`, { channel, message });
  }

  async post(draft: Draft): Promise<Posted> {
    const { channel, thread, files } = draft;
    try {
      return postedAs(await (files.length > 0 ? this.share(draft) : this.say(draft)));
    } catch (error) {
      if (thread && hasCode(error, 'cannot_reply_to_message', 'restricted_action_non_threadable_channel')) {
        return this.post({ ...draft, thread: undefined });
      }
      // What the operator can mend is no reason to give a message up.
      if (files.length === 0 && hasCode(error, 'missing_scope')) throw new Unavailable(error.message);
      if (!hasCode(error, 'not_in_channel', 'channel_not_found', 'is_archived')) throw error;
      if (!this.context.isBridged(channel)) throw error;
      this.context.roomLost(channel);
      throw new Unavailable(error.message);
    }
  }

  async edit(draft: Input<'message.update'>): Promise<void> {
    await this.api.act('chat.update', { ...toBody(draft), channel: draft.channel, ts: requireTs(draft.messageId) });
  }

  async remove({ channel, messageId }: Removal): Promise<void> {
    await this.api.act('chat.delete', { channel, ts: requireTs(messageId) });
  }

  async findPosted({ channel, thread, key }: Draft, since: number): Promise<Posted[]> {
    const file = await this.context.state.get(`share/${key}`, z.string());
    const shared = file && (await this.messageWith(file, channel));
    if (shared) return [postedAs(shared)];
    const isIt = (message: SlackMessage) => {
      const mark = message.metadata?.event_payload;
      return mark?.key === key && mark.relay === this.context.relay && this.login().wrote(message);
    };
    const oldest = tsAt(since - CLOCK_MARGIN_MS);
    let found = this.echoOf(channel, isIt);
    // A reply to a message that has gone lands in the channel.
    for (const range of thread ? [{ thread, oldest }, { oldest }] : [{ oldest }]) {
      found ??= (await unlessRefused(this.history.read(channel, range, (some) => some.some(isIt))))?.find(isIt)?.ts;
    }
    return found ? [postedAs(found)] : [];
  }

  private async say(draft: Draft): Promise<string> {
    const { channel, thread: thread_ts, key } = draft;
    const metadata = { event_type: 'roomspan_copy', event_payload: { relay: this.context.relay, key } };
    const args = { ...toBody(draft), ...this.speaker(draft), channel, thread_ts, metadata, mrkdwn: false };
    return (await this.api.call('chat.postMessage', args, z.object({ ts: Ts }))).ts;
  }

  /** Such a message takes no metadata, and is made only after the answer. So it is known by its first file. */
  private async share(draft: Draft): Promise<string> {
    const { channel, thread: thread_ts, key, content, buttons } = draft;
    const files: { id: string; title: string }[] = [];
    for (const [index, file] of draft.files.entries()) {
      files.push({ id: await this.files.upload(`${key}/${index}`, file), title: file.name });
    }
    const first = files[0]?.id ?? '';
    await this.context.state.set(`share/${key}`, first, KEEP_SHARE_MS);
    const blocks = toBlocks(content, buttons);
    const args = {
      ...this.speaker(draft),
      channel_id: channel,
      thread_ts,
      files,
      ...(blocks.length > 0 && { blocks }),
    };
    await this.api.act('files.completeUploadExternal', args);
    for (const waitMs of SHARE_WAITS_MS) {
      await pause(waitMs, this.context.stopped);
      if (this.context.stopped.aborted) break;
      // From here on, no failure means that nothing was posted.
      const ts = await this.messageWith(first, channel).catch(() => undefined);
      if (ts) return ts;
    }
    throw new OutcomeUnknown('Slack has taken the files, but has not shown them yet');
  }

  private async messageWith(file: string, channel: string): Promise<string | undefined> {
    const echo = this.echoOf(channel, ({ files }) => files.some(({ id }) => id === file));
    return echo ?? unlessRefused(this.files.messageWith(file, channel));
  }

  private echoOf(channel: string, isIt: (message: SlackMessage) => boolean): string | undefined {
    return [...this.echoes.values()].find((echo) => echo.channel === channel && isIt(echo.message))?.message.ts;
  }

  private speaker({ author, voice, shortAvatarLink }: Draft) {
    if (!author || !voice.showsAuthor) return {};
    const links = [author.avatar && this.context.media.publicLink(author.avatar), shortAvatarLink];
    return { username: author.name, icon_url: links.find((link) => link && link.length <= LONGEST_ICON_URL) };
  }
}
