import { describe, expect, test } from 'vitest';
import { eventually } from '../support/basics.js';
import { listen } from '../support/events.js';
import { ircAccount, ircUser, uniqueName } from '../support/irc.js';
import { localAccount, startRelay } from '../support/relay.js';

type Channel = Awaited<ReturnType<Awaited<ReturnType<typeof ircUser>>['join']>>;

interface Options {
  account?: object;
  /** The channel as the person spells it, and as the config does. */
  names?: [string, string];
  password?: string;
  ready?: boolean;
  before?(person: Awaited<ReturnType<typeof ircUser>>, channel: Channel, nick: string): Promise<unknown>;
}

/** A channel that a person has founded, bridged to web/lobby. */
export async function bridgeIrc({ port }: { port: number }, { account, names, password, ready, before }: Options = {}) {
  const [person, nick] = [await ircUser(port, uniqueName('person'), password), uniqueName('bot')];
  const channel = await person.join(names?.[0]);
  await before?.(person, channel, nick);
  const relay = await startRelay(
    {
      accounts: { irc: { ...ircAccount(port, nick), ...account }, web: localAccount('lobby') },
      bridges: { main: [`irc/${names?.[1] ?? channel.name}`, 'web/lobby'] },
    },
    { ready },
  );
  const api = relay.as({ platform: 'irc', userId: nick });
  return { person, nick, channel, relay, api, web: relay.web, inLobby: () => relay.web.texts('lobby') };
}

/** What the adapter does on any IRC server. */
export function ircBehaviour(
  against: string,
  startServer: (options?: { password?: string }) => Promise<{ port: number }>,
) {
  describe(`irc against ${against}`, () => {
    test('a server password lets the bot in, and a wrong one is named but not shown', async () => {
      const password = 'open-sesame';
      const server = await startServer({ password });
      const refused = await bridgeIrc(server, { password, account: { password: 'wrong-secret' }, ready: false });
      await eventually(() => /password/i.test(refused.relay.log()));
      expect(refused.relay.log()).not.toContain('wrong-secret');
      const { channel, inLobby } = await bridgeIrc(server, { password, account: { password } });
      await channel.say('in');
      await expect.poll(inLobby).toEqual(['in']);
    });

    test('a channel with a key is joined with it, and without it the cure is named and messages wait', async () => {
      const server = await startServer();
      const before: Options['before'] = (person, { name }) => person.act(`MODE ${name} +k hush`);
      const locked = await bridgeIrc(server, { before });
      await locked.web.post('lobby', 'waits');
      expect([locked.relay.log(), locked.relay.waiting()]).toEqual([expect.stringContaining('channel_keys'), 1]);
      const { web, channel } = await bridgeIrc(server, {
        before,
        names: ['#Vault', '#vault'],
        account: { channel_keys: { '#VAULT': 'hush' } },
      });
      await web.post('lobby', 'opened');
      await expect.poll(channel.heard).toEqual(['<web> opened']);
    });

    test('with its nick in use the bot takes another, is still the same login, and takes the nick once it is free', async () => {
      const server = await startServer();
      let holder: Awaited<ReturnType<typeof ircUser>> | undefined;
      const before: Options['before'] = async (_, { name }, nick) => {
        holder = await ircUser(server.port, nick);
        await holder.join(name);
      };
      const { nick, channel, person, api, web, inLobby } = await bridgeIrc(server, { before });
      expect((await api.call('login.get')).user).toMatchObject({ id: nick, name: `${nick}_` });
      await holder?.act(`PRIVMSG ${channel.name} :no echo`);
      await expect.poll(inLobby).toEqual(['no echo']);
      holder?.quit();
      await eventually(() =>
        person.lines.some((line) => line.startsWith(`:${nick}_!`) && line.endsWith(`NICK :${nick}`)),
      );
      await web.post('lobby', 'back');
      await expect.poll(channel.heard).toEqual(['no echo', '<web> back']);
    });

    test('after a kick the bot comes back, and what was written during a ban arrives', async () => {
      const { person, nick, channel, web, relay } = await bridgeIrc(await startServer());
      await person.act(`MODE ${channel.name} +n`);
      await person.act(`KICK ${channel.name} ${nick}`);
      await web.post('lobby', 'one');
      await expect.poll(channel.heard).toEqual(['<web> one']);
      await person.act(`MODE ${channel.name} +b ${nick}!*@*`);
      await person.act(`KICK ${channel.name} ${nick}`);
      await web.post('lobby', 'two');
      await eventually(() => relay.log().includes("lift the bot's ban"));
      await person.act(`MODE ${channel.name} -b ${nick}!*@*`);
      await expect.poll(channel.heard).toEqual(['<web> one', '<web> two']);
      expect([channel.joins(nick), relay.deadLetters()]).toEqual([3, []]);
    });

    test('a line that the channel refuses is a dead letter with the cause', async () => {
      const { person, channel, web, relay } = await bridgeIrc(await startServer());
      await person.act(`MODE ${channel.name} +m`);
      await web.post('lobby', 'unheard');
      await expect.poll(relay.deadLetters).toEqual([expect.stringContaining('404: Cannot send to channel')]);
    });

    test('letter case does not matter, and text that is not UTF-8 is still read', async () => {
      const { person, channel, api, inLobby } = await bridgeIrc(await startServer(), { names: ['#CaFé', '#cAfé'] });
      await channel.say('café à 5 €');
      await person.act(Buffer.concat([Buffer.from('PRIVMSG #CAFé :'), Buffer.from('5 \x80 café', 'latin1')]));
      await expect.poll(inLobby).toEqual(['café à 5 €', '5 € café']);
      await api.post('#CAFé', 'same room');
      await expect.poll(inLobby).toContain('same room');
    });

    test('a full line is not cut by the server', async () => {
      const { channel, web } = await bridgeIrc(await startServer(), {
        names: [`#${'c'.repeat(45)}`, `#${'c'.repeat(45)}`],
      });
      await web.post('lobby', `<i me>${'x'.repeat(1000)}</i>`);
      await expect
        .poll(() =>
          channel
            .heard()
            .join('')
            .replace(/[^x\p{Cc}]/gu, ''),
        )
        .toMatch(/^(\p{Cc}x+\p{Cc}){3}$/u);
      expect(channel.heard().join('').match(/x/g)).toHaveLength(1000);
    });

    test('programs see members and direct messages, and can answer and kick', async () => {
      const server = await startServer();
      const { person, nick, channel, api, relay, inLobby } = await bridgeIrc(server);
      const [stream, guest] = [await listen(relay.url), await ircUser(server.port, uniqueName('Guest'))];
      await guest.join(channel.name);
      const guild_id = (await stream.next('guild-member-added', ({ user }) => user.id === guest.nick)).guild.id;
      const ids = (await api.call('guild.member.list', { guild_id })).data.map(({ user }: any) => user.id);
      expect([ids.sort(), (await api.call('guild.list')).data]).toEqual([
        [guest.nick, nick, person.nick],
        [{ id: guild_id, name: guild_id }],
      ]);

      await guest.act(`PRIVMSG ${nick} :psst`);
      const direct = (await stream.next('message-created')).channel;
      expect(await api.call('user.channel.create', { user_id: guest.nick })).toEqual({ ...direct, type: 1 });
      await api.post(direct.id, 'yes?');
      await expect.poll(() => guest.heard(guest.nick)).toEqual(['yes?']);

      const kick = () =>
        api.request('guild.member.kick', { guild_id, user_id: guest.nick.toUpperCase(), permanent: true });
      expect((await kick()).status).toBe(403);
      await person.act(`MODE ${channel.name} +o ${nick}`);
      expect((await kick()).status).toBe(200);
      expect((await stream.next('guild-member-removed')).operator.id).toBe(nick);
      for (const channel_id of ['#a\r\nQUIT', '#a,#b', 'private:nobody-here']) {
        expect((await api.request('message.create', { channel_id, content: 'x' })).status).toBe(404);
      }
      expect(await inLobby()).toEqual([]);
    });
  });
}
