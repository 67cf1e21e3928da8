import { describe, expect, test } from 'vitest';
import { CHANNEL, DISCORD, EMOJI, member, PERSON } from '../stand-ins/discord/index.js';
import { STOAT } from '../stand-ins/stoat/index.js';
import { CHANNEL as STOAT_CHANNEL, EMOJI as STOAT_EMOJI, PERSON as STOAT_PERSON } from '../stand-ins/stoat/world.js';
import { eventually } from '../support/basics.js';
import { matrixUser } from '../support/matrix.js';
import { openPlaza, type Venue } from './plaza.js';

const inThread = (root: string, body: string, replyTo?: string) => ({
  msgtype: 'm.text',
  body,
  'm.relates_to': {
    rel_type: 'm.thread',
    event_id: root,
    is_falling_back: !replyTo,
    'm.in_reply_to': { event_id: replyTo ?? root },
  },
});

export function threadCases(venue: Venue) {
  describe('replies, threads and reactions', () => {
    test("a Matrix reply's fallback is dropped, and a typed quote is kept", async () => {
      const { matrix, on, settle } = await openPlaza(venue);
      await matrix.say('> <@a:example.org> lunch?\n\nyes', await matrix.say('lunch?'));
      await matrix.say('> to be or not');
      await settle();
      expect(on.irc()).toEqual(['<Mia> lunch?', '<Mia> (re Mia: lunch?) yes', '<Mia> > to be or not']);
      expect(on.stoat()[1]).toMatchObject({ content: 'yes', replies: [on.stoat()[0]._id] });
    });

    test('a reply keeps its context on IRC, and its author and a link on Discord', async () => {
      const { discord, matrix, find, on, settle } = await openPlaza(venue);
      const { id } = discord.post({ content: 'ship it today?' });
      await matrix.say('no', (await find.matrix('ship it')).event_id);
      await settle();
      expect(on.irc()[1]).toBe('<Mia> (re Discord User: ship it today?) no');
      const { author, avatarUrl, content } = on.discord()[1];
      expect([author.username, typeof avatarUrl, content]).toEqual([
        'Mia',
        'string',
        expect.stringMatching(`/${CHANNEL}/${id}>.*\nno$`),
      ]);
    });

    test('a Discord thread is a thread on Matrix and a label elsewhere, and answers return to it', async () => {
      const { discord, stoat, matrix, relay, find, on, settle } = await openPlaza(venue);
      const thread = discord.openThread('release').id;
      const tagged = discord.post({ channel_id: thread, content: 'tagged' });
      discord.post({ channel_id: discord.openThread('staff', { type: 12 }).id, content: 'private' });
      await settle();
      const [root, copy, ...more] = await on.matrix();
      expect([root.content.body, more]).toEqual(['Thread: release', []]);
      expect(copy.content).toMatchObject(inThread(root.event_id, 'tagged'));
      expect(on.irc()).toEqual(['<Discord User> Thread: \x02release\x02', '<Discord User> [release] tagged']);

      await relay.restart();
      const answer = await matrix.send(inThread(root.event_id, 'thanks'));
      await find.discord('thanks');
      stoat.post({ content: 'from Stoat', replies: [(await find.stoat('tagged'))._id] });
      await matrix.edit(answer, 'thanks!');
      await matrix.react(copy.event_id, '👍');
      discord.edit(tagged.id, 'tagged v2');
      await settle();
      expect(discord.contents(thread)).toEqual([
        'tagged v2',
        'thanks!',
        expect.stringMatching(/tagged.*\nfrom Stoat$/),
      ]);
      expect(discord.reactions).toMatchObject([{ message_id: tagged.id }]);
      expect((await find.matrix('from Stoat')).content).toMatchObject(
        inThread(root.event_id, 'from Stoat', copy.event_id),
      );
      expect((await find.stoat('tagged')).content).toBe('\\[release] tagged v2');
      await matrix.redact(answer);
      await relay.as(DISCORD).post(thread, 'from a program');
      await settle();
      expect(discord.contents(thread)).toHaveLength(3);
      expect((await find.matrix('from a program')).content['m.relates_to'].event_id).toBe(root.event_id);
    });

    test('a thread hangs from the copy of the message that it was started from', async () => {
      const { discord, matrix, find, on, settle } = await openPlaza(venue);
      const { id } = discord.post({ content: 'version 2?' });
      discord.post({ channel_id: discord.openThread('planning', { id }).id, content: 'soon' });
      await settle();
      const [root, copy] = await on.matrix();
      expect([root.content.body, copy.content['m.relates_to'].event_id]).toEqual(['version 2?', root.event_id]);

      const question = await matrix.say('who tests?');
      await matrix.send(inThread(question, 'I do'));
      await settle();
      const opened = (await find.discord('who tests?')).id;
      expect([discord.channel(opened).name, discord.contents(opened), on.irc().at(-1)]).toEqual([
        'who tests?',
        ['I do'],
        '<Mia> [who tests?] I do',
      ]);
      discord.post({ channel_id: opened, content: 'me too' });
      expect((await find.matrix('me too')).content['m.relates_to'].event_id).toBe(question);
    });

    test('where the bot may not open a thread, its messages are labelled', async () => {
      const { discord, matrix, texts, settle } = await openPlaza(venue);
      discord.permissions.delete('CREATE_PUBLIC_THREADS');
      await matrix.send(inThread(await matrix.say('plans'), 'inside'));
      await settle();
      expect((await texts()).discord).toEqual(['plans', '[plans] inside']);
    });

    test('a reaction stays until the last person has taken theirs back, and IRC is told', async () => {
      const { discord, stoat, matrix, homeserver, find, on, settle } = await openPlaza(venue);
      const other = await matrixUser(homeserver.url, 'Max');
      await matrix.moderate('invite', other.id);
      const theirView = await other.join(matrix.id);
      discord.post({ content: 'vote' });
      const { event_id } = await find.matrix('vote');
      const [first, second] = [await matrix.react(event_id, '👍'), await theirView.react(event_id, '👍')];
      await settle();
      await matrix.redact(first);
      await settle();
      const standing = () => [discord.reactions.length, on.stoat()[0].reactions['👍']];
      expect(standing()).toEqual([1, [STOAT.userId]]);
      await theirView.redact(second);
      await settle();
      expect(standing()).toEqual([0, []]);
      expect(on.irc().slice(1)).toEqual(
        ['Mia reacted with 👍 to', 'Max reacted with 👍 to', 'Mia took back 👍 from', 'Max took back 👍 from'].map(
          (act) => `* ${act} Discord User: vote`,
        ),
      );
      expect(stoat.pings).toEqual([]);
    });

    test('a custom reaction is the matching emoji, or else told in words', async () => {
      const { discord, stoat, matrix, find, on, settle } = await openPlaza(venue, {
        rooms: { irc: { as_text: 'off' } },
      });
      const { id } = discord.post({ content: 'vote' });
      stoat.react((await find.stoat('vote'))._id, STOAT_EMOJI);
      await matrix.react((await find.matrix('vote')).event_id, 'lol');
      await settle();
      expect(discord.reactions).toMatchObject([{ message_id: id, emoji: { id: EMOJI } }]);
      expect([on.discord()[1].content, on.irc().length]).toEqual(['\\* Mia reacted with lol to Discord User: vote', 1]);
    });

    test('pins follow in every direction, and come to rest', async () => {
      const { discordServer, discord, stoat, matrix, web, find, on, settle } = await openPlaza(venue);
      const { id } = discord.post({ content: 'rules' });
      await settle();
      const [onStoat, { event_id }, onWeb] = [
        await find.stoat('rules'),
        await find.matrix('rules'),
        await find.web('rules'),
      ];
      const pinned = async () => {
        await settle();
        const [inMatrix, inWeb] = [
          await matrix.state('m.room.pinned_events'),
          await web.call('pin.list', { channel_id: 'lobby' }),
        ];
        return [
          discord.message(id).pinned,
          Boolean(onStoat.pinned),
          inMatrix.pinned.includes(event_id),
          inWeb.data.length > 0,
        ];
      };
      discord.pin(id, true);
      expect(await pinned()).toEqual([true, true, true, true]);
      await matrix.setState('m.room.pinned_events', { pinned: [] });
      expect(await pinned()).toEqual([false, false, false, false]);
      stoat.pin(onStoat._id, true);
      expect(await pinned()).toEqual([true, true, true, true]);
      discord.permissions.delete('PIN_MESSAGES');
      await web.call('pin.delete', { channel_id: 'lobby', message_id: onWeb.id });
      expect(await pinned()).toEqual([true, false, false, false]);
      expect(on.discord()[1].content).toBe('\\* Someone unpinned Discord User: rules');
      discord.edit(id, 'rules!');
      expect(await pinned()).toEqual([true, false, false, false]);
      expect(on.irc().slice(1, 3)).toEqual([
        '* Someone pinned Discord User: rules',
        '* Mia unpinned Discord User: rules',
      ]);
      expect(discordServer.faults.seen(/\/pins\//)).toHaveLength(3);
    });

    test('typing shows on the other platforms, once however often it is reported', async () => {
      const { discordServer, discord, stoat, matrix, mia, settle } = await openPlaza(venue);
      await settle();
      const onDiscord = () => discordServer.faults.seen(/^POST \S+\/typing/).length;
      await mia.call('PUT', `client/v3/rooms/${encodeURIComponent(matrix.id)}/typing/${mia.id}`, {
        typing: true,
        timeout: 5000,
      });
      await eventually(() => onDiscord() > 0 && stoat.typing.length > 0);
      discord.raise('TYPING_START', { channel_id: CHANNEL, user_id: PERSON.id, member: member(PERSON) });
      stoat.raise('ChannelStartTyping', { id: STOAT_CHANNEL, user: STOAT_PERSON._id });
      await settle();
      expect([onDiscord(), stoat.typing[0], stoat.typing.filter((frame) => frame.startsWith('Begin')).length]).toEqual([
        1,
        `BeginTyping ${STOAT_CHANNEL}`,
        1,
      ]);
    });
  });
}
