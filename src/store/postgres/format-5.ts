// PostgreSQL's own parts of format 5, and as frozen as it is.

/** Once for each statement: changing one row of `backlog` for each delivery of a long lane takes quadratic time. */
export const COUNTING_TRIGGERS = `
  CREATE FUNCTION count_lane(text, text, bigint, bigint) RETURNS void LANGUAGE plpgsql AS $$
  BEGIN
    DELETE FROM backlog WHERE account = $1 AND channel = $2 AND is_dead = $3 AND size + $4 = 0;
    IF FOUND THEN RETURN; END IF;
    INSERT INTO backlog VALUES ($1, $2, $3, $4)
    ON CONFLICT (account, channel, is_dead) DO UPDATE SET size = backlog.size + $4;
  END $$;
  CREATE FUNCTION count_deliveries() RETURNS trigger LANGUAGE plpgsql AS $$
  BEGIN
    IF TG_OP = 'INSERT' THEN
      PERFORM count_lane(account, channel, (dead_at IS NOT NULL)::int, count(*)) FROM added
      GROUP BY account, channel, dead_at IS NOT NULL;
    ELSIF TG_OP = 'DELETE' THEN
      PERFORM count_lane(account, channel, (dead_at IS NOT NULL)::int, -count(*)) FROM removed
      GROUP BY account, channel, dead_at IS NOT NULL;
    ELSE
      PERFORM count_lane(account, channel, (dead_at IS NOT NULL)::int, sum(n)) FROM (
        SELECT account, channel, dead_at, 1 AS n FROM added UNION ALL SELECT account, channel, dead_at, -1 FROM removed
      ) AS changed GROUP BY account, channel, dead_at IS NOT NULL HAVING sum(n) <> 0;
    END IF;
    RETURN NULL;
  END $$;
  CREATE TRIGGER deliveries_added AFTER INSERT ON deliveries REFERENCING NEW TABLE AS added
  FOR EACH STATEMENT EXECUTE FUNCTION count_deliveries();
  CREATE TRIGGER deliveries_changed AFTER UPDATE ON deliveries REFERENCING OLD TABLE AS removed NEW TABLE AS added
  FOR EACH STATEMENT EXECUTE FUNCTION count_deliveries();
  CREATE TRIGGER deliveries_removed AFTER DELETE ON deliveries REFERENCING OLD TABLE AS removed
  FOR EACH STATEMENT EXECUTE FUNCTION count_deliveries();`;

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
