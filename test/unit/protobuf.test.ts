import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { Protobuf, proto } from '../../src/kit/transport/protobuf.js';

const protobuf = await Protobuf.load();
const Sample = z.object({
  varint: proto.uint64(1),
  fixed: proto.fixed64(2),
  maybe: proto.optional(proto.uint32(3)),
  ids: proto.repeated(proto.uint64(4)),
  inner: proto.message(5, z.object({ text: proto.string(1) })),
});
const read = (hex: string) => protobuf.decode(Sample, Buffer.from(hex, 'hex'));

describe('protobuf messages', () => {
  test('an absent field is its zero, unless it is optional, and an unknown one is skipped', () => {
    expect(read('7801')).toEqual({ varint: '0', fixed: '0', ids: [] });
    expect(read('1800')).toMatchObject({ maybe: 0 });
  });

  test('a list is read packed or not', () => {
    expect([read('22020102')?.ids, read('20012002')?.ids]).toEqual([
      ['1', '2'],
      ['1', '2'],
    ]);
  });

  test('every 64-bit number and every text comes back as it was', () => {
    const id = fc.bigInt(0n, 2n ** 64n - 1n).map(String);
    const inner = fc.record({ text: fc.string({ unit: 'binary' }) });
    fc.assert(
      fc.property(fc.record({ varint: id, fixed: id, maybe: fc.nat(), ids: fc.array(id), inner }), (value) => {
        expect(protobuf.decode(Sample, protobuf.encode(Sample, value))).toEqual(value);
      }),
    );
  });

  test.each(['18446744073709551617', '-1', '01', '1e3', '', 'abc'])(
    '%j is refused, and not taken for another id',
    (id) => {
      expect(() => protobuf.encode(Sample, { fixed: id })).toThrow('that is not an id');
    },
  );

  test('any bytes give a valid message or nothing', () => {
    expect(read('2a05')).toBeUndefined();
    fc.assert(
      fc.property(fc.uint8Array(), (bytes) => {
        expect(Sample.optional().safeParse(protobuf.decode(Sample, Buffer.from(bytes))).success).toBe(true);
      }),
    );
  });
});
