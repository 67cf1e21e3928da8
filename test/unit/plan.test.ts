import fc from 'fast-check';
import { expect, test } from 'vitest';
import { nodeUrlOf } from '../../src/cluster/identity.js';
import { plan } from '../../src/cluster/plan.js';
import { Snowflakes } from '../../src/protocol/ids.js';

const ACCOUNTS = [...'abcdefghi'];
const IDS = ['1', '2', '3', '4'];
const nodes = fc.uniqueArray(fc.constantFrom(...IDS)).chain((ids) =>
  fc.tuple(
    ...ids.map((id) =>
      fc.record({
        id: fc.constant(id),
        accounts: fc.oneof(fc.constant(ACCOUNTS), fc.subarray(ACCOUNTS)),
        isSettled: fc.boolean(),
      }),
    ),
  ),
);
const owners = fc
  .dictionary(fc.constantFrom(...ACCOUNTS), fc.constantFrom(...IDS))
  .map((all) => new Map(Object.entries(all)));

test('every account goes to a node that has it in its config, evenly, and then stays', () => {
  fc.assert(
    fc.property(nodes, owners, (all, before) => {
      const planned = plan(all, before);
      const loadOf = (id?: string) => [...planned.values()].filter((owner) => owner === id).length;
      for (const account of ACCOUNTS) {
        const able = all.filter(({ accounts }) => accounts.includes(account));
        expect(able.length > 0 ? able.map(({ id }) => id) : [undefined]).toContain(planned.get(account));
        for (const { id } of able.filter(({ isSettled }) => isSettled))
          expect(loadOf(planned.get(account)) - loadOf(id)).toBeLessThan(2);
      }
      expect(plan(all, planned)).toEqual(planned);
    }),
  );
});

test('a new node gets its share once it has settled, and nothing else moves', () => {
  const before = new Map(ACCOUNTS.map((account, n) => [account, IDS[n % 2]]));
  const movedTo = (isSettled: boolean) => {
    const all = IDS.slice(0, 3).map((id) => ({ id, accounts: ACCOUNTS, isSettled: id !== '3' || isSettled }));
    return [...plan(all, before)].flatMap(([account, id]) => (id === before.get(account) ? [] : id));
  };
  expect([movedTo(false), movedTo(true)]).toEqual([[], ['3', '3', '3']]);
});

test('an account that would miss messages stays, if another can move', () => {
  const all = ['1', '2'].map((id) => ({ id, accounts: ['a', 'b'], isSettled: true }));
  const before = new Map(['a', 'b'].map((account) => [account, '1']));
  expect(['a', 'b'].map((kept) => plan(all, before, (account) => account === kept).get(kept))).toEqual(['1', '1']);
});

test("nodes' ids rise and never meet, whatever their clocks say", () => {
  const draws = fc.array(fc.tuple(fc.constantFrom(0, 1, 1023), fc.integer({ min: 0, max: 2 }), fc.boolean()));
  fc.assert(
    fc.property(draws, (all) => {
      let time = 0;
      const makers = new Map(
        [0, 1, 1023].map((node) => [node, Object.assign(new Snowflakes(0n, () => time), { node })]),
      );
      const made: bigint[] = [];
      for (const [node, offset, catchesUp] of all) {
        const ids = makers.get(node) as Snowflakes;
        time = 1_800_000_000_000 + offset;
        if (catchesUp) for (const id of made) ids.risePast(id);
        const [last, id] = [ids.last, ids.next()];
        expect([id > last, id % 1024n, made.includes(id)]).toEqual([true, BigInt(node), false]);
        made.push(id);
      }
      expect(made).toHaveLength(all.length);
    }),
  );
});

test.each([
  [{ host: '127.0.0.1' }, '10.0.0.7', 'http://127.0.0.1:5140'],
  [{ host: '0.0.0.0' }, '10.0.0.7', 'http://10.0.0.7:5140'],
  [{ host: '0.0.0.0' }, '::1', 'http://127.0.0.1:5140'],
  [{ host: '0.0.0.0' }, undefined, 'http://127.0.0.1:5140'],
  [{ host: '::' }, 'fd00::7', 'http://[fd00::7]:5140'],
  [{ host: '0.0.0.0', nodeUrl: 'https://one.example.org' }, '10.0.0.7', 'https://one.example.org'],
])('a node with %j that reaches the database from %s is %s to the others', (server, ownAddress, url) => {
  expect(nodeUrlOf(server as any, 5140, ownAddress)).toBe(url);
});
