import { z } from 'zod';
import { Counted, DeadLetterChoice, DeadLetterPage, DeadLetterQuery } from './dead-letters.js';
import { isStandard, METHOD_NAMES, METHODS, type MethodName } from './methods.js';
import { QueueChange, QueueChoice, QueuePage, QueueQuery } from './queue.js';
import { Login } from './resources.js';
import { EventBody, Meta, Webhook } from './signals.js';

const Failure = z.object({ code: z.string(), message: z.string() }).meta({ id: 'Error' });
const Event = EventBody.extend({ sn: z.int(), timestamp: z.number(), login: Login.partial() }).meta({ id: 'Event' });
const Accepted = z.object({ deliveries: z.array(z.string()) });
const Nothing = z.object({});

const header = (name: string, description: string, required = false) => ({
  name,
  in: 'header',
  required,
  description,
  schema: { type: 'string' },
});
const LOGIN_HEADERS = [
  header('Satori-Platform', "The login's platform.", true),
  header('Satori-User-ID', "The login's user id.", true),
];
const QUEUE_HEADERS = [
  header('Prefer', 'With `respond-async`, the answer is 202 as soon as the request is stored.'),
  header('Idempotency-Key', 'A repeated key returns the first answer.'),
];
const BYTES = { '*/*': {} };
const FORM = { 'multipart/form-data': { schema: { type: 'object', additionalProperties: {} } } };

/** The OpenAPI 3.1 description of the API. `isQueued` tells the methods that go through the outbox. */
export function describeApi(version: string, isQueued: (name: MethodName) => boolean): object {
  const schemas: Record<string, unknown> = {};
  const json = (schema: z.ZodType, io: 'input' | 'output') => {
    const made = JSON.stringify(z.toJSONSchema(schema instanceof z.ZodVoid ? Nothing : schema, { io }));
    const { $schema, $defs, ...own } = z
      .looseObject({})
      // Later releases may add fields, so no object is closed.
      .parse(
        JSON.parse(made.replaceAll('#/$defs/', '#/components/schemas/'), (_, value) =>
          value === false ? undefined : value,
        ),
      );
    Object.assign(schemas, $defs);
    return { 'application/json': { schema: own } };
  };
  const answers = (content: object) => ({
    200: { description: 'Done.', content },
    default: { description: 'An error.', content: json(Failure, 'output') },
  });
  const post = (operationId: string, summary: string, params: z.ZodType, result: z.ZodType) => ({
    operationId,
    summary,
    requestBody: { content: json(params, 'input') },
    responses: answers(json(result, 'output')),
  });
  const operationOf = (name: MethodName) => {
    const { summary, params, result } = METHODS[name];
    const operation = post(name, summary, params, result);
    const stored = isQueued(name) && { 202: { description: 'Stored.', content: json(Accepted, 'output') } };
    return {
      ...operation,
      tags: [isStandard(name) ? 'Satori' : 'Roomspan'],
      parameters: [...(name === 'bridge.list' ? [] : LOGIN_HEADERS), ...(isQueued(name) ? QUEUE_HEADERS : [])],
      responses: { ...operation.responses, ...stored },
      ...(name === 'upload.create' && { requestBody: { required: true, content: FORM } }),
    };
  };
  const inPath = (name: string) => ({ name, in: 'path', required: true, schema: { type: 'string' } });
  const native = {
    summary: "Calls the platform's own API at this path, which may hold slashes.",
    parameters: [inPath('path'), ...LOGIN_HEADERS],
    responses: { default: { description: "The platform's answer.", content: BYTES } },
  };
  const meta = (path: string, ...rest: [string, z.ZodType, z.ZodType]) => [
    `/v1/${path}`,
    { post: post(path.replace('/', '.'), ...rest) },
  ];

  const paths = Object.fromEntries([
    ...METHOD_NAMES.map((name) => [`/v1/${name}`, { post: operationOf(name) }]),
    meta('meta', 'Lists the logins and the addresses that are proxied.', Nothing, Meta),
    meta('meta/webhook.create', 'Has events posted to an address.', Webhook, Nothing),
    meta('meta/webhook.delete', 'Stops posting events to an address.', Webhook.pick({ url: true }), Nothing),
    meta('queue.list', 'Lists the rooms for which something waits, or what waits for one.', QueueQuery, QueuePage),
    meta(
      'queue.drop',
      'Skips the first delivery that waits for a room, or purges its queue.',
      QueueChoice,
      QueueChange,
    ),
    meta('dead_letter.list', 'Lists the deliveries that a platform refused.', DeadLetterQuery, DeadLetterPage),
    meta('dead_letter.retry', 'Queues dead letters again.', DeadLetterChoice, Counted),
    meta('dead_letter.drop', 'Deletes dead letters.', DeadLetterChoice, Counted),
    [
      '/v1/events',
      {
        get: { summary: 'The event stream, a WebSocket.', security: [], responses: { 101: { description: 'Open.' } } },
      },
    ],
    [
      '/v1/proxy/{url}',
      { get: { summary: 'Downloads a file.', security: [], parameters: [inPath('url')], responses: answers(BYTES) } },
    ],
    ['/v1/internal/{path}', { get: native, post: native, put: native, patch: native, delete: native }],
  ]);
  const event = { requestBody: { content: json(Event, 'output') }, responses: { '2XX': { description: 'Taken.' } } };
  return {
    openapi: '3.1.0',
    info: { title: 'Roomspan', version, description: 'The Satori protocol, for every account of this relay.' },
    security: [{ token: [] }],
    paths,
    webhooks: { event: { post: event } },
    components: { schemas, securitySchemes: { token: { type: 'http', scheme: 'bearer' } } },
  };
}
