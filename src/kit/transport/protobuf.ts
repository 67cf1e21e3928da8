import type { Type } from 'protobufjs';
import { z } from 'zod';
import { Refused } from '../../base/failures.js';

// A protobuf message is written as a zod object whose fields come from `proto`. That one declaration gives the wire
// format, the check of what arrives, and the types of both directions.

interface Wire {
  number: number;
  type: string | z.ZodObject;
  isRepeated?: boolean;
}

const wires = new WeakMap<object, Wire>();
/** protobufjs generates code for each type, which all accounts share. */
const types = new WeakMap<z.ZodObject, Type>();

function onWire<Field extends object>(field: Field, wire: Wire): Field {
  wires.set(field, wire);
  return field;
}

function wireOf(field: object): Wire {
  const wire = wires.get(field);
  if (!wire) throw new TypeError('a field of a protobuf message must come from proto');
  return wire;
}

/** Whether the text is such a number as it is read from the wire: protobufjs would wrap any other round. */
export const isUint64 = (text: string) => /^(0|[1-9]\d{0,19})$/.test(text) && BigInt(text) < 2n ** 64n;

const uint64 = z.string().refine(isUint64);

const scalar =
  <Value extends z.ZodType>(type: string, value: Value, zero: z.util.NoUndefined<z.output<Value>>) =>
  (number: number) =>
    onWire(value.default(zero), { number, type });

/** Fields by their number. A scalar that is absent reads as its zero, and 64-bit numbers are decimal strings. */
export const proto = {
  string: scalar(
    'string',
    z.string().overwrite((text) => text.toWellFormed()),
    '',
  ),
  bytes: scalar('bytes', z.instanceof(Buffer), Buffer.alloc(0)),
  bool: scalar('bool', z.boolean(), false),
  /** Also for an enum. */
  uint32: scalar('uint32', z.uint32(), 0),
  uint64: scalar('uint64', uint64, '0'),
  fixed64: scalar('fixed64', uint64, '0'),
  message: <Message extends z.ZodObject>(number: number, type: Message) => onWire(type.optional(), { number, type }),
  /** A message of which only the presence matters. */
  marker: (number: number) => proto.message(number, z.object({})),
  /** A scalar whose absence is not its zero: an `optional` one, or one of a `oneof`. */
  optional: <Value extends z.ZodType>(field: z.ZodDefault<Value>) => onWire(field.unwrap().optional(), wireOf(field)),
  /** A map is a repeated message of key (1) and value (2). */
  repeated: <Value extends z.ZodType>(field: z.ZodDefault<Value> | z.ZodOptional<Value>) =>
    onWire(
      z.array(field.unwrap()).default(() => []),
      { ...wireOf(field), isRepeated: true },
    ),
};

/** A time from a field that servers fill with seconds or milliseconds. */
export function millisecondsOf(time: string): number {
  return Number(time) * (Number(time) < 1e11 ? 1000 : 1);
}

/** Writes and reads such messages. Fields that a message does not declare are skipped. */
export class Protobuf {
  private constructor(private readonly library: typeof import('protobufjs')) {}

  static async load(): Promise<Protobuf> {
    return new Protobuf((await import('protobufjs')).default);
  }

  /** Refuses an id that no 64-bit field can hold, since it names nothing. */
  encode<Message extends z.ZodObject>(message: Message, value: z.input<Message>): Buffer {
    const { data, error } = message.safeParse(value);
    if (error) {
      const isId = error.issues.some(({ code }) => code === 'custom');
      throw isId
        ? new Refused('not_found', 'that is not an id')
        : new Refused('bad_request', 'a number is out of range');
    }
    const type = this.typeOf(message);
    return Buffer.from(type.encode(type.fromObject(data)).finish());
  }

  /** Undefined if the bytes are not such a message. */
  decode<Message extends z.ZodObject>(message: Message, bytes: Buffer): z.output<Message> | undefined {
    const type = this.typeOf(message);
    try {
      return message.parse(type.toObject(type.decode(bytes), { longs: String }));
    } catch {
      return undefined;
    }
  }

  private typeOf(message: z.ZodObject): Type {
    const type = types.get(message) ?? this.reflect('Message', message);
    if (!type.parent) new this.library.Root().add(type).resolveAll();
    types.set(message, type);
    return type;
  }

  private reflect(name: string, message: z.ZodObject): Type {
    const reflected = new this.library.Type(name);
    for (const [key, field] of Object.entries(message.shape)) {
      const { number, type, isRepeated } = wireOf(field);
      const typeName = typeof type === 'string' ? type : `Field${number}`;
      if (typeof type !== 'string') reflected.add(this.reflect(typeName, type));
      reflected.add(new this.library.Field(key, number, typeName, isRepeated ? 'repeated' : 'optional'));
    }
    return reflected;
  }
}
