import protobuf from 'protobufjs';

/** A codec for a stand-in's own schema, with 64-bit numbers as strings and proto3's defaults filled in. */
export function codecOf(schema: string) {
  const { root } = protobuf.parse(`syntax = "proto3"; ${schema}`, { keepCase: true });
  return {
    encode(name: string, value: object): Buffer {
      const type = root.lookupType(name);
      return Buffer.from(type.encode(type.fromObject(value)).finish());
    },
    decode(name: string, bytes: Buffer): any {
      const type = root.lookupType(name);
      return type.toObject(type.decode(bytes), { longs: String, defaults: true });
    },
  };
}
