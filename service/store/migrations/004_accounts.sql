CREATE TABLE users (
    id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    name text NOT NULL UNIQUE,
    -- Argon2. NULL for someone who can sign in only by a link.
    password_hash text,
    created_at timestamptz NOT NULL DEFAULT now()
);

CREATE TABLE roles (
    person integer NOT NULL REFERENCES users ON DELETE CASCADE,
    -- NULL for every site.
    site text REFERENCES sites ON DELETE CASCADE,
    role text NOT NULL CHECK (role IN ('viewer', 'engineer', 'admin'))
);
CREATE UNIQUE INDEX ON roles (person, coalesce(site, ''));

-- Sessions, links and tokens are kept as SHA-256 hashes, so a copy of the database signs nobody in.
CREATE TABLE sessions (
    hash bytea PRIMARY KEY,
    person integer NOT NULL REFERENCES users ON DELETE CASCADE,
    csrf text NOT NULL,
    expires_at timestamptz NOT NULL
);

CREATE TABLE sign_in_links (
    hash bytea PRIMARY KEY,
    person integer NOT NULL REFERENCES users ON DELETE CASCADE,
    next_path text NOT NULL,
    expires_at timestamptz NOT NULL
);

-- The name is hashed too: people type their password into that field.
CREATE TABLE sign_in_attempts (
    name bytea NOT NULL,
    address text NOT NULL,
    at timestamptz NOT NULL DEFAULT now()
);

CREATE TABLE tokens (
    id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    hash bytea NOT NULL UNIQUE,
    name text NOT NULL,
    role text NOT NULL CHECK (role IN ('logger', 'viewer', 'engineer', 'admin')),
    -- NULL for every site.
    site text REFERENCES sites ON DELETE CASCADE,
    created_at timestamptz NOT NULL DEFAULT now(),
    revoked_at timestamptz
);

-- Who changed what, and why. It has no foreign key, so that it outlives whatever it speaks of.
CREATE TABLE record (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    time timestamptz NOT NULL DEFAULT clock_timestamp(),
    who text NOT NULL,
    action text NOT NULL,
    site text,
    subject text NOT NULL,
    reason text NOT NULL,
    details jsonb NOT NULL
);
CREATE INDEX ON record (site, id);

CREATE TRIGGER never_edited BEFORE UPDATE OR DELETE OR TRUNCATE ON record
    FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();
ALTER TABLE record ENABLE ALWAYS TRIGGER never_edited;
