import { describe, expect, test } from 'vitest';
import { download } from '../support/api.js';
import { eventually, PIXEL } from '../support/basics.js';
import { listen } from '../support/events.js';
import { type Homeserver, MATRIX, MODERATING_BOT, matrixUser } from '../support/matrix.js';
import { DOMAIN, matrixAccount } from '../support/matrix-account.js';
import { startRelay } from '../support/relay.js';

const LINK = { via: [DOMAIN] };

/** The API's methods and events on Matrix, against the stand-in and a real homeserver alike. */
export function matrixMethods(against: string, openHomeserver: () => Promise<Homeserver>) {
  async function start() {
    const { url, relayPort } = await openHomeserver();
    const relay = await startRelay({ server: { port: relayPort }, accounts: { matrix: matrixAccount(url) } });
    return { url, relay, api: relay.as(MATRIX), stream: await listen(relay.url), owner: await matrixUser(url) };
  }

  /** A space with one room and one ordinary member. The bot has accepted its invitations, and is an admin. */
  async function startInSpace() {
    const started = await start();
    const { url, api, stream, owner } = started;
    const open = {
      ...MODERATING_BOT,
      initial_state: [{ type: 'm.room.join_rules', state_key: '', content: { join_rule: 'public' } }],
    };
    const space = await owner.createRoom({ ...open, name: 'Space', creation_content: { type: 'm.space' } });
    const room = await owner.createRoom({ ...open, name: 'General' });
    await space.setState('m.space.child', LINK, room.id);
    for (const [{ id }, name] of [
      [space, 'Space'],
      [room, 'General'],
    ] as const) {
      const request = await stream.next('guild-request', ({ guild }) => guild.id === id);
      expect(request).toMatchObject({ guild: { name }, user: { id: owner.id } });
      await api.call('guild.approve', { message_id: request.message.id, approve: true, comment: null });
    }
    const guest = await matrixUser(url, 'Guest');
    await guest.join(space.id);
    const inRoom = await guest.join(room.id);
    const about = (type: string, matches = (_event: any) => true) =>
      stream.next(type, (event) => event.guild?.id === space.id && matches(event));
    return {
      ...started,
      space,
      room,
      guest,
      inRoom,
      about,
      guild: { guild_id: space.id },
      onGuest: { guild_id: space.id, user_id: guest.id },
    };
  }

  describe(`Matrix's methods and events against ${against}`, () => {
    test('a space is a guild, and its rooms are its channels, also after a restart', async () => {
      const { relay, api, space, room, guild, about, owner } = await startInSpace();
      expect((await about('guild-added')).guild.name).toBe('Space');
      await space.setState('m.room.avatar', { url: await owner.upload(PIXEL, 'image/png') });
      expect(await download(relay.url, (await about('guild-updated')).guild.avatar)).toEqual(PIXEL);
      await relay.restart();
      const listed: string[] = [];
      for (
        let page = await api.call('guild.list');
        page;
        page = page.next && (await api.call('guild.list', { next: page.next }))
      ) {
        listed.push(...page.data.map(({ id }: any) => id));
      }
      expect([listed.includes(space.id), listed.includes(room.id)]).toEqual([true, false]);
      expect(await api.call('channel.list', guild)).toEqual({ data: [{ id: room.id, type: 0, name: 'General' }] });
      const stream = await listen(relay.url);
      await room.say('hi');
      expect(await stream.next('message-created', ({ channel }) => channel.id === room.id)).toMatchObject({
        guild: { id: space.id, name: 'Space' },
      });
      const elsewhere = await owner.createRoom({ invite: [] });
      expect((await api.request('guild.get', { guild_id: elsewhere.id })).status).toBe(404);
      await api.call(`internal/client/v3/rooms/${space.id}/leave`, {});
      expect((await stream.next('guild-removed', (event) => event.guild.id === space.id)).guild.name).toBe('Space');
    });

    test('channels are made, renamed and removed, with one event for each', async () => {
      const { api, stream, guild, guest, about, room } = await startInSpace();
      const made = await api.call('channel.create', {
        ...guild,
        data: { id: '', type: 0, name: 'New', parent_id: null },
      });
      const isIt = ({ channel }: any) => channel.id === made.id;
      expect((await about('channel-added', isIt)).channel).toEqual({ id: made.id, type: 0, name: 'New' });
      await guest.join(made.id);
      await api.call('channel.update', { channel_id: made.id, data: { name: 'Newer' } });
      await about('channel-updated', ({ channel }) => channel.name === 'Newer');
      await api.call('channel.delete', { channel_id: made.id });
      await about('channel-removed', isIt);
      expect((await api.call('channel.list', guild)).data).toHaveLength(1);
      expect((await api.request('channel.get', { channel_id: made.id })).status).toBe(404);
      await room.say('end');
      await about('message-created');
      expect(stream.events.filter((event) => event.guild?.id === made.id)).toEqual([]);
    });

    test('members are listed, given roles, kicked and banned, in the space and its rooms', async () => {
      const { api, space, room, guild, guest, owner, onGuest, about } = await startInSpace();
      const isGuest = ({ user }: any) => user.id === guest.id;
      expect((await about('guild-member-added', isGuest)).member.nick).toBe('Guest');
      const rolesOf = async () =>
        Object.fromEntries(
          (await api.call('guild.member.list', guild)).data.map(({ user, roles }: any) => [
            user.id,
            roles.map(({ id }: any) => id),
          ]),
        );
      expect(await rolesOf()).toEqual({ [owner.id]: ['admin'], [MATRIX.userId]: ['admin'], [guest.id]: [] });
      expect((await api.call('guild.role.list', guild)).data.map(({ id }: any) => id)).toEqual(['admin', 'moderator']);
      expect(await api.call('user.get', { user_id: guest.id })).toMatchObject({ name: 'Guest' });

      await api.call('guild.member.role.set', { ...onGuest, role_id: 'moderator' });
      expect((await about('guild-member-updated', isGuest)).member.roles).toEqual([
        { id: 'moderator', name: 'Moderator' },
      ]);
      expect((await room.state('m.room.power_levels')).users[guest.id]).toBe(50);
      await api.call('guild.member.role.unset', { ...onGuest, role_id: 'moderator' });
      expect(await api.call('guild.member.role.list', onGuest)).toEqual({ data: [] });
      expect((await api.request('guild.member.role.set', { ...onGuest, role_id: 'chef' })).status).toBe(404);
      expect((await api.request('guild.member.kick', { ...guild, user_id: owner.id })).status).toBe(403);

      const standing = async () => [
        (await space.member(guest.id)).membership,
        (await room.member(guest.id)).membership,
      ];
      await api.call('guild.member.kick', onGuest);
      expect(await about('guild-member-removed', isGuest)).toMatchObject({
        user: { name: 'Guest' },
        operator: { id: MATRIX.userId },
      });
      expect(await standing()).toEqual(['leave', 'leave']);
      expect((await api.request('guild.member.get', onGuest)).status).toBe(404);
      await api.call('guild.member.kick', { ...onGuest, permanent: true });
      expect(await standing()).toEqual(['ban', 'ban']);
    });

    test('a mute ends on time, also across a restart, and leaves the levels as they were', async () => {
      const { relay, api, room, inRoom, onGuest } = await startInSpace();
      const before = await room.state('m.room.power_levels');
      await api.call('channel.mute', { channel_id: room.id, duration: 3_600_000.5 });
      await expect(inRoom.say('a')).rejects.toThrow('403');
      await api.call('channel.mute', { channel_id: room.id, duration: 0 });
      await inRoom.say('b');
      await api.call('guild.member.mute', { ...onGuest, duration: 3_600_000 });
      await expect(inRoom.say('c')).rejects.toThrow('403');
      await api.call('guild.member.mute', { ...onGuest, duration: 500 });
      await relay.restart();
      await expect.poll(() => room.state('m.room.power_levels')).toEqual(before);
    });

    test('a knock is a request to join, which can be granted or turned down', async () => {
      const { url, api, space, about } = await startInSpace();
      await space.setState('m.room.join_rules', { join_rule: 'knock' });
      for (const [approve, membership] of [
        [true, 'invite'],
        [false, 'leave'],
      ] as const) {
        const knocker = await matrixUser(url, 'Knocker');
        await knocker.call('POST', `client/v3/knock/${encodeURIComponent(space.id)}`, { reason: 'a < b' });
        const { message } = await about('guild-member-request', ({ user }) => user.id === knocker.id);
        expect(message.content).toBe('a &lt; b');
        await api.call('guild.member.approve', { message_id: message.id, approve, comment: '' });
        expect((await space.member(knocker.id)).membership).toBe(membership);
        expect((await api.request('guild.member.approve', { message_id: message.id, approve })).status).toBe(404);
      }
    });

    test('an image pack raises emoji events, and other state an internal one', async () => {
      const { space, room, stream, about } = await startInSpace();
      const pack = (images: Record<string, string>) =>
        space.setState(
          'm.room.image_pack',
          {
            images: Object.fromEntries(
              Object.entries(images).map(([name, id]) => [name, { url: `mxc://${DOMAIN}/${id}` }]),
            ),
          },
          'main',
        );
      await pack({ cat: 'a', dog: 'b' });
      await pack({ kitten: 'a' });
      await room.setState('m.room.topic', { topic: 'news' });
      expect(
        (
          await stream.next(
            'internal',
            ({ _type, _data }) => _type === 'matrix/m.room.topic' && _data.room_id === room.id,
          )
        )._data.content.topic,
      ).toBe('news');
      await about('guild-emoji-updated');
      expect(stream.events.filter(({ emoji }) => emoji).map(({ type, emoji }) => `${type} ${emoji.name}`)).toEqual([
        'guild-emoji-added cat',
        'guild-emoji-added dog',
        'guild-emoji-deleted dog',
        'guild-emoji-updated kitten',
      ]);
    });

    test('a direct room is a friendship, whichever side opened it', async () => {
      const { url, relay, api, stream, owner } = await start();
      const theirs = await owner.createRoom({ is_direct: true });
      const request = await stream.next('friend-request', ({ user }) => user.id === owner.id);
      await api.call('friend.approve', { message_id: request.message.id, approve: true });
      await theirs.say('psst');
      const whisper = await stream.next('message-created', ({ channel }) => channel.id === theirs.id);
      expect([whisper.channel.type, whisper.guild]).toEqual([1, undefined]);

      const other = await matrixUser(url, 'Other');
      const ours = await api.call('user.channel.create', { user_id: other.id });
      await api.post(ours.id, 'hello');
      expect(await (await other.join(ours.id)).texts()).toEqual(['hello']);
      await relay.restart();
      expect(await api.call('user.channel.create', { user_id: other.id })).toEqual({ id: ours.id, type: 1 });
      await api.call('friend.delete', { user_id: owner.id });
      expect((await api.call('friend.list')).data).toMatchObject([{ user: { id: other.id } }]);
      expect(stream.events.filter(({ guild }) => [ours.id, theirs.id].includes(guild?.id))).toEqual([]);
    });

    test('an invitation can be turned down', async () => {
      const { api, stream, owner } = await start();
      const room = await owner.createRoom();
      const { message } = await stream.next('guild-request', ({ guild }) => guild.id === room.id);
      await api.call('guild.approve', { message_id: message.id, approve: false });
      await eventually(async () => (await room.member(MATRIX.userId)).membership === 'leave');
      expect((await api.request('guild.approve', { message_id: message.id, approve: true })).status).toBe(404);
    });
  });
}
