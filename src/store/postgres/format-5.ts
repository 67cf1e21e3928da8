// PostgreSQL's own parts of format 5, and as frozen as it is.

export const COUNTING_TRIGGERS = `
  CREATE FUNCTION count_delivery() RETURNS trigger LANGUAGE plpgsql AS $$
  BEGIN
    IF TG_OP <> 'INSERT' THEN
      DELETE FROM backlog
      WHERE account = old.account AND channel = old.channel AND is_dead = (old.dead_at IS NOT NULL)::int AND size = 1;
      IF NOT FOUND THEN
        UPDATE backlog SET size = size - 1
        WHERE account = old.account AND channel = old.channel AND is_dead = (old.dead_at IS NOT NULL)::int;
      END IF;
    END IF;
    IF TG_OP <> 'DELETE' THEN
      INSERT INTO backlog VALUES (new.account, new.channel, (new.dead_at IS NOT NULL)::int, 1)
      ON CONFLICT (account, channel, is_dead) DO UPDATE SET size = backlog.size + 1;
    END IF;
    RETURN NULL;
  END $$;
  CREATE TRIGGER delivery_counted AFTER INSERT OR DELETE OR UPDATE OF account, channel, dead_at ON deliveries
  FOR EACH ROW EXECUTE FUNCTION count_delivery();`;

/** A sequence would leave a gap at each rollback, and a client takes a gap for events that it has missed. */
export const COORDINATION = `
  CREATE TABLE ledger (last_id BIGINT NOT NULL, last_event BIGINT NOT NULL, revision BIGINT NOT NULL);
  INSERT INTO ledger VALUES (0, 0, 0);
  CREATE FUNCTION next_event() RETURNS BIGINT LANGUAGE plpgsql AS $$
  DECLARE sn BIGINT;
  BEGIN
    UPDATE ledger SET last_event = last_event + 1 RETURNING last_event INTO sn;
    RETURN sn;
  END $$;
  ALTER TABLE events ALTER COLUMN sn SET DEFAULT next_event();

  CREATE TABLE nodes (id TEXT PRIMARY KEY, pid INTEGER NOT NULL, profile TEXT NOT NULL);
  CREATE TABLE owners (account TEXT PRIMARY KEY, node TEXT NOT NULL, report TEXT);`;
