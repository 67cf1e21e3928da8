// The part of the contract that adapters from outside may rely on.

import type { z } from 'zod';
import type { MessageCreated, MessageDeleted, MessageUpdated, ReactionChanged } from '../protocol/events.js';
import type * as Whole from './contract.js';
import type { Capabilities } from './define.js';

export type RoomEvent = MessageCreated | MessageUpdated | MessageDeleted | ReactionChanged;

export type Client = Required<Pick<Whole.Client, 'disconnect'>> &
  Pick<Whole.Client, 'connect' | 'resolve' | 'join' | 'voice' | 'locate' | 'findPosted' | 'download'>;

export interface Context
  extends Pick<Whole.Context, 'account' | 'log' | 'state' | 'bridged' | 'catchUpLimit' | 'lost' | 'roomLost'> {
  media: Pick<Whole.MediaAccess, 'internal' | 'open'>;
  /** Hands over what someone else did, and resolves once it is stored: acknowledge only then. Repeats are dropped. */
  emit(event: RoomEvent): Promise<void>;
}

type Offered = 'length' | 'formats' | 'files' | 'replies' | 'names' | 'receives' | 'hearsDeletes' | 'history' | 'rate';

/** An adapter module's default export. It is plain data, so any copy of Roomspan can run it. */
export interface AdapterDefinition<Shape extends z.ZodRawShape = z.ZodRawShape, C extends Client = Client> {
  /** Also its accounts' platform. Their stored state is kept under it. */
  name: string;
  capabilities?: Partial<Pick<Capabilities, Offered>>;
  /** A zod 4 schema for each of the account's own keys. Values arrive as text. */
  settings?: Shape;
  /** Makes the account's client, but does not connect. */
  open(settings: z.output<z.ZodObject<Shape>>, context: Context): C | Promise<C>;
  methods: { [M in Whole.AdapterMethod]?: (client: C, input: Whole.Input<M>) => Promise<Whole.Output<M>> };
}

/** Only infers the types. The definition is checked when a config names it. */
export function defineAdapter<Shape extends z.ZodRawShape, C extends Client>(
  definition: AdapterDefinition<Shape, C>,
): AdapterDefinition<Shape, C> {
  return definition;
}
