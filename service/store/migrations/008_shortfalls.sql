-- The factors of safety that fall short at a site's stages. They take an engine to find, so a worker keeps
-- them here. A row can be deleted at any time, and is then worked out again.
CREATE TABLE shortfalls (
    site text PRIMARY KEY REFERENCES sites ON DELETE CASCADE,
    -- What it was worked out from.
    revision integer NOT NULL,
    readings_version bigint NOT NULL,
    run bigint,
    site_time timestamptz NOT NULL,
    -- New readings wait until then, so that a slow engine does not take up the worker.
    rests_until timestamptz NOT NULL,
    -- NULL if the checks could not be made.
    found jsonb,
    lacking text[] NOT NULL
);
