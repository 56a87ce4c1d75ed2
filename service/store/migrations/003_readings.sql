CREATE TABLE series (
    id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    site text NOT NULL REFERENCES sites ON DELETE CASCADE,
    instrument text NOT NULL,
    quantity text NOT NULL,
    -- NaN where the readings carry no depth: unlike NULL, PostgreSQL holds it equal to itself.
    depth double precision NOT NULL,
    UNIQUE (site, instrument, quantity, depth)
);

-- Fit to become a TimescaleDB hypertable: its one unique index includes the time, and nothing refers to it.
-- It has no foreign key, whose check on each row would cost most of the speed of a bulk write.
CREATE TABLE readings (
    time timestamptz NOT NULL,
    value double precision NOT NULL,
    series integer NOT NULL,
    PRIMARY KEY (series, time)
);
