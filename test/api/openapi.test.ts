import { Ajv2020 } from 'ajv/dist/2020.js';
import { expect, test } from 'vitest';
import { METHOD_NAMES } from '../../src/protocol/methods.js';
import { listen } from '../support/events.js';
import { localAccount, startRelay } from '../support/relay.js';

const JSON_SCHEMA = 'content/application~1json/schema';

test('the served document has every method, and real requests, answers and events match it', async () => {
  const { url, web } = await startRelay({
    accounts: { web: localAccount('a', 'b') },
    bridges: { main: ['web/a', 'web/b'] },
  });
  const document: any = await (await fetch(`${url}/v1/openapi.json`)).json();
  expect(document.openapi).toBe('3.1.0');
  expect(Object.keys(document.paths)).toEqual(expect.arrayContaining(METHOD_NAMES.map((name) => `/v1/${name}`)));
  expect(Object.values(document.paths).filter(({ post }: any) => post?.tags?.[0] === 'Satori')).toHaveLength(37);

  const ajv = new Ajv2020({ strict: false }).addSchema(document, 'api');
  const faultsOf = (pointer: string, value: unknown) => {
    const validate = ajv.getSchema(`api#/${pointer}/${JSON_SCHEMA}`);
    return validate?.(value) ? '' : ajv.errorsText(validate?.errors);
  };
  const at = (method: string) => `paths/~1v1~1${method}/post`;
  const stream = await listen(url);
  const onMessage = { channel_id: 'a', message_id: await web.post('a', 'one') };
  const calls: [string, object][] = [
    ['message.create', { channel_id: 'a', content: 'two' }],
    ['message.list', { channel_id: 'a', limit: 1 }],
    ['message.copies', onMessage],
    ['reaction.create', { ...onMessage, emoji_id: '👍' }],
    ['channel.mute', { channel_id: 'a', duration: 0 }],
    ['channel.list', { guild_id: 'web' }],
    ['guild.member.list', { guild_id: 'web' }],
    ['bridge.list', {}],
    ['meta', {}],
  ];
  for (const [method, params] of calls) {
    const faults = [
      faultsOf(`${at(method)}/requestBody`, params),
      faultsOf(`${at(method)}/responses/200`, await web.call(method, params)),
    ];
    expect([method, ...faults]).toEqual([method, '', '']);
  }
  expect(faultsOf('webhooks/event/post/requestBody', await stream.next('reaction-added'))).toBe('');
  expect(faultsOf(`${at('message.get')}/requestBody`, { channel_id: 'a' })).toContain('message_id');
  expect(faultsOf(`${at('message.get')}/requestBody`, { ...onMessage, channel_id: true })).toContain('channel_id');
  expect(faultsOf(`${at('message.get')}/responses/200`, { content: 'x' })).toContain('id');
  for (const name of METHOD_NAMES) expect(ajv.getSchema(`api#/${at(name)}/responses/200/${JSON_SCHEMA}`)).toBeDefined();
});
