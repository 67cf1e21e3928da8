import { z } from 'zod';
import type { Context, Draft } from '../../adapter/contract.js';
import { type Adapter, defineAdapter } from '../../adapter/define.js';
import type { AdapterDefinition, Client } from '../../adapter/outside.js';
import { messageOf, SetupError } from '../../base/errors.js';
import { section } from '../../kit/schemas/settings.js';
import { aFunction, type Definition, faultsIn } from './definition.js';

// No compiler may have seen the adapter, and an id that is a number would be stored as another id.
const Identified = z.object({ id: z.string() });
const Posted = Identified.extend({ createdAt: z.number() });
const InRoom = z.object({ channel: z.string() });
const Event = z.discriminatedUnion('type', [
  InRoom.extend({
    type: z.enum(['message-created', 'message-updated']),
    message: Posted.extend({ user: Identified, content: z.array(z.unknown()) }),
  }),
  InRoom.extend({ type: z.literal('message-deleted'), messageId: z.string() }),
  InRoom.extend({
    type: z.enum(['reaction-added', 'reaction-removed']),
    messageId: z.string(),
    emoji: Identified,
    user: Identified,
  }),
]);
const Opened = z.object({ connect: aFunction(), disconnect: aFunction() });

/** The core's form of an outside adapter. */
export function wrapDefinition(definition: z.infer<typeof Definition>): Adapter {
  const { name } = definition;
  const methods: AdapterDefinition['methods'] = Object.fromEntries(
    Object.entries(definition.methods).filter(([, method]) => method),
  );
  const checked = <T>(what: string, schema: z.ZodType, value: T): T => {
    const { error } = schema.safeParse(value);
    if (error) throw new TypeError(`the adapter ${name} gave a malformed ${what}: ${faultsIn(error)}`);
    return value;
  };
  const open = async (settings: Record<string, unknown>, context: Context) => {
    const emit: Context['emit'] = async (event) => context.emit(checked('event', Event, event));
    try {
      return checked('client', Opened, await definition.open(settings, { ...context, emit }));
    } catch (error) {
      throw new SetupError(`cannot open the account ${context.account}: ${messageOf(error)}`, { cause: error });
    }
  };
  const create = methods['message.create'];
  const checkedCreate = create && {
    'message.create': async (client: Client, draft: Draft) =>
      checked('answer to message.create', Posted.optional(), await create(client, draft)),
  };
  return defineAdapter({
    name,
    platform: name,
    isOutside: true,
    // The least that can be claimed.
    verified: 'document',
    capabilities: { ...definition.capabilities, globalRooms: false },
    settings: section(definition.settings),
    profile: () => ({ checkRoom: () => undefined }),
    open,
    methods: { ...methods, ...checkedCreate },
  });
}
