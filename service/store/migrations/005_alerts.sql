CREATE TABLE alerts (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    site text NOT NULL REFERENCES sites ON DELETE CASCADE,
    trigger text NOT NULL,
    kind text NOT NULL,
    quantity text,
    -- An instrument, a pair of points or a parameter, and the instruments that it stands on.
    subject text NOT NULL,
    instruments text[] NOT NULL,
    side text NOT NULL,
    -- What its ranks and values mean. If the trigger is redefined, later breaches are another alert.
    scale text NOT NULL,
    -- The reading that brought it to its highest level. Values are SI.
    level text NOT NULL,
    rank integer NOT NULL,
    red boolean NOT NULL,
    time timestamptz NOT NULL,
    value double precision NOT NULL,
    limit_value double precision NOT NULL,
    depth double precision,
    points integer NOT NULL,
    response text NOT NULL,
    about jsonb NOT NULL,
    -- In the time of the readings.
    began_at timestamptz NOT NULL,
    latest_time timestamptz NOT NULL,
    latest_value double precision NOT NULL,
    trend double precision,
    -- The highest rank since it last recovered; the same by sound readings; and the highest ever by them.
    active_rank integer NOT NULL,
    sound_rank integer NOT NULL,
    confirmed_rank integer NOT NULL,
    recovered_at timestamptz,
    -- In the time of the site's clock.
    created_at timestamptz NOT NULL,
    acknowledged_at timestamptz,
    acknowledged_by text,
    note text NOT NULL DEFAULT '',
    shelved_until timestamptz,
    ended_at timestamptz,
    closed_by text,
    state text NOT NULL GENERATED ALWAYS AS (
        CASE
            WHEN closed_by IS NOT NULL THEN 'closed'
            WHEN ended_at IS NOT NULL THEN 'cleared'
            WHEN shelved_until IS NOT NULL THEN 'shelved'
            WHEN acknowledged_at IS NOT NULL THEN 'acknowledged'
            ELSE 'raised'
        END
    ) STORED
);

CREATE UNIQUE INDEX one_open_alert ON alerts (site, trigger, subject, side, md5(scale)) WHERE ended_at IS NULL;
CREATE INDEX alerts_by_trigger ON alerts (site, trigger, latest_time);

CREATE TABLE alert_events (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    alert bigint NOT NULL REFERENCES alerts ON DELETE CASCADE,
    kind text NOT NULL,
    at timestamptz NOT NULL,
    -- The time of the reading, where one caused it.
    time timestamptz,
    level text NOT NULL,
    who text,
    note text NOT NULL DEFAULT ''
);

CREATE INDEX ON alert_events (alert);
CREATE TRIGGER never_edited BEFORE UPDATE OR DELETE ON alert_events
    FOR EACH ROW WHEN (pg_trigger_depth() = 0) EXECUTE FUNCTION refuse_change();

CREATE TABLE destinations (
    id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    -- NULL for every site.
    site text REFERENCES sites ON DELETE CASCADE,
    name text NOT NULL,
    service text NOT NULL,
    -- A secret. Erased when the destination is removed.
    url text,
    level text NOT NULL,
    language text,
    after_minutes double precision NOT NULL,
    gather_seconds double precision NOT NULL,
    digest_hour integer,
    reports boolean NOT NULL,
    from_environment boolean NOT NULL
);

-- One message to one destination. It is marked sent only after it was.
CREATE TABLE deliveries (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    destination integer NOT NULL REFERENCES destinations ON DELETE CASCADE,
    site text REFERENCES sites ON DELETE CASCADE,
    kind text NOT NULL,
    -- The day of a digest, and the title and body of a report.
    day date,
    title text,
    body text,
    created_at timestamptz NOT NULL DEFAULT now(),
    attempts integer NOT NULL DEFAULT 0,
    -- NULL once there is nothing more to try.
    due_at timestamptz DEFAULT now(),
    sent_at timestamptz,
    error text,
    UNIQUE (destination, site, day)
);

CREATE INDEX deliveries_due ON deliveries (due_at) WHERE due_at IS NOT NULL;
CREATE INDEX ON deliveries (site, id);

CREATE TABLE attachments (
    delivery bigint NOT NULL REFERENCES deliveries ON DELETE CASCADE,
    name text NOT NULL,
    content bytea NOT NULL,
    PRIMARY KEY (delivery, name)
);

-- A destination is owed news of an alert. Written with the alert, and gathered into a delivery when due.
CREATE TABLE notices (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    alert bigint NOT NULL REFERENCES alerts ON DELETE CASCADE,
    destination integer NOT NULL REFERENCES destinations ON DELETE CASCADE,
    change text NOT NULL,
    due_at timestamptz NOT NULL,
    delivery bigint REFERENCES deliveries ON DELETE CASCADE
);

CREATE INDEX ON notices (delivery);
CREATE INDEX ON notices (alert);

-- When each standing duty was last seen to work.
CREATE TABLE pulses (
    duty text PRIMARY KEY,
    at timestamptz NOT NULL
);
