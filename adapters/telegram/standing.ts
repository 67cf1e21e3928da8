import { z } from 'zod';
import { type Context, pause, Refused, Unavailable, unlessRefused } from '../../src/kit/index.js';
import type { BotApi } from './api.js';
import type { Directory } from './directory.js';
import { Expelled, Upgraded } from './failures.js';
import { addressOf, isBasicGroup, roomOf } from './ids.js';
import { type Chat, isAdministrator, isPresent, Member, TelegramUser } from './objects.js';

const LOOK_AGAIN_MS = 50;
export const NO_REACTIONS = 'the bot hears of reactions only once it is an administrator';
export const PRIVACY_MODE =
  'the bot is in privacy mode, so it hears only commands and replies to itself; make it an administrator of the ' +
  'group, or send /setprivacy to @BotFather, choose Disable, and then remove the bot from the group and add it again';

export const Bot = TelegramUser.extend({ can_read_all_group_messages: z.boolean().optional() });

export function requireUsable(chat: Chat, topic: string | undefined, bot: Member): void {
  if (!isPresent(bot)) throw new Refused('forbidden', 'the bot is not in this chat; add it');
  if (topic && !chat.is_forum) throw new Refused('not_found', 'this chat has no topics; name it by its id alone');
}

/** Which chat a name means today, and whether it can be bridged: groups are upgraded, and bots removed or deaf. */
export class Standing {
  bot: z.infer<typeof Bot> | undefined;
  private readonly reported = new Set<string>();

  constructor(
    private readonly api: BotApi,
    private readonly directory: Directory,
    private readonly context: Context,
  ) {}

  /** Only a bridged group gives way to its successor. */
  async resolve(name: string): Promise<string> {
    const room = roomOf(addressOf(name));
    const mayHaveMoved = isBasicGroup(room) && this.context.isBridged(name);
    return (mayHaveMoved ? await this.context.state.get(`successor/${room}`, z.string()) : undefined) ?? room;
  }

  async join(room: string): Promise<void> {
    const { chat: id, topic } = addressOf(room);
    const chat = await this.directory.fetchChat(id);
    if (chat.type === 'private') return;
    const member = await this.following(room, () => this.membership(id));
    requireUsable(chat, topic, member);
    if (isAdministrator(member) || this.reported.has(id)) return;
    this.reported.add(id);
    if (!this.bot?.can_read_all_group_messages) this.context.log.warn(`${id}: ${PRIVACY_MODE}`);
    else this.context.log.info(`${id}: ${NO_REACTIONS}`);
  }

  /** Runs a call to a room. If a bridged one turns out to have moved, or to have lost the bot, its messages wait. */
  writing<T>(room: string, call: () => Promise<T>): Promise<T> {
    return this.following(room, call).catch((error: unknown) => {
      if (!(error instanceof Expelled) || !this.context.isBridged(room)) throw error;
      this.context.roomLost(room);
      throw new Unavailable(error.message);
    });
  }

  /** Finds the upgrades that happened so long ago that no update tells of them. */
  async review(signal: AbortSignal): Promise<void> {
    for (const room of this.context.bridged().filter(isBasicGroup)) {
      const look = this.membership(room).catch((error: unknown) =>
        error instanceof Upgraded ? this.follow(room, error.successor) : Promise.reject(error),
      );
      await unlessRefused<unknown>(look);
    }
    await this.settled(signal);
  }

  async follow(group: string, successor: string): Promise<void> {
    const { state, log, isBridged, roomLost, retryRooms } = this.context;
    if (!isBridged(group)) return;
    if ((await state.get(`successor/${group}`, z.string())) !== successor) {
      await state.set(`successor/${group}`, successor);
      log.info(`${group} has become a supergroup, and its bridges move to ${successor}`);
      retryRooms();
    }
    roomLost(group);
  }

  /** Resolves once the core knows each bridged room by its present id. Until then, a message from it would not cross. */
  async settled(signal: AbortSignal): Promise<void> {
    const { bridged, roomLost } = this.context;
    for (const room of bridged()) {
      while (bridged().includes(room) && (await this.resolve(room)) !== room) {
        signal.throwIfAborted();
        roomLost(room);
        await pause(LOOK_AGAIN_MS, signal);
      }
    }
  }

  /** The bot has been added, removed, promoted or restricted. */
  changed(chat: string): void {
    this.reported.delete(chat);
    this.context.retryRooms();
    for (const room of this.roomsIn(chat)) this.context.roomLost(room);
  }

  roomsIn(chat: string): string[] {
    return this.context.bridged().filter((room) => addressOf(room).chat === chat);
  }

  /** Unlike `getChat`, this fails for a group that has been upgraded, and names its successor. */
  private membership(chat_id: string): Promise<Member> {
    return this.api.call('getChatMember', { chat_id, user_id: this.bot?.id ?? '' }, Member);
  }

  private following<T>(room: string, call: () => Promise<T>): Promise<T> {
    return call().catch(async (error: unknown) => {
      if (!(error instanceof Upgraded) || !this.context.isBridged(room)) throw error;
      await this.follow(room, error.successor);
      throw new Unavailable(error.message);
    });
  }
}
