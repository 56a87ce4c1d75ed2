-- The client's reports. A row is a request until `made_at` or `error` is set.
CREATE TABLE reports (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    site text NOT NULL REFERENCES sites ON DELETE CASCADE,
    -- In the site's zone, both included.
    first_day date NOT NULL,
    last_day date NOT NULL,
    language text NOT NULL,
    mail boolean NOT NULL,
    -- NULL for a report made on the schedule.
    requested_by text,
    requested_at timestamptz NOT NULL DEFAULT now(),
    made_at timestamptz,
    error text,
    pdf bytea,
    workbook bytea
);

CREATE INDEX ON reports (site, id);
CREATE UNIQUE INDEX one_scheduled_report ON reports (site, last_day) WHERE requested_by IS NULL;

CREATE TRIGGER never_edited BEFORE UPDATE OR DELETE ON reports
    FOR EACH ROW WHEN (OLD.made_at IS NOT NULL AND pg_trigger_depth() = 0) EXECUTE FUNCTION refuse_change();

-- The picture behind a site's plan: its lower left corner and its size on the ground, in metres.
CREATE TABLE drawings (
    site text PRIMARY KEY REFERENCES sites ON DELETE CASCADE,
    png bytea NOT NULL,
    x double precision NOT NULL,
    y double precision NOT NULL,
    width double precision NOT NULL,
    height double precision NOT NULL,
    placed_at timestamptz NOT NULL
);
