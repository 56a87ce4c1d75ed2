-- For the triggers of tables that are a record: what they hold is never edited.
CREATE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE EXCEPTION 'this row of % is on the record and cannot be changed', TG_TABLE_NAME;
END $$;

CREATE TABLE sites (
    id text PRIMARY KEY,
    -- The present revision.
    revision integer NOT NULL,
    -- Rises whenever the readings that a back-analysis would use change.
    readings_version bigint NOT NULL DEFAULT 0,
    readings_changed_at timestamptz,
    -- The present of a site that is being replayed. NULL for a real one.
    clock timestamptz
);

CREATE TABLE site_revisions (
    site text NOT NULL REFERENCES sites ON DELETE CASCADE,
    revision integer NOT NULL,
    text text NOT NULL,
    author text NOT NULL,
    reason text NOT NULL,
    created_at timestamptz NOT NULL DEFAULT now(),
    PRIMARY KEY (site, revision)
);

-- A row goes only with its whole site, which is a deletion by the trigger of its foreign key.
CREATE TRIGGER never_edited BEFORE UPDATE OR DELETE ON site_revisions
    FOR EACH ROW WHEN (pg_trigger_depth() = 0) EXECUTE FUNCTION refuse_change();
