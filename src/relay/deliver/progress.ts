import { z } from 'zod';

const WrittenPart = z.object({
  id: z.string(),
  /** An offset into the text. */
  end: z.number(),
  createdAt: z.number().optional(),
  companions: z.array(z.string()).optional(),
});

/** How far a create or an edit has come. It is stored, so its shape is part of the database format. */
export const Progress = z.object({
  /** The revision whose text `parts` hold. */
  revision: z.number(),
  /** How often the delivery has begun anew, because its message was edited after a part had left. */
  restarts: z.number(),
  parts: z.array(WrittenPart),
  /** The first batch of files that still has to follow in a message of its own. */
  nextBatch: z.number().optional(),
  /** A part was sent again under its key with newer text. The platform may have kept the older. */
  mayShowOlder: z.boolean().optional(),
});
export type Progress = z.infer<typeof Progress>;

/** Up to format 5. Only a part that the delivery posted has a time. Without `batches`, each companion is one. */
const PartList = z.array(WrittenPart.extend({ batches: z.number().optional() }));
const Stored = z.union([Progress, PartList]);

/** `taskRevision` is that of the text in the task, to which a progress from before format 6 belongs. */
export function readProgress(stored: string, taskRevision: number): Progress {
  const read = Stored.parse(JSON.parse(stored));
  if (!Array.isArray(read)) return read;
  const [first] = read;
  const nextBatch = first?.createdAt === undefined ? undefined : 1 + (first.batches ?? first.companions?.length ?? 0);
  return { revision: taskRevision, restarts: 0, parts: read, nextBatch };
}
