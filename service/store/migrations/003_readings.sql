-- One file, upload or message. Undoing it takes its raw values away and keeps this row.
CREATE TABLE imports (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    site text NOT NULL REFERENCES sites ON DELETE CASCADE,
    name text NOT NULL,
    size bigint NOT NULL,
    digest bytea NOT NULL,
    -- The original, deflated. A file that has grown holds only what follows the import that it continues.
    content bytea NOT NULL,
    continues bigint,
    settings jsonb NOT NULL,
    report jsonb NOT NULL,
    author text NOT NULL,
    created_at timestamptz NOT NULL,
    undone_at timestamptz
);
ALTER TABLE imports ALTER content SET STORAGE EXTERNAL;
CREATE INDEX ON imports (site, id);
CREATE INDEX ON imports (site, digest);
CREATE INDEX ON imports (site, name, id);

-- A channel as files name it, whether or not any instrument claims it.
CREATE TABLE channels (
    id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    site text NOT NULL REFERENCES sites ON DELETE CASCADE,
    instrument text NOT NULL,
    quantity text NOT NULL,
    unit text NOT NULL,
    reads text NOT NULL,
    serial text NOT NULL,
    aliases text[] NOT NULL,
    UNIQUE (site, instrument, quantity, unit, reads, serial)
);

-- What one import added to or changed in one channel, as written. Where times meet, the later import holds.
CREATE TABLE raw_values (
    import bigint NOT NULL REFERENCES imports ON DELETE CASCADE,
    channel integer NOT NULL REFERENCES channels ON DELETE CASCADE,
    first_time timestamptz NOT NULL,
    last_time timestamptz NOT NULL,
    count integer NOT NULL,
    -- Little-endian arrays: microseconds since 1970 in int64, flags in uint8, the rest in float64.
    -- An empty one is all NaN, or all zero for flags.
    times bytea NOT NULL,
    "values" bytea NOT NULL,
    depths bytea NOT NULL,
    checks bytea NOT NULL,
    flags bytea NOT NULL,
    PRIMARY KEY (import, channel, first_time)
);
ALTER TABLE raw_values ALTER times SET STORAGE EXTERNAL, ALTER "values" SET STORAGE EXTERNAL;
CREATE INDEX ON raw_values (channel, first_time);
CREATE INDEX ON raw_values (channel, last_time);

-- Sources and channel mappings that were set through the service: entries of [[sources]] and [[channels]].
CREATE TABLE remembered (
    site text NOT NULL REFERENCES sites ON DELETE CASCADE,
    kind text NOT NULL CHECK (kind IN ('sources', 'channels')),
    name text NOT NULL,
    entry jsonb NOT NULL,
    PRIMARY KEY (site, kind, name)
);

-- An engineer's word on an instrument's readings between two times. The latest that covers a reading holds.
CREATE TABLE reading_decisions (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    site text NOT NULL REFERENCES sites ON DELETE CASCADE,
    instrument text NOT NULL,
    quantity text,
    depth double precision,
    first_time timestamptz NOT NULL,
    last_time timestamptz NOT NULL,
    excluded boolean NOT NULL,
    reason text NOT NULL,
    author text NOT NULL,
    created_at timestamptz NOT NULL DEFAULT now()
);
CREATE INDEX ON reading_decisions (site, instrument);
CREATE TRIGGER never_edited BEFORE UPDATE OR DELETE ON reading_decisions
    FOR EACH ROW WHEN (pg_trigger_depth() = 0) EXECUTE FUNCTION refuse_change();

-- The quantity is always a base quantity: drawdown, heave, displacement_a, displacement_b or discharge.
CREATE TABLE series (
    id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    site text NOT NULL REFERENCES sites ON DELETE CASCADE,
    instrument text NOT NULL,
    quantity text NOT NULL,
    -- NaN where the readings carry no depth: unlike NULL, PostgreSQL holds it equal to itself.
    depth double precision NOT NULL,
    UNIQUE (site, instrument, quantity, depth)
);

-- Reduced readings in SI. They follow from the tables above and the site file, and can be made again.
-- Fit to become a TimescaleDB hypertable: its one unique index includes the time, and nothing refers to it.
-- It has no foreign key, whose check on each row would cost most of the speed of a bulk write.
CREATE TABLE readings (
    time timestamptz NOT NULL,
    value double precision NOT NULL,
    series integer NOT NULL,
    -- See models/flags.py.
    flag smallint NOT NULL DEFAULT 0,
    PRIMARY KEY (series, time)
);

CREATE FUNCTION remove_readings() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    DELETE FROM readings WHERE series = OLD.id;
    RETURN OLD;
END $$;

CREATE TRIGGER takes_its_readings AFTER DELETE ON series FOR EACH ROW EXECUTE FUNCTION remove_readings();
