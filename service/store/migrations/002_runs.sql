CREATE TABLE runs (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    site text NOT NULL REFERENCES sites ON DELETE CASCADE,
    cause text NOT NULL,
    options jsonb NOT NULL,
    -- Plain or cut off: it neither takes effect by itself nor stands in for a scheduled refit.
    experiment boolean NOT NULL,
    requested_by text NOT NULL,
    requested_at timestamptz NOT NULL DEFAULT now(),

    status text NOT NULL DEFAULT 'queued' CHECK (status IN ('queued', 'running', 'done', 'failed')),
    job bigint,
    -- Only the latest attempt may write, in case a worker that was given up for dead is not.
    attempt integer NOT NULL DEFAULT 0,
    crashes integer NOT NULL DEFAULT 0,
    progress double precision NOT NULL DEFAULT 0,
    step text NOT NULL DEFAULT '',
    started_at timestamptz,
    finished_at timestamptz,
    error text,

    -- What it was made from: as at the request until it starts, and then as at its start.
    revision integer NOT NULL,
    readings_version bigint NOT NULL,
    readings_used bigint,
    readings_digest text,
    software text,

    verdict text,
    -- Not jsonb, which would lose the order of the layers.
    summary json,
    -- It took effect as it finished, with nobody's acceptance.
    automatic boolean NOT NULL DEFAULT false CHECK (NOT automatic OR verdict = 'passed')
);
CREATE INDEX ON runs (site, id);
CREATE INDEX ON runs (site) WHERE status IN ('queued', 'running');

CREATE TABLE run_results (
    run bigint PRIMARY KEY REFERENCES runs ON DELETE CASCADE,
    forecast bytea NOT NULL,
    residuals bytea NOT NULL,
    state bytea NOT NULL
);

-- A rejection is final, and overrides an acceptance.
CREATE TABLE run_decisions (
    run bigint NOT NULL REFERENCES runs ON DELETE CASCADE,
    decision text NOT NULL CHECK (decision IN ('accepted', 'rejected')),
    decided_by text NOT NULL,
    decided_at timestamptz NOT NULL DEFAULT now(),
    reason text NOT NULL,
    PRIMARY KEY (run, decision)
);

CREATE TRIGGER never_edited BEFORE UPDATE OR DELETE ON runs
    FOR EACH ROW WHEN (OLD.status IN ('done', 'failed') AND pg_trigger_depth() = 0)
    EXECUTE FUNCTION refuse_change();
CREATE TRIGGER never_edited BEFORE UPDATE OR DELETE ON run_results
    FOR EACH ROW WHEN (pg_trigger_depth() = 0) EXECUTE FUNCTION refuse_change();
CREATE TRIGGER never_edited BEFORE UPDATE OR DELETE ON run_decisions
    FOR EACH ROW WHEN (pg_trigger_depth() = 0) EXECUTE FUNCTION refuse_change();
