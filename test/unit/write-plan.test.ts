import { describe, expect, test } from 'vitest';
import {
  type Copy,
  filesOfRepeat,
  keptFiles,
  keptFilesAfterFetching,
  needsWriting,
} from '../../src/relay/deliver/plan.js';
import type { MessageFacts } from '../../src/relay/routing/view.js';
import type { Part } from '../../src/store/parts.js';

// Cases that the model test reaches only once in hundreds or thousands of runs.

const copyWith = (first: Partial<Part>): Copy => ({
  parts: [{ platformId: 'first', position: 0, voice: 'bot', ...first } as Part],
  canEdit: true,
  canRemove: true,
});

describe.each(['create', 'update'] as const)('a retried %s that was half sent', (action) => {
  const goesOn = (first: Partial<Part>, nextBatch?: number) =>
    needsWriting({ action, retried: true }, { revision: 2 } as MessageFacts, copyWith(first), {
      revision: 1,
      restarts: 0,
      parts: [{ id: 'first', end: 10 }],
      nextBatch,
    });

  test('goes on while the room lacks the latest text, or files', () => {
    expect([goesOn({}), goesOn({ revision: 1 }), goesOn({ revision: 2 }, 1)]).toEqual([true, true, true]);
  });

  test('ends if an edit has brought the latest text', () => {
    expect(goesOn({ revision: 2 })).toBe(false);
  });

  test('ends if an edit has posted the copy anew', () => {
    expect([goesOn({ platformId: 'other' }), goesOn({ platformId: 'other' }, 1)]).toEqual([false, false]);
  });
});

test.each([
  { inDoubt: ['a'], repeated: ['a'], isKept: true },
  { inDoubt: ['a'], repeated: ['b'], isKept: false },
  { inDoubt: ['a'], repeated: [], isKept: false },
  { inDoubt: [], repeated: ['a'], isKept: false },
])(
  'a post with $inDoubt that was repeated with $repeated is edited in place: $isKept',
  ({ inDoubt, repeated, isKept }) => {
    const uploads = (sources: string[]) => sources.map((src) => ({ src, isUploaded: true }));
    const copy = copyWith({ files: filesOfRepeat(uploads(repeated), uploads(inDoubt)) });
    const kept =
      keptFiles(copy, { revision: 1, restarts: 0, parts: [] }, repeated, false) ??
      keptFilesAfterFetching(copy, uploads(repeated), false);
    expect(kept).toEqual(isKept ? uploads(repeated) : undefined);
  },
);
