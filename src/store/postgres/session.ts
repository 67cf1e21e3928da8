import { z } from 'zod';
import { MOST_NODES } from '../../protocol/ids.js';
import { column, type Sql, StoreError } from '../database.js';
import { Note } from '../notes.js';
import { SESSION_TIMEOUT_MS } from '../roster.js';
import { Connection } from './connection.js';

/** For how long an answer shows that the session lasts. The rest of the timeout is for a send to leave. */
const LEASE_MS = SESSION_TIMEOUT_MS / 2;
const HEARTBEAT_MS = 1000;
/** Long enough to wait for the write lock behind a frozen node. */
export const LONGEST_SILENCE_MS = 15_000;
/** Of a notification's 8,000 bytes, what is left beside the brackets and the sender. */
const LARGEST_NOTES = 7900;

const CHANNEL = "'roomspan_' || 'roomspan'::regclass::oid";
const Place = z.object({ number: column.number, channel: z.string() });
const Letter = z.tuple([z.number()], z.unknown());

/** The lock on the lowest free number. The limit keeps the further ones from being tried. */
const TAKE_NUMBER = `
  SELECT number, ${CHANNEL} AS channel FROM generate_series(0, ${MOST_NODES - 1}) AS number
  WHERE pg_try_advisory_lock('nodes'::regclass::oid::int, number) LIMIT 1`;

function fitted(note: Note): string[] {
  const text = JSON.stringify(note);
  if (Buffer.byteLength(text) < LARGEST_NOTES) return [text];
  return note.of === 'work' && note.channel ? fitted({ of: 'work', account: note.account }) : [];
}

/** The connection on which a node holds its lock, writes and listens. None of the three outlasts the others. */
export class Session {
  readonly since = performance.now();
  /** The ledger's revision that this node has caught up with. */
  revision: number | undefined;
  isBusy = false;
  private proof = { monotonic: -Infinity, clock: 0 };

  private constructor(
    readonly connection: Connection,
    readonly number: number,
  ) {
    const beat = () => this.isBusy || this.prove(() => connection.query('SELECT 1')).catch(() => {});
    const heartbeat = setInterval(beat, HEARTBEAT_MS).unref();
    void connection.ended.then(() => clearInterval(heartbeat));
  }

  static async open(address: string, onNote: (note: Note) => void): Promise<Session> {
    const connection = await Connection.open(address, LONGEST_SILENCE_MS);
    try {
      await connection.script(
        `SET idle_session_timeout = ${SESSION_TIMEOUT_MS}; SET idle_in_transaction_session_timeout = ${SESSION_TIMEOUT_MS}`,
      );
      const [place] = await connection.sql.all(Place, TAKE_NUMBER);
      if (!place) throw new StoreError(`the database has ${MOST_NODES} nodes already`);
      connection.onNotification((payload) => {
        for (const note of notesIn(payload, place.number)) onNote(note);
      });
      await connection.script(`LISTEN ${place.channel}`);
      return new Session(connection, place.number);
    } catch (error) {
      await connection.close();
      throw error;
    }
  }

  /** The monotonic clock stands still while a machine is suspended, and the other one can be set back. */
  get isFresh(): boolean {
    const { monotonic, clock } = this.proof;
    return this.connection.isOpen && Math.max(performance.now() - monotonic, Date.now() - clock) < LEASE_MS;
  }

  /** An answer counts from when its question left, since the process can be frozen before it reads it. */
  async prove(ask: () => Promise<unknown>): Promise<void> {
    const askedAt = { monotonic: performance.now(), clock: Date.now() };
    await ask();
    this.proof = askedAt;
  }

  /** Inside a transaction, the notes leave with its commit. */
  async tell(sql: Sql, notes: Note[]): Promise<void> {
    const letters: string[] = [];
    for (const text of new Set(notes.flatMap(fitted))) {
      const longer = `${letters.at(-1)},${text}`;
      if (letters.length > 0 && Buffer.byteLength(longer) <= LARGEST_NOTES) letters[letters.length - 1] = longer;
      else letters.push(text);
    }
    for (const letter of letters) await sql.run(`SELECT pg_notify(${CHANNEL}, ?)`, `[${this.number},${letter}]`);
  }
}

/** Leaves out this node's own, and the kinds that only a later version knows. */
function notesIn(payload: string, ownNumber: number): Note[] {
  try {
    const [sender, ...notes] = Letter.parse(JSON.parse(payload));
    return sender === ownNumber ? [] : notes.flatMap((note) => Note.safeParse(note).data ?? []);
  } catch {
    return [];
  }
}
