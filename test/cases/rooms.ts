import { describe, expect, test } from 'vitest';
import { BOT, member, user } from '../stand-ins/discord/index.js';
import { NEWCOMER, SERVER, member as stoatMember } from '../stand-ins/stoat/world.js';
import { eventually } from '../support/basics.js';
import { ircUser, uniqueName } from '../support/irc.js';
import { MATRIX, matrixUser } from '../support/matrix.js';
import { openPlaza, type Venue } from './plaza.js';

export function roomCases(venue: Venue) {
  describe('rules and rooms', () => {
    test('ignored users, bots and patterns do not cross, nor their edits or reactions', async () => {
      const rules = { ignore: { patterns: ['^!', '(?i)buy coins'] } };
      const rooms = { discord: { ignore: { users: ['77', 'TROLL'], bots: true } }, matrix: { ignore: { bots: true } } };
      const { discord, stoat, matrix, on, settle } = await openPlaza(venue, { rules, rooms });
      const troll = user('78', 'troll', { global_name: 'Friendly' });
      for (const author of [user('77', 'x'), troll, { ...BOT, id: '79' }]) discord.post({ content: 'noise', author });
      for (const content of ['!roll', '**BUY** coins']) discord.post({ content });
      await matrix.send({ msgtype: 'm.notice', body: 'from a bot' });
      const { id } = discord.post({ content: 'fine!' });
      await settle();
      discord.edit(id, 'buy coins');
      discord.react(id, '👍', true, troll);
      stoat.post({ content: 'troll here', masquerade: { name: 'troll' } });
      await settle();
      expect(on.irc()).toEqual(['<Discord User> fine!', '<troll> troll here']);
    });

    test('replacements change the copies and their excerpts, and a runaway pattern stops nothing', async () => {
      const replace = [
        { pattern: 'key-(\\w+)', with: 'key-…' },
        { pattern: '#(\\d+)', with: 'ticket $1' },
        { pattern: '^drop$' },
      ];
      const rooms = { discord: { replace }, stoat: { replace: [{ pattern: '^(a+)+$', with: 'x' }] } };
      const { discord, stoat, relay, on, settle } = await openPlaza(venue, { rooms });
      discord.post({ content: 'drop' });
      discord.post({ content: 'ok', replyTo: discord.post({ content: '**key-abc** fixes #12' }).id });
      await settle();
      stoat.post({ content: `${'a'.repeat(60)}b` });
      await settle();
      expect(on.irc()).toEqual([
        '<Discord User> \x02key-…\x02 fixes ticket 12',
        '<Discord User> (re Discord User: key-… fixes ticket 12) ok',
        `<Stoat User> ${'a'.repeat(60)}b`,
      ]);
      expect([(await on.web()).length, relay.log()]).toEqual([3, expect.stringContaining('took too long')]);
    });

    test('joins and leaves are told to the rooms that ask for them', async () => {
      const { discord, stoat, matrix, irc, ircPort, homeserver, web, on, settle } = await openPlaza(venue, {
        rooms: { web: { joins: true } },
      });
      const [nick, max] = [uniqueName('new'), await matrixUser(homeserver.url, 'Max')];
      const newcomer = await ircUser(ircPort, nick);
      await newcomer.join(irc.name);
      await newcomer.act(`PART ${irc.name}`);
      await settle();
      await matrix.moderate('invite', max.id);
      await max.join(matrix.id);
      await matrix.moderate('kick', max.id);
      await settle();
      discord.raise('GUILD_MEMBER_ADD', member(user('80', 'dan')));
      await settle();
      stoat.raise('ServerMemberJoin', { id: SERVER, user: NEWCOMER._id, member: stoatMember(NEWCOMER) });
      await eventually(async () => (await on.web()).length === 6);
      await settle();
      const moves = (await web.list('lobby'))
        .filter(({ content }) => content.includes('<i me>'))
        .map(({ content }) => content.replace(/<author .*?name="(.*?)".*?><i me>(.*)<\/i>/, '$1 $2'));
      expect(moves).toEqual([
        `${nick} joined`,
        `${nick} left`,
        'Max joined',
        'Max left',
        'dan joined',
        'newcomer joined',
      ]);
      expect([on.irc(), on.discord()]).toEqual([[], []]);
    });

    test('an encrypted room and the operator are told once that it is not bridged', async () => {
      const { matrix, relay, on, settle } = await openPlaza(venue);
      const secret = () =>
        matrix.send({ algorithm: 'm.megolm.v1.aes-sha2', ciphertext: 'x', session_id: 's' }, 'm.room.encrypted');
      await matrix.setState('m.room.encryption', { algorithm: 'm.megolm.v1.aes-sha2' });
      await secret();
      await secret();
      await settle();
      expect(relay.log().match(/is encrypted/g)).toHaveLength(1);
      await relay.restart();
      await secret();
      await settle();
      expect(await on.matrix()).toMatchObject([
        { sender: MATRIX.userId, content: { msgtype: 'm.notice', body: expect.stringContaining('encrypted') } },
      ]);
      expect(await on.web()).toEqual([]);
    });

    test.each(['alias', 'id'] as const)(
      'a room upgrade is followed, by its %s, and nothing waiting is lost',
      async (naming) => {
        const { discord, matrix, mia, relay, find } = await openPlaza(venue, {
          matrixRoom: { preset: 'private_chat' },
          naming,
        });
        discord.post({ content: 'before' });
        await find.matrix('before');
        const upgrade = `client/v3/rooms/${encodeURIComponent(matrix.id)}/upgrade`;
        const successor = await mia.join((await mia.call('POST', upgrade, { new_version: '11' })).replacement_room);
        discord.post({ content: 'meanwhile' });
        await find.web('meanwhile');
        await eventually(() => relay.waiting() > 0 && relay.log().includes('the bot may not join; invite'));
        await relay.restart();
        await successor.moderate('invite', MATRIX.userId);
        await expect.poll(successor.texts).toEqual(['meanwhile']);
        await successor.say('after');
        expect([(await find.discord('after')).author.username, relay.deadLetters()]).toEqual(['Mia', []]);
      },
    );
  });
}
