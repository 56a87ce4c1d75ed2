-- A store as migrations 001 to 006 left it, with a synthetic site. Never edit it: every later release must open it.
-- The job queue's own schema is left out, and comes from its library.
SET LOCAL check_function_bodies = false;

CREATE FUNCTION public.refuse_change() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
    RAISE EXCEPTION 'this row of % is on the record and cannot be changed', TG_TABLE_NAME;
END $$;

CREATE FUNCTION public.remove_readings() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
    DELETE FROM readings WHERE series = OLD.id;
    RETURN OLD;
END $$;

CREATE TABLE public.alert_events (
    id bigint NOT NULL,
    alert bigint NOT NULL,
    kind text NOT NULL,
    at timestamp with time zone NOT NULL,
    "time" timestamp with time zone,
    level text NOT NULL,
    who text,
    note text DEFAULT ''::text NOT NULL
);

ALTER TABLE public.alert_events ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.alert_events_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE public.alerts (
    id bigint NOT NULL,
    site text NOT NULL,
    trigger text NOT NULL,
    kind text NOT NULL,
    quantity text,
    subject text NOT NULL,
    instruments text[] NOT NULL,
    side text NOT NULL,
    scale text NOT NULL,
    level text NOT NULL,
    rank integer NOT NULL,
    red boolean NOT NULL,
    "time" timestamp with time zone NOT NULL,
    value double precision NOT NULL,
    limit_value double precision NOT NULL,
    depth double precision,
    points integer NOT NULL,
    response text NOT NULL,
    about jsonb NOT NULL,
    began_at timestamp with time zone NOT NULL,
    latest_time timestamp with time zone NOT NULL,
    latest_value double precision NOT NULL,
    trend double precision,
    active_rank integer NOT NULL,
    sound_rank integer NOT NULL,
    confirmed_rank integer NOT NULL,
    recovered_at timestamp with time zone,
    created_at timestamp with time zone NOT NULL,
    acknowledged_at timestamp with time zone,
    acknowledged_by text,
    note text DEFAULT ''::text NOT NULL,
    shelved_until timestamp with time zone,
    ended_at timestamp with time zone,
    closed_by text,
    state text GENERATED ALWAYS AS (
CASE
    WHEN (closed_by IS NOT NULL) THEN 'closed'::text
    WHEN (ended_at IS NOT NULL) THEN 'cleared'::text
    WHEN (shelved_until IS NOT NULL) THEN 'shelved'::text
    WHEN (acknowledged_at IS NOT NULL) THEN 'acknowledged'::text
    ELSE 'raised'::text
END) STORED NOT NULL
);

ALTER TABLE public.alerts ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.alerts_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE public.attachments (
    delivery bigint NOT NULL,
    name text NOT NULL,
    content bytea NOT NULL
);

CREATE TABLE public.channels (
    id integer NOT NULL,
    site text NOT NULL,
    instrument text NOT NULL,
    quantity text NOT NULL,
    unit text NOT NULL,
    reads text NOT NULL,
    serial text NOT NULL,
    aliases text[] NOT NULL
);

ALTER TABLE public.channels ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.channels_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE public.deliveries (
    id bigint NOT NULL,
    destination integer NOT NULL,
    site text,
    kind text NOT NULL,
    day date,
    title text,
    body text,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    attempts integer DEFAULT 0 NOT NULL,
    due_at timestamp with time zone DEFAULT now(),
    sent_at timestamp with time zone,
    error text
);

ALTER TABLE public.deliveries ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.deliveries_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE public.destinations (
    id integer NOT NULL,
    site text,
    name text NOT NULL,
    service text NOT NULL,
    url text,
    level text NOT NULL,
    language text,
    after_minutes double precision NOT NULL,
    gather_seconds double precision NOT NULL,
    digest_hour integer,
    reports boolean NOT NULL,
    from_environment boolean NOT NULL
);

ALTER TABLE public.destinations ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.destinations_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE public.drawings (
    site text NOT NULL,
    png bytea NOT NULL,
    x double precision NOT NULL,
    y double precision NOT NULL,
    width double precision NOT NULL,
    height double precision NOT NULL,
    placed_at timestamp with time zone NOT NULL
);

CREATE TABLE public.imports (
    id bigint NOT NULL,
    site text NOT NULL,
    name text NOT NULL,
    size bigint NOT NULL,
    digest bytea NOT NULL,
    content bytea NOT NULL,
    continues bigint,
    settings jsonb NOT NULL,
    report jsonb NOT NULL,
    author text NOT NULL,
    created_at timestamp with time zone NOT NULL,
    undone_at timestamp with time zone
);
ALTER TABLE ONLY public.imports ALTER COLUMN content SET STORAGE EXTERNAL;

ALTER TABLE public.imports ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.imports_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE public.notices (
    id bigint NOT NULL,
    alert bigint NOT NULL,
    destination integer NOT NULL,
    change text NOT NULL,
    due_at timestamp with time zone NOT NULL,
    delivery bigint
);

ALTER TABLE public.notices ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.notices_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE public.plomada_migrations (
    owner text NOT NULL,
    name text NOT NULL,
    applied_at timestamp with time zone DEFAULT now() NOT NULL
);

CREATE TABLE public.pulses (
    duty text NOT NULL,
    at timestamp with time zone NOT NULL
);

CREATE TABLE public.raw_values (
    import bigint NOT NULL,
    channel integer NOT NULL,
    first_time timestamp with time zone NOT NULL,
    last_time timestamp with time zone NOT NULL,
    count integer NOT NULL,
    times bytea NOT NULL,
    "values" bytea NOT NULL,
    depths bytea NOT NULL,
    checks bytea NOT NULL,
    flags bytea NOT NULL
);
ALTER TABLE ONLY public.raw_values ALTER COLUMN times SET STORAGE EXTERNAL;
ALTER TABLE ONLY public.raw_values ALTER COLUMN "values" SET STORAGE EXTERNAL;

CREATE TABLE public.reading_decisions (
    id bigint NOT NULL,
    site text NOT NULL,
    instrument text NOT NULL,
    quantity text,
    depth double precision,
    first_time timestamp with time zone NOT NULL,
    last_time timestamp with time zone NOT NULL,
    excluded boolean NOT NULL,
    reason text NOT NULL,
    author text NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL
);

ALTER TABLE public.reading_decisions ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.reading_decisions_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE public.readings (
    "time" timestamp with time zone NOT NULL,
    value double precision NOT NULL,
    series integer NOT NULL,
    flag smallint DEFAULT 0 NOT NULL
);

CREATE TABLE public.record (
    id bigint NOT NULL,
    "time" timestamp with time zone DEFAULT clock_timestamp() NOT NULL,
    who text NOT NULL,
    action text NOT NULL,
    site text,
    subject text NOT NULL,
    reason text NOT NULL,
    details jsonb NOT NULL
);

ALTER TABLE public.record ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.record_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE public.remembered (
    site text NOT NULL,
    kind text NOT NULL,
    name text NOT NULL,
    entry jsonb NOT NULL,
    CONSTRAINT remembered_kind_check CHECK ((kind = ANY (ARRAY['sources'::text, 'channels'::text])))
);

CREATE TABLE public.reports (
    id bigint NOT NULL,
    site text NOT NULL,
    first_day date NOT NULL,
    last_day date NOT NULL,
    language text NOT NULL,
    mail boolean NOT NULL,
    requested_by text,
    requested_at timestamp with time zone DEFAULT now() NOT NULL,
    made_at timestamp with time zone,
    error text,
    pdf bytea,
    workbook bytea
);

ALTER TABLE public.reports ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.reports_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE public.roles (
    person integer NOT NULL,
    site text,
    role text NOT NULL,
    CONSTRAINT roles_role_check CHECK ((role = ANY (ARRAY['viewer'::text, 'engineer'::text, 'admin'::text])))
);

CREATE TABLE public.run_decisions (
    run bigint NOT NULL,
    decision text NOT NULL,
    decided_by text NOT NULL,
    decided_at timestamp with time zone DEFAULT now() NOT NULL,
    reason text NOT NULL,
    CONSTRAINT run_decisions_decision_check CHECK ((decision = ANY (ARRAY['accepted'::text, 'rejected'::text])))
);

CREATE TABLE public.run_results (
    run bigint NOT NULL,
    forecast bytea NOT NULL,
    residuals bytea NOT NULL,
    state bytea NOT NULL
);

CREATE TABLE public.runs (
    id bigint NOT NULL,
    site text NOT NULL,
    cause text NOT NULL,
    options jsonb NOT NULL,
    experiment boolean NOT NULL,
    requested_by text NOT NULL,
    requested_at timestamp with time zone DEFAULT now() NOT NULL,
    status text DEFAULT 'queued'::text NOT NULL,
    job bigint,
    attempt integer DEFAULT 0 NOT NULL,
    crashes integer DEFAULT 0 NOT NULL,
    progress double precision DEFAULT 0 NOT NULL,
    step text DEFAULT ''::text NOT NULL,
    started_at timestamp with time zone,
    finished_at timestamp with time zone,
    error text,
    revision integer NOT NULL,
    readings_version bigint NOT NULL,
    readings_used bigint,
    readings_digest text,
    software text,
    verdict text,
    summary json,
    automatic boolean DEFAULT false NOT NULL,
    CONSTRAINT runs_check CHECK (((NOT automatic) OR (verdict = 'passed'::text))),
    CONSTRAINT runs_status_check CHECK ((status = ANY (ARRAY['queued'::text, 'running'::text, 'done'::text, 'failed'::text])))
);

ALTER TABLE public.runs ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.runs_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE public.series (
    id integer NOT NULL,
    site text NOT NULL,
    instrument text NOT NULL,
    quantity text NOT NULL,
    depth double precision NOT NULL
);

ALTER TABLE public.series ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.series_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE public.sessions (
    hash bytea NOT NULL,
    person integer NOT NULL,
    csrf text NOT NULL,
    expires_at timestamp with time zone NOT NULL
);

CREATE TABLE public.sign_in_attempts (
    name bytea NOT NULL,
    address text NOT NULL,
    at timestamp with time zone DEFAULT now() NOT NULL
);

CREATE TABLE public.sign_in_links (
    hash bytea NOT NULL,
    person integer NOT NULL,
    next_path text NOT NULL,
    expires_at timestamp with time zone NOT NULL
);

CREATE TABLE public.site_revisions (
    site text NOT NULL,
    revision integer NOT NULL,
    text text NOT NULL,
    author text NOT NULL,
    reason text NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL
);

CREATE TABLE public.sites (
    id text NOT NULL,
    revision integer NOT NULL,
    readings_version bigint DEFAULT 0 NOT NULL,
    readings_changed_at timestamp with time zone,
    clock timestamp with time zone
);

CREATE TABLE public.tokens (
    id integer NOT NULL,
    hash bytea NOT NULL,
    name text NOT NULL,
    role text NOT NULL,
    site text,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    revoked_at timestamp with time zone,
    CONSTRAINT tokens_role_check CHECK ((role = ANY (ARRAY['logger'::text, 'viewer'::text, 'engineer'::text, 'admin'::text])))
);

ALTER TABLE public.tokens ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.tokens_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE public.users (
    id integer NOT NULL,
    name text NOT NULL,
    password_hash text,
    created_at timestamp with time zone DEFAULT now() NOT NULL
);

ALTER TABLE public.users ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.users_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

INSERT INTO public.alert_events (id, alert, kind, at, "time", level, who, note) OVERRIDING SYSTEM VALUE VALUES
	(1, 1, 'raised', '2026-12-20 04:30:29.303629+00', '2026-03-01 00:18:39+00', 'amber', NULL, ''),
	(2, 1, 'worsened', '2026-12-20 04:30:29.366674+00', '2026-03-01 01:55:53+00', 'red', NULL, ''),
	(3, 2, 'raised', '2026-12-20 04:30:29.366674+00', '2026-03-01 02:21:57+00', 'amber', NULL, ''),
	(4, 2, 'acknowledged', '2026-12-20 04:30:29.738614+00', NULL, 'amber', 'tests', 'Seen.');

INSERT INTO public.alerts (id, site, trigger, kind, quantity, subject, instruments, side, scale, level, rank, red, "time", value, limit_value, depth, points, response, about, began_at, latest_time, latest_value, trend, active_rank, sound_rank, confirmed_rank, recovered_at, created_at, acknowledged_at, acknowledged_by, note, shelved_until, ended_at, closed_by) OVERRIDING SYSTEM VALUE VALUES
	(1, 'theis', 'drawdown', 'value', 'drawdown', 'P20', '{P20}', 'above', '["value", "drawdown", [["amber", false], ["red", true]]]', 'red', 2, true, '2026-03-01 01:55:53+00', 0.9107, 0.9, NULL, 1, 'Throttle the pump.', '{}', '2026-03-01 00:18:39+00', '2026-03-01 12:00:00+00', 1.2014, 1.480990738068376e-05, 2, 2, 2, NULL, '2026-12-20 04:30:29.303629+00', NULL, NULL, '', NULL, NULL, NULL),
	(2, 'theis', 'drawdown', 'value', 'drawdown', 'P60', '{P60}', 'above', '["value", "drawdown", [["amber", false], ["red", true]]]', 'amber', 1, false, '2026-03-01 02:21:57+00', 0.6012, 0.6, NULL, 1, 'Read hourly.', '{}', '2026-03-01 02:21:57+00', '2026-03-01 12:00:00+00', 0.8536, 1.407718429989207e-05, 1, 1, 1, NULL, '2026-12-20 04:30:29.366674+00', '2026-12-20 04:30:29.737902+00', 'tests', 'Seen.', NULL, NULL, NULL);

INSERT INTO public.attachments (delivery, name, content) VALUES
	(1, 'report.pdf', '\x255044462073796e746865746963');

INSERT INTO public.channels (id, site, instrument, quantity, unit, reads, serial, aliases) OVERRIDING SYSTEM VALUE VALUES
	(1, 'theis', 'P20', 'drawdown', 'm', 'drawdown', '', '{}'),
	(2, 'theis', 'P60', 'drawdown', 'm', 'drawdown', '', '{}');

INSERT INTO public.deliveries (id, destination, site, kind, day, title, body, created_at, attempts, due_at, sent_at, error) OVERRIDING SYSTEM VALUE VALUES
	(1, 1, 'theis', 'report', NULL, 'Report', 'Synthetic.', '2026-12-20 04:30:35.41202+00', 0, '2026-12-20 04:30:35.41202+00', NULL, NULL);

INSERT INTO public.destinations (id, site, name, service, url, level, language, after_minutes, gather_seconds, digest_hour, reports, from_environment) OVERRIDING SYSTEM VALUE VALUES
	(1, 'theis', 'JSON', 'JSON', 'json://127.0.0.1:9/synthetic', 'amber', NULL, 0, 0, NULL, true, false);

INSERT INTO public.drawings (site, png, x, y, width, height, placed_at) VALUES
	('theis', '\x89504e470d0a1a0a0000000d4948445200000008000000080806000000c40fbe8b0000001649444154789c63fcffffff7f063c80099fe4f05100001b6e040c89dd6d0b0000000049454e44ae426082', 0, 0, 60, 60, '2026-12-20 04:30:29.721847+00');

INSERT INTO public.imports (id, site, name, size, digest, content, continues, settings, report, author, created_at, undone_at) OVERRIDING SYSTEM VALUE VALUES
	(1, 'theis', 'logger.csv', 1512, '\x7b63469e986ee575be716aa1c8918d681af3917af80a44000fab8bd632632daf', '\x780185944b4ec3401044f75c8509eadf7c4fc1820b448a252c1103c14ec4ed096c62774f879d374fcf555df63c1e87304e5ff369390ed31c3e97fd348ff377380c1ff36b38efdf96212cd3383f1050da01ef005f001a500378fc7d80f04c100ea7fde5f07e994280272a92c2f11e90b60070911e40d93130c6aee106684364b006f633b060bd0f6843aa5d40d0cb900bf60c37401b2a9005a4b1770701e2fb80322070b6406cec6510fe0fd006aac51a5293e4b424e93a30b3a535a00ddd4b9786de96a44ab48635a00d395900af5f427532442af6701b401908c44e03a991d7524c646bdd00dac0b1932136642f43253b6f5c03da903ab56269ecb594883b2dad016da860ff1a442d7a6b4db1f3896e006560acf69528b7e86628d9ae75036883247b69167fad193b19368036e43fe00747246cc4', NULL, '{}', '{"id": 1, "new": 30, "name": "logger.csv", "rows": {"new": "2-31"}, "error": "", "notes": [], "format": "table", "sample": [{"flag": "", "time": "2026-03-01T00:02:00Z", "unit": "m", "depth": null, "value": 0.2846, "quantity": "drawdown", "instrument": "P20"}, {"flag": "", "time": "2026-03-01T00:02:00Z", "unit": "m", "depth": null, "value": 0.0384, "quantity": "drawdown", "instrument": "P60"}, {"flag": "", "time": "2026-03-01T00:02:27Z", "unit": "m", "depth": null, "value": 0.3156, "quantity": "drawdown", "instrument": "P20"}, {"flag": "", "time": "2026-03-01T00:02:27Z", "unit": "m", "depth": null, "value": 0.053, "quantity": "drawdown", "instrument": "P60"}, {"flag": "", "time": "2026-03-01T00:03:00Z", "unit": "m", "depth": null, "value": 0.3419, "quantity": "drawdown", "instrument": "P20"}, {"flag": "", "time": "2026-03-01T00:03:00Z", "unit": "m", "depth": null, "value": 0.0699, "quantity": "drawdown", "instrument": "P60"}, {"flag": "", "time": "2026-03-01T00:03:41Z", "unit": "m", "depth": null, "value": 0.3781, "quantity": "drawdown", "instrument": "P20"}, {"flag": "", "time": "2026-03-01T00:03:41Z", "unit": "m", "depth": null, "value": 0.0902, "quantity": "drawdown", "instrument": "P60"}, {"flag": "", "time": "2026-03-01T00:04:30Z", "unit": "m", "depth": null, "value": 0.4023, "quantity": "drawdown", "instrument": "P20"}, {"flag": "", "time": "2026-03-01T00:04:30Z", "unit": "m", "depth": null, "value": 0.1037, "quantity": "drawdown", "instrument": "P60"}, {"flag": "", "time": "2026-03-01T00:05:31Z", "unit": "m", "depth": null, "value": 0.4337, "quantity": "drawdown", "instrument": "P20"}, {"flag": "", "time": "2026-03-01T00:05:31Z", "unit": "m", "depth": null, "value": 0.1298, "quantity": "drawdown", "instrument": "P60"}, {"flag": "", "time": "2026-03-01T00:06:46Z", "unit": "m", "depth": null, "value": 0.46, "quantity": "drawdown", "instrument": "P20"}, {"flag": "", "time": "2026-03-01T00:06:46Z", "unit": "m", "depth": null, "value": 0.153, "quantity": "drawdown", "instrument": "P60"}, {"flag": "", "time": "2026-03-01T00:08:17Z", "unit": "m", "depth": null, "value": 0.4945, "quantity": "drawdown", "instrument": "P20"}, {"flag": "", "time": "2026-03-01T00:08:17Z", "unit": "m", "depth": null, "value": 0.1765, "quantity": "drawdown", "instrument": "P60"}, {"flag": "", "time": "2026-03-01T00:10:09Z", "unit": "m", "depth": null, "value": 0.5282, "quantity": "drawdown", "instrument": "P20"}, {"flag": "", "time": "2026-03-01T00:10:09Z", "unit": "m", "depth": null, "value": 0.2041, "quantity": "drawdown", "instrument": "P60"}, {"flag": "", "time": "2026-03-01T00:12:26Z", "unit": "m", "depth": null, "value": 0.5628, "quantity": "drawdown", "instrument": "P20"}, {"flag": "", "time": "2026-03-01T00:12:26Z", "unit": "m", "depth": null, "value": 0.2355, "quantity": "drawdown", "instrument": "P60"}], "changed": 0, "flagged": {}, "refused": 0, "channels": [{"name": "P20/drawdown", "unit": "m", "count": 15, "reads": "drawdown", "serial": "", "problem": "", "instrument": "P20"}, {"name": "P60/drawdown", "unit": "m", "count": 15, "reads": "drawdown", "serial": "", "problem": "", "instrument": "P60"}], "refusals": [], "repeated": 0, "unmatched": 0}', 'tests', '2026-12-20 04:30:29.271009+00', NULL),
	(2, 'theis', 'logger.csv', 2982, '\xf22f251cad147521c5ff48397c67f0056a38f594b14b2b53bbf0fbc76aa3ce1c', '\x78017d943b6ec4300c44fb5c255a831f51a4788a14b940806d930069f6fad1961e99dbb9797e332225211937d21bf127517649a2f7f541d43e84dafdefeb71ff7dfcb446871bf5f6fd263530ce40a7b903c6295e19c278339c00347419007092264961080e8c04001a5c7533b0276b65e841af0130185d18b4a75a6588be973e0168d0195b24b3b4aac364f2d7001a9c3192a4705a35e9699b0100300c628148b20aa4f5e294a66fa5014083cc09064d2d77890f62c3d200a061041e6b4fa1b4b8ecb00c3d30120068988193b6e4b9ae7565f0810600c0e0b26deb48e5d4aa0353e09d06000d83f10279daea308a0eacc3607000a0610a3e02ebf79efd7a97f860573c2500c0106210899f0f6bf5b6f221c410090134983e97ef1fcd935d3e', 1, '{}', '{"id": 2, "new": 30, "name": "logger.csv", "rows": {"new": "32-61", "repeated": "2-31"}, "error": "", "notes": [], "format": "table", "sample": [{"flag": "", "time": "2026-03-01T00:42:00Z", "unit": "m", "depth": null, "value": 0.7504, "quantity": "drawdown", "instrument": "P20"}, {"flag": "", "time": "2026-03-01T00:42:00Z", "unit": "m", "depth": null, "value": 0.4094, "quantity": "drawdown", "instrument": "P60"}, {"flag": "", "time": "2026-03-01T00:51:27Z", "unit": "m", "depth": null, "value": 0.7851, "quantity": "drawdown", "instrument": "P20"}, {"flag": "", "time": "2026-03-01T00:51:27Z", "unit": "m", "depth": null, "value": 0.4426, "quantity": "drawdown", "instrument": "P60"}, {"flag": "", "time": "2026-03-01T01:03:02Z", "unit": "m", "depth": null, "value": 0.8184, "quantity": "drawdown", "instrument": "P20"}, {"flag": "", "time": "2026-03-01T01:03:02Z", "unit": "m", "depth": null, "value": 0.4733, "quantity": "drawdown", "instrument": "P60"}, {"flag": "", "time": "2026-03-01T01:17:13Z", "unit": "m", "depth": null, "value": 0.848, "quantity": "drawdown", "instrument": "P20"}, {"flag": "", "time": "2026-03-01T01:17:13Z", "unit": "m", "depth": null, "value": 0.5033, "quantity": "drawdown", "instrument": "P60"}, {"flag": "", "time": "2026-03-01T01:34:35Z", "unit": "m", "depth": null, "value": 0.8846, "quantity": "drawdown", "instrument": "P20"}, {"flag": "", "time": "2026-03-01T01:34:35Z", "unit": "m", "depth": null, "value": 0.5398, "quantity": "drawdown", "instrument": "P60"}, {"flag": "", "time": "2026-03-01T01:55:53Z", "unit": "m", "depth": null, "value": 0.9107, "quantity": "drawdown", "instrument": "P20"}, {"flag": "", "time": "2026-03-01T01:55:53Z", "unit": "m", "depth": null, "value": 0.5716, "quantity": "drawdown", "instrument": "P60"}, {"flag": "", "time": "2026-03-01T02:21:57Z", "unit": "m", "depth": null, "value": 0.9507, "quantity": "drawdown", "instrument": "P20"}, {"flag": "", "time": "2026-03-01T02:21:57Z", "unit": "m", "depth": null, "value": 0.6012, "quantity": "drawdown", "instrument": "P60"}, {"flag": "", "time": "2026-03-01T02:53:54Z", "unit": "m", "depth": null, "value": 0.9798, "quantity": "drawdown", "instrument": "P20"}, {"flag": "", "time": "2026-03-01T02:53:54Z", "unit": "m", "depth": null, "value": 0.6299, "quantity": "drawdown", "instrument": "P60"}, {"flag": "", "time": "2026-03-01T03:33:02Z", "unit": "m", "depth": null, "value": 1.0156, "quantity": "drawdown", "instrument": "P20"}, {"flag": "", "time": "2026-03-01T03:33:02Z", "unit": "m", "depth": null, "value": 0.6687, "quantity": "drawdown", "instrument": "P60"}, {"flag": "", "time": "2026-03-01T04:20:58Z", "unit": "m", "depth": null, "value": 1.0489, "quantity": "drawdown", "instrument": "P20"}, {"flag": "", "time": "2026-03-01T04:20:58Z", "unit": "m", "depth": null, "value": 0.6988, "quantity": "drawdown", "instrument": "P60"}], "changed": 0, "flagged": {}, "refused": 0, "channels": [{"name": "P20/drawdown", "unit": "m", "count": 30, "reads": "drawdown", "serial": "", "problem": "", "instrument": "P20"}, {"name": "P60/drawdown", "unit": "m", "count": 30, "reads": "drawdown", "serial": "", "problem": "", "instrument": "P60"}], "refusals": [], "repeated": 30, "unmatched": 0}', 'tests', '2026-12-20 04:30:29.344221+00', NULL),
	(3, 'theis', 'wrong.csv', 83, '\xaaac1c4862694a357c54f3b058f06ba4ae6b431559be637e87222132826e6cd7', '\x780105c1410a80201005d07d67f9c6d7a085a768d1aa9da0909053d99874fbded35c12b23c5a5b49a2b85b10cdfa21a64b77bce168094db20e8e6e369c0ced4a7a5a4f6e581c116be8f1ec02707428c30fcff71a86', NULL, '{}', '{"id": 3, "new": 1, "name": "wrong.csv", "rows": {"new": "2"}, "error": "", "notes": [], "format": "table", "sample": [{"flag": "", "time": "2026-03-01T00:01:00Z", "unit": "m", "depth": null, "value": 0.2, "quantity": "drawdown", "instrument": "P20"}], "changed": 0, "flagged": {}, "refused": 0, "channels": [{"name": "P20/drawdown", "unit": "m", "count": 1, "reads": "drawdown", "serial": "", "problem": "", "instrument": "P20"}], "refusals": [], "repeated": 0, "unmatched": 0}', 'tests', '2026-12-20 04:30:29.413454+00', '2026-12-20 04:30:29.464015+00');

INSERT INTO public.notices (id, alert, destination, change, due_at, delivery) OVERRIDING SYSTEM VALUE VALUES
	(1, 1, 1, 'raised', '2026-12-20 04:30:35.389317+00', NULL);

INSERT INTO public.plomada_migrations (owner, name, applied_at) VALUES
	('procrastinate', '00.00.00_01_initial', '2026-12-20 04:30:23.677478+00'),
	('procrastinate', '00.05.00_01_drop_started_at_column', '2026-12-20 04:30:23.677478+00'),
	('procrastinate', '00.05.00_02_drop_started_at_column', '2026-12-20 04:30:23.677478+00'),
	('procrastinate', '00.05.00_03_drop_procrastinate_version_table', '2026-12-20 04:30:23.677478+00'),
	('procrastinate', '00.06.00_01_fix_procrastinate_fetch_job', '2026-12-20 04:30:23.677478+00'),
	('procrastinate', '00.07.01_01_fix_trigger_status_events_insert', '2026-12-20 04:30:23.677478+00'),
	('procrastinate', '00.08.01_01_add_queueing_lock_column', '2026-12-20 04:30:23.677478+00'),
	('procrastinate', '00.10.00_01_close_fetch_job_race_condition', '2026-12-20 04:30:23.677478+00'),
	('procrastinate', '00.10.00_02_add_defer_job_function', '2026-12-20 04:30:23.677478+00'),
	('procrastinate', '00.11.00_03_add_procrastinate_periodic_defers', '2026-12-20 04:30:23.677478+00'),
	('procrastinate', '00.12.00_01_add_foreign_key_index', '2026-12-20 04:30:23.677478+00'),
	('procrastinate', '00.14.00_01_add_locks_to_periodic_defer', '2026-12-20 04:30:23.677478+00'),
	('procrastinate', '00.15.02_01_fix_procrastinate_defer_periodic_job', '2026-12-20 04:30:23.677478+00'),
	('procrastinate', '00.16.00_01_add_finish_job_and_retry_job_functions', '2026-12-20 04:30:23.677478+00'),
	('procrastinate', '00.17.00_01_add_trigger_on_job_deletion', '2026-12-20 04:30:23.677478+00'),
	('procrastinate', '00.17.00_02_delete_finished_jobs', '2026-12-20 04:30:23.677478+00'),
	('procrastinate', '00.17.00_03_add_checks_to_finish_job', '2026-12-20 04:30:23.677478+00'),
	('procrastinate', '00.17.00_04_add_checks_to_retry_job', '2026-12-20 04:30:23.677478+00'),
	('procrastinate', '00.18.01_01_fix_finish_job_compat_issue', '2026-12-20 04:30:23.677478+00'),
	('procrastinate', '00.19.00_01_add_index_on_procrastinate_jobs', '2026-12-20 04:30:23.677478+00'),
	('procrastinate', '00.22.00_01_add_kwargs_to_defer_periodic_job', '2026-12-20 04:30:23.677478+00'),
	('procrastinate', '00.23.00_01_null_locks_excluded', '2026-12-20 04:30:23.677478+00'),
	('procrastinate', '01.00.00_01_remove_old_finish_job_function', '2026-12-20 04:30:23.677478+00'),
	('procrastinate', '01.01.01_01_job_id_bigint', '2026-12-20 04:30:23.677478+00'),
	('procrastinate', '02.00.03_01_add_job_priority', '2026-12-20 04:30:23.677478+00'),
	('procrastinate', '02.05.00_01_add_periodic_job_priority', '2026-12-20 04:30:23.677478+00'),
	('procrastinate', '02.06.00_01_add_cancel_states', '2026-12-20 04:30:23.677478+00'),
	('procrastinate', '02.08.00_01_add_additional_params_to_retry_job', '2026-12-20 04:30:23.677478+00'),
	('procrastinate', '02.14.01_01_add_indexes_for_fetch_job', '2026-12-20 04:30:23.677478+00'),
	('procrastinate', '03.00.00_01_pre_cancel_notification', '2026-12-20 04:30:23.677478+00'),
	('procrastinate', '03.00.00_50_post_cancel_notification', '2026-12-20 04:30:23.677478+00'),
	('procrastinate', '03.01.00_01_pre_add_heartbeat', '2026-12-20 04:30:23.677478+00'),
	('procrastinate', '03.01.00_50_post_add_heartbeat', '2026-12-20 04:30:23.677478+00'),
	('procrastinate', '03.02.00_01_pre_batch_defer_jobs', '2026-12-20 04:30:23.677478+00'),
	('procrastinate', '03.02.00_50_post_batch_defer_jobs', '2026-12-20 04:30:23.677478+00'),
	('procrastinate', '03.03.00_01_pre_priority_lock_fetch_job', '2026-12-20 04:30:23.677478+00'),
	('procrastinate', '03.04.00_01_pre_add_retry_failed_job_procedure', '2026-12-20 04:30:23.677478+00'),
	('procrastinate', '03.04.00_50_post_add_retry_failed_job_procedure', '2026-12-20 04:30:23.677478+00'),
	('plomada', '001_sites', '2026-12-20 04:30:23.677478+00'),
	('plomada', '002_runs', '2026-12-20 04:30:23.677478+00'),
	('plomada', '003_readings', '2026-12-20 04:30:23.677478+00'),
	('plomada', '004_accounts', '2026-12-20 04:30:23.677478+00'),
	('plomada', '005_alerts', '2026-12-20 04:30:23.677478+00'),
	('plomada', '006_reports', '2026-12-20 04:30:23.677478+00');

INSERT INTO public.procrastinate_jobs (id, queue_name, task_name, priority, lock, queueing_lock, args, status, scheduled_at, attempts, abort_requested, worker_id) VALUES
	(3, 'analysis', 'runs.fit', 0, NULL, NULL, '{"run_id": 2, "site_id": "theis"}', 'todo', NULL, 0, false, NULL);

INSERT INTO public.pulses (duty, at) VALUES
	('clock', '2026-12-20 04:30:29.933498+00'),
	('sending', '2026-12-20 04:30:29.972472+00');

INSERT INTO public.raw_values (import, channel, first_time, last_time, count, times, "values", depths, checks, flags) VALUES
	(1, 1, '2026-03-01 00:02:00+00', '2026-03-01 00:34:17+00', 15, '\x006eea2deb4b0600c06a862feb4b060000f57d31eb4b06004091ef33eb4b0600803fdb36eb4b0600c0087e3aeb4b06008071f63eeb4b060040fe6244eb4b060040fa0f4beb4b0600806e3a53eb4b060040a62e5deb4b0600c0f57569eb4b0600c02c7b78eb4b0600c0e1d68aeb4b060040b45ea1eb4b0600', '\x2d431cebe236d23fc286a757ca32d43f5227a089b0e1d53fc286a757ca32d83f3a92cb7f48bfd93fe09c11a5bdc1db3f713d0ad7a370dd3fd9cef753e3a5df3f10e9b7af03e7e03fa60a46257502e23f7e8cb96b09f9e23f1ac05b2041f1e33f3d2cd49ae61de53f96438b6ce7fbe53f287e8cb96b09e73f', '\x', '\x', '\x'),
	(1, 2, '2026-03-01 00:02:00+00', '2026-03-01 00:34:17+00', 15, '\x006eea2deb4b0600c06a862feb4b060000f57d31eb4b06004091ef33eb4b0600803fdb36eb4b0600c0087e3aeb4b06008071f63eeb4b060040fe6244eb4b060040fa0f4beb4b0600806e3a53eb4b060040a62e5deb4b0600c0f57569eb4b0600c02c7b78eb4b0600c0e1d68aeb4b060040b45ea1eb4b0600', '\x613255302aa9a33f894160e5d022ab3fdb8afd65f7e4b13f2c6519e25817b73f075f984c158cba3f93a98251499dc03f2fdd24068195c33f643bdf4f8d97c63f728a8ee4f21fca3fbe9f1a2fdd24ce3f21b0726891edd03fa089b0e1e995d23f598638d6c56dd43f8351499d8026d63f8e06f0164850d83f', '\x', '\x', '\x'),
	(2, 1, '2026-03-01 00:42:00+00', '2026-03-01 12:00:00+00', 15, '\x0086f7bceb4b0600c041c3deeb4b0600801d3008ec4b06004058e93aec4b0600c0000579ec4b060040bc31c5ec4b0600407b6a22ed4b06008094ad94ed4b06008037a120ee4b0600807e0dccee4b06008077199eef4b060080665a9ff04b060080e08adaf14b06000050a95cf34b06000010af35f54b0600', '\x88635ddc4603e83f01de02098a1fe93f1c7c61325530ea3f894160e5d022eb3fca54c1a8a44eec3f4df38e537424ed3f95d40968226cee3f98dd9387855aef3fe4141dc9e53ff03ff163cc5d4bc8f03f97ff907efb3af13f5f29cb10c7baf13fc976be9f1a2ff23ff163cc5d4bc8f23f62a1d634ef38f33f', '\x', '\x', '\x'),
	(2, 2, '2026-03-01 00:42:00+00', '2026-03-01 12:00:00+00', 15, '\x0086f7bceb4b0600c041c3deeb4b0600801d3008ec4b06004058e93aec4b0600c0000579ec4b060040bc31c5ec4b0600407b6a22ed4b06008094ad94ed4b06008037a120ee4b0600807e0dccee4b06008077199eef4b060080665a9ff04b060080e08adaf14b06000050a95cf34b06000010af35f54b0600', '\xa4dfbe0e9c33da3f166a4df38e53dc3f5f984c158c4ade3f2575029a081be03f832f4ca60a46e13f5f984c158c4ae23fcc5d4bc8073de33f4703780b2428e43ff5b9da8afd65e53fcd3b4ed1915ce63f304ca60a4625e73f273108ac1c5ae83f7a36ab3e575be93fd122dbf97e6aea3fffb27bf2b050eb3f', '\x', '\x', '\x');

INSERT INTO public.reading_decisions (id, site, instrument, quantity, depth, first_time, last_time, excluded, reason, author, created_at) OVERRIDING SYSTEM VALUE VALUES
	(1, 'theis', 'P60', NULL, NULL, '2026-03-01 00:02:00+00', '2026-03-01 00:02:00+00', true, 'Tape	stuck \ "año"
second line', 'tests', '2026-12-20 04:30:29.481917+00');

INSERT INTO public.readings ("time", value, series, flag) VALUES
	('2026-03-01 00:02:00+00', 0.2846, 1, 0),
	('2026-03-01 00:02:27+00', 0.3156, 1, 0),
	('2026-03-01 00:03:00+00', 0.3419, 1, 0),
	('2026-03-01 00:03:41+00', 0.3781, 1, 0),
	('2026-03-01 00:04:30+00', 0.4023, 1, 0),
	('2026-03-01 00:05:31+00', 0.4337, 1, 0),
	('2026-03-01 00:06:46+00', 0.46, 1, 0),
	('2026-03-01 00:08:17+00', 0.4945, 1, 0),
	('2026-03-01 00:10:09+00', 0.5282, 1, 0),
	('2026-03-01 00:12:26+00', 0.5628, 1, 0),
	('2026-03-01 00:15:13+00', 0.5929, 1, 0),
	('2026-03-01 00:18:39+00', 0.6232, 1, 0),
	('2026-03-01 00:22:51+00', 0.6599, 1, 0),
	('2026-03-01 00:27:59+00', 0.687, 1, 0),
	('2026-03-01 00:34:17+00', 0.7199, 1, 0),
	('2026-03-01 00:02:27+00', 0.053, 2, 0),
	('2026-03-01 00:03:00+00', 0.0699, 2, 0),
	('2026-03-01 00:03:41+00', 0.0902, 2, 0),
	('2026-03-01 00:04:30+00', 0.1037, 2, 0),
	('2026-03-01 00:05:31+00', 0.1298, 2, 0),
	('2026-03-01 00:06:46+00', 0.153, 2, 0),
	('2026-03-01 00:08:17+00', 0.1765, 2, 0),
	('2026-03-01 00:10:09+00', 0.2041, 2, 0),
	('2026-03-01 00:12:26+00', 0.2355, 2, 0),
	('2026-03-01 00:15:13+00', 0.2645, 2, 0),
	('2026-03-01 00:18:39+00', 0.2904, 2, 0),
	('2026-03-01 00:22:51+00', 0.3192, 2, 0),
	('2026-03-01 00:27:59+00', 0.3461, 2, 0),
	('2026-03-01 00:34:17+00', 0.3799, 2, 0),
	('2026-03-01 00:42:00+00', 0.7504, 1, 0),
	('2026-03-01 00:51:27+00', 0.7851, 1, 0),
	('2026-03-01 01:03:02+00', 0.8184, 1, 0),
	('2026-03-01 01:17:13+00', 0.848, 1, 0),
	('2026-03-01 01:34:35+00', 0.8846, 1, 0),
	('2026-03-01 01:55:53+00', 0.9107, 1, 0),
	('2026-03-01 02:21:57+00', 0.9507, 1, 0),
	('2026-03-01 02:53:54+00', 0.9798, 1, 0),
	('2026-03-01 03:33:02+00', 1.0156, 1, 0),
	('2026-03-01 04:20:58+00', 1.0489, 1, 0),
	('2026-03-01 05:19:42+00', 1.0769, 1, 0),
	('2026-03-01 06:31:38+00', 1.1081, 1, 0),
	('2026-03-01 07:59:46+00', 1.1365, 1, 0),
	('2026-03-01 09:47:44+00', 1.1739, 1, 0),
	('2026-03-01 12:00:00+00', 1.2014, 1, 0),
	('2026-03-01 00:42:00+00', 0.4094, 2, 0),
	('2026-03-01 00:51:27+00', 0.4426, 2, 0),
	('2026-03-01 01:03:02+00', 0.4733, 2, 0),
	('2026-03-01 01:17:13+00', 0.5033, 2, 0),
	('2026-03-01 01:34:35+00', 0.5398, 2, 0),
	('2026-03-01 01:55:53+00', 0.5716, 2, 0),
	('2026-03-01 02:21:57+00', 0.6012, 2, 0),
	('2026-03-01 02:53:54+00', 0.6299, 2, 0),
	('2026-03-01 03:33:02+00', 0.6687, 2, 0),
	('2026-03-01 04:20:58+00', 0.6988, 2, 0),
	('2026-03-01 05:19:42+00', 0.7233, 2, 0),
	('2026-03-01 06:31:38+00', 0.761, 2, 0),
	('2026-03-01 07:59:46+00', 0.7924, 2, 0),
	('2026-03-01 09:47:44+00', 0.8255, 2, 0),
	('2026-03-01 12:00:00+00', 0.8536, 2, 0),
	('2026-03-01 00:02:00+00', 0.0384, 2, 10);

INSERT INTO public.record (id, "time", who, action, site, subject, reason, details) OVERRIDING SYSTEM VALUE VALUES
	(1, '2026-12-20 04:30:23.876608+00', 'tests', 'token.created', NULL, 'tests', '', '{"role": "admin", "token": 1}'),
	(2, '2026-12-20 04:30:29.20029+00', 'tests', 'site.created', 'theis', 'revision 1', '', '{"revision": 1}'),
	(3, '2026-12-20 04:30:29.217414+00', 'tests', 'site.revised', 'theis', 'revision 2', 'Agreed with the designer.', '{"revision": 2}'),
	(4, '2026-12-20 04:30:29.218816+00', 'tests', 'trigger.changed', 'theis', 'drawdown', 'Agreed with the designer.', '{"after": {"name": "drawdown", "above": {"red": "0.9 m", "amber": "0.6 m"}, "quantity": "drawdown", "response": {"red": "Throttle the pump.", "amber": "Read hourly."}, "instruments": ["*"]}, "before": {"name": "drawdown", "above": {"red": "1.5 m", "amber": "0.6 m"}, "quantity": "drawdown", "response": {"red": "Throttle the pump.", "amber": "Read hourly."}, "instruments": ["*"]}, "revision": 2}'),
	(5, '2026-12-20 04:30:29.471345+00', 'tests', 'import.undone', 'theis', 'wrong.csv', 'Of another site.', '{"import": 3, "changed": 0, "removed": 1}'),
	(6, '2026-12-20 04:30:29.493974+00', 'tests', 'reading.excluded', 'theis', 'P60', 'Tape	stuck \ "año"
second line', '{"to": "2026-03-01 00:02:00+00:00", "from": "2026-03-01 00:02:00+00:00", "depth": null, "changed": 1, "removed": 0, "quantity": null}'),
	(7, '2026-12-20 04:30:29.505077+00', 'tests', 'source.set', 'theis', 'tape', '', '{"name": "tape", "date_order": "dmy"}'),
	(8, '2026-12-20 04:30:29.663266+00', 'tests', 'user.added', NULL, 'engineer', '', '{}'),
	(9, '2026-12-20 04:30:29.664587+00', 'tests', 'role.granted', 'theis', 'engineer', '', '{"role": "engineer"}'),
	(10, '2026-12-20 04:30:29.672373+00', 'tests', 'token.created', 'theis', 'logger', '', '{"role": "logger", "token": 2}'),
	(11, '2026-12-20 04:30:29.723449+00', 'tests', 'drawing.placed', 'theis', '', '', '{}'),
	(12, '2026-12-20 04:30:29.739121+00', 'tests', 'alert.acknowledged', 'theis', 'P60: drawdown', 'Seen.', '{"alert": 2, "level": "amber"}'),
	(13, '2026-12-20 04:30:33.99965+00', 'tests', 'run.accepted', 'theis', 'run 1', 'Agrees with the slug tests.', '{}'),
	(14, '2026-12-20 04:30:35.390267+00', 'tests', 'destination.added', 'theis', 'JSON', '', '{"id": 1, "name": "JSON", "site": "theis", "level": "amber", "reports": true, "service": "JSON", "language": null, "digest_hour": null, "after_minutes": 0.0, "gather_seconds": 0.0}'),
	(15, '2026-12-20 04:30:35.405897+00', 'tests', 'report.requested', 'theis', '2026-03-01 – 2026-03-01', '', '{"mail": false, "report": 1}');

INSERT INTO public.remembered (site, kind, name, entry) VALUES
	('theis', 'sources', 'tape', '{"name": "tape", "date_order": "dmy"}');

INSERT INTO public.reports (id, site, first_day, last_day, language, mail, requested_by, requested_at, made_at, error, pdf, workbook) OVERRIDING SYSTEM VALUE VALUES
	(1, 'theis', '2026-03-01', '2026-03-01', 'en', false, 'tests', '2026-12-20 04:30:35.400163+00', '2026-12-20 04:30:35.41202+00', NULL, '\x255044462073796e746865746963', '\x504b2073796e746865746963');

INSERT INTO public.roles (person, site, role) VALUES
	(1, 'theis', 'engineer');

INSERT INTO public.run_decisions (run, decision, decided_by, decided_at, reason) VALUES
	(1, 'accepted', 'tests', '2026-12-20 04:30:33.995898+00', 'Agrees with the slug tests.');

INSERT INTO public.run_results (run, forecast, residuals, state) VALUES
	(1, '\x504b03042d000000080000002100def9cc32ffffffffffffffff0800140074696d652e6e707901001000200c00000000000021020000000000009dc9eb4b937100c5f19f38046360982114d168d634569697144b7962eb02a9154e2c63d8da168295b6674a25d253ad282a2a664622183a290a49981892c8c4552046c516455152ae0b9697dc2a9710d91fd0f745e7cd87738ebbb8b468c7ee185127ea7536bb6c75e8f234ba0d45b97b6a65b34eafd1edaf76381d964315d50e9bfdefb7d97240b6cfed72a5a5c63ed753337332f4697a4d83e6bf324fec1d5cf1655b9cf8a78e7c1d5a7f8c75dd639bd6a6928a7e0815c3ad6968f4e94a52e96bd693be5dea7474a4358314235d39a494fea9801457dbcb4849ed3e8b6e947bd1ba9231f44ee6e2afa0b24c5b8896c536a017463bd181c1b7a42fd79b304e1e744b689b7c187d51d2468aed8600ead2aa26c8ded86c7462d44e4af64013daec7d843e71cfa02a67da24a8d45bcbd12ec379f483b60f5da41a277d57c24ba6c887816274d67b1c5dd3d8458a5ba7dea16fac89dfc844a301dd92e224a5fe051d6838fc1c4d0dc64d93e6ee1c5209b657a2f1aeeb68816d08958db3a46f2c531f269726995153e4227a2ed84f8a18ff24bacea3899055ae9de80ddb49524a3679d1c2ac107a2269e17750ccbf9b4d4a3d914da4b22a5487eef3df44af795ea2c3aef81fa0cfe0cc438f98aad0ceac16f47dd2635294ab7ea39742ab7f927e7f051af55c26a59ac601b4c3398dbe326967c8846c13a99c49398dde57f5a053a18fe8f207c951d0d7d2bd157dd678148dabbd8dae2f7d4d0aaf51fd8bfc9c924ffe01504b03042d00000008000000210015f08b75ffffffffffffffff0e001400696e737472756d656e742e6e707901001000200c00000000000066000000000000009bec17ea1b10c9c850c650ad9e925a9c5ca46ea5a06e9369a1aea3a09e965f54529498179f5f94920a12774bcc294e058a17672416a402f91ac6e6463a9a3a0ab50a64032e06286084d24c68f4a8fca8fca8fca8fca8fca8fca8fca8fca8fca8fca83cfde401504b03042d000000080000002100fbc9984fffffffffffffffff14001400696e737472756d656e743a74657874732e6e707901001000b0000000000000005a000000000000009bec17ea1b10c9c850c650ad9e925a9c5ca46ea5a06e136aa2aea3a09e965f54529498179f5f94920a12774bcc294e058a17672416a402f91ac63a9a3a0ab50a1400ae0006060623203660800010df0c895f0ec4a9409c03c500504b03042d000000080000002100219593c7ffffffffffffffff0c0014007175616e746974792e6e707901001000200c00000000000064000000000000009bec17ea1b10c9c850c650ad9e925a9c5ca46ea5a06e9369a1aea3a09e965f54529498179f5f94920a12774bcc294e058a17672416a402f91ac6e6463a9a3a0ab50a64032e0634c0882e302a3f2a3f2a3f2a3f2a3f2a3f2a3f2a3f2a3f2a3f2a4f377900504b03042d0000000800000021002dcb18e9ffffffffffffffff120014007175616e746974793a74657874732e6e707901001000c8000000000000006b000000000000009bec17ea1b10c9c850c650ad9e925a9c5ca46ea5a06e136aa9aea3a09e965f54529498179f5f94920a12774bcc294e058a17672416a402f91a463a9a3a0ab50a1400ae1406068622204e04e2722006f1f3a1ec3c06080089650271311027037106543d485f3a10a7023100504b03042d00000008000000210047f7b233ffffffffffffffff0900140064657074682e6e707901001000200c00000000000060000000000000009bec17ea1b10c9c850c650ad9e925a9c5ca46ea5a06e9366a1aea3a09e965f54529498179f5f94920a12774bcc294e058a17672416a402f91ac6e6463a9a3a0ab50a64032e0630f8513f4a8fd2a3f4283d4a8fd2a3f4283d4a8fd2a3f4c0d300504b03042d0000000800000021004751a4b0ffffffffffffffff0a00140064657369676e2e6e707901001000200c000000000000e4080000000000009dd67b3495591b00f0238939e7bc2f4a924f755c9a23c34c32a3d3513d5b1d6322d5d424546210b977286574219d1c664a85d2859a4a12a1322ec93da452d2c4b85fc62152d4b9bc217de68fde3dff7d6b7dcf7ffbf9adb5d7b39f67efb5f6e9759b1d36382b31f6327ee17a7a857808b97c0e77f94e1ed794c3dd19240c15ba07ee08127a7afd93ffdedd3fc46b2a1fe2e31eec35b536b658bac4749129e700e7ff0e26e37f44d92d8dfc08ab5d50f67469d543aab064e2c6e873879f0f43efd8d153677e9e84a3d965d7c5521130a6e74711b74256d2aeede721a9f8047eb1353b4a386780511e54d210164ffbfd5495c6685706d23bd659e63a960e9c4b151f8edf7d44bba47efbe12c52099dd37cbdec49d35d50cae27aaf31d380cf3e3336be593d4d091d823376064ea5f0ac7bf6ccb9398876e958a6c388d534345e5f3c4349fa0022ca1543213f78d27e6b8eb5c4b6711a3a6a53b96aa3f713e8f733731b0b8ba43d25655fabbe5019753ae93f6a487c0eab47b78b3d3c1269172859e62833a7a3e13fb39167c34bf8ea2f537d87926bb4af6eddb650766d3afaee0f3fab16f3566025dcadeb6ab94dfb61cfa8de58a482b6b291d03db7134e4c0f64f7f3eed36e5c95c1a86e5141eda2c5ab76ecfe1b1668ec98b3b3f511edc11b13e35c0855d46fa5a006c857302c10ffe15cf527ed6a0b59c7dbf86a283ad4fc00bf6608deb68ba34b0a5a68bfd03223707c500d9507ebeb90f9c3e06e7c5ac875eea0bd6ada93430aef2f90aa53cf552fde5bd86ad2b7bff25c17eedfbd84cb43b55fa04e07eeb98fcb46c04af7acca8187ddb41b18e5f52ed361a24f9eae265b4a472057b262f3585d0fed9eedd58ee65b99c8d1a7dd6378c928dc6b9818e5ddeca55d42e5d47e9bc844758182f8376747c1fbd98d6d2fa6fa40efaff96ba47b2d13257c9b70e547e928dcf88ae81718f5d11e317921d252ce448195010503dfbf0379bac5ecfe07d8f905cbe4290b58e8b6c8eed3a653ef60c4af7256adb384f670dbe1e3fe362c14d7b4ed7d41d33b587fc571b3460ff6db8eabcd2c7c5888d269b250d7790ffceedde5896efdb45f6dbb151914c342b615c5edbd9ba67c5d56b1fb4becc8df36cf278d853a0634aadbe3dec39f138e89770403b48f696add1156b050df47539fd0b2f7a0ba61a22128137bcf29add30fdb58a85ef751e3dc77efe1c6b5004de1d43df8ec6b37f9fe9e266321ae41d5fc69fa5258533bd4a9e787fdf57f76691b116c94b5b1cdf7888314f89c8e51ed4aec25ad1fb901866c74aaeee5f5bfc2a4f0cdf9be8f8dda83b417eff6184ae5b1d1b76d8d45824b52886e0c5bf86c2776ad78967fdb5a36aa1ed4ffa6b95a0a491b2f7eb7f80ef6178ebb0e9abab1d1559ed250cd901494e785b9384f6067981e31ce10b291e1d312634b75195cb2d1553fbe6a08cf2fdb296967341be5e795c7d89bcbc0bdf262e13c11f6835216776f221b71526b92898d32c84ebce33bb306bb9dc2fa66eb35369ac97aa29eba5b063f36d7cdcf51798ddf8759ad383d8f8da47b926c66c7cbc046c7e8006715f61cedafc3fbabd8287c9561c8af5932b018701b3817819d6977f3f7b446363aefb948ac5c2783fca7e5f7f5f2b0679a1d89eceb66a3aebc7ba2d37d32d8d20d864d43d8cbca625272deb2d1633be2b21d430e7bece74bfa38c3b437ef3daaabfe918d94270bcb56e8cae140fe5d73e14fd835e60f05b198042afba245ec632187a6312f568808fb33714cc8156d0235ec132a77d8cba1f3fc4a05918ffdee9ae8ac2e03021d2e38a59bee2187c2eab9818e12ec4ec722e7d47e4da0e727b6ce6a0a97834fac7f9cbfd61bda03f9f52fddf90432b64d92789e94835edcfe05026bec3a1dbf0c64d810c832be23dbedba1c8c66db4e1ff7c75e9d5fd996b18140a31abd571a8ae570cfbbcb23f50cf617996eebbdb6122894112aa96a90c3faa20abe7d39f6c79ba58d5d5e04d2e170532d247248faeb6eedc82becc67bb426e70613c84e25d9c2644c0ebd13e349e99a6f69e7c430a6cd09275042cc27b55b84028abb27050778d8d97f689d6e3942a0ec5fb690751c05707f3f161eed8afd6cede422dfdfa6fa3b344333cc420179914d8fb38f604f6b3434ab4822907aab7654a98d0238067b8667a56337fed2f2657f2a8182523c45d7b728c046e9b16ae123ec7aa59b78ede9040a3f763b90b74b017d6e6d09b96fb0db216a222d9740974ae523bee10a783f28381ca63642fbf2bc1987ac8b08543f18a2f6439c0252c6971eb79e8b3dcac27e456e05814ac27994739202d4d67798db1a613fd8ae32c6af255072f109d9f3f353e74fbeb9a86811f60b06f79b157553f5aff37d3a2b53018b938d5c5e2dc31e93c4749ddb48a04061b08b72b102041367fb6ad6601781e89b99ad0472d9785e78e39102ccc2ce266f77c6fee2e48fcb253d53f32f54ce556b55c0658aa99ae5835da052d990344820a1430bcf78500145cd4f05f7c3b0bff91819c57d47a01496df3bc6070520f1f915c744d83d57f754247c20505ca95753b22a0529b28b9d9a89d8c3e7976bf4304864bd205159369b829f6a7cd18e2bd86b75f3c235d448746b1ebb59c78882554126f97b72b14fc4982d315427119a96e33f694e4166e055d775a5ffaaef20af525b9b44ac6233954ca0c026f0ebdd6f1f632fe3456c78a347a2b5f72e6c3774a0a0a871769a4b0b76cbfea3051986248a70112df375a160d0aaba20b11f7bbc5f75fb3a1312f1e7394bf67b53b067d6930fc952ecc1a9033b9b169368c9b19c994ea11494c46a6a04288dd2be52f9f157b64b499401f68b67445210b730719706893d4aef5c5fca0a12a917a41d16ff46c1abbe39d6625dec42f7a8efba5793e8d23513716b3205ec71cb050d5f62cf09637430ed48541b1410a1944641e499398bfff9277c76de60c1bef91b48f4f783b89313b914d899f65cef58f92fbfb1e9b29e238942da898b0df729d019156eceb0c3ce09fba942751b89beefbab62dfc2105af63b33fac71c45e27e217b5b993e860dcba73e32f28181e9be75ce18edd7597c59b8bde24faf593adab6317054cf1e5fd5a01d843f59d7aec034864b53a8573628802c9dbe07ac13eec8cbcfae70342125d1439bf4c9553c07f90b7dee1087693aadcc2ddfb48f45f504b03042d0000000800000021006de724e6ffffffffffffffff0a0014006d656469616e2e6e707901001000200c000000000000e4080000000000009dd56938956b1707f01d7b3f0fe134292945830c4944cad4ba55d2b0490e29940c5192b952c95066658e0c454a65a838864a654a1315ed0c11c91085b2f77e1021c7fbe5b9dfebfdf8ae6ff7fa7db9aff55fd7b5e28ccc0c8df7cf609c649c95b33fec69e721a72523a7e3b0514e4946cec1d5c3cbc3c6c5dad5c3fef07ffadb6c9c3d0f4ff73d8fd8b81d9e7ecbab6d58a7a4a024734ee6ffae992dd22844f8e47c503e7b7ac357f375c0f89f32dd67c12e3588846cf718e41cbe0e26b2781c435b7fa8b5db7cf4dcde51b02ed8f2715e673a5c3298672f7f1b7b78f23335cd8363f0a7b84af99a5b3668f3b68c1675a9d1aee5d5bacd5bf237f4e55aac58385a041a97a62627576ca6fd987fc72cf565e350efc3ced7962d83a6d9495d0f7b2c695f756c21b74970020e8b8444873eae82f53e4fc35fea9ca0fd6252788566f7044c3c3ee65fe8520de112d617ea32c3697f282f2ffcf6c52494ac31d13772ac8381b9f73f2c744ca5ddf8c233d16b857f80b3f88c666dc20750b00ddba5373b8b76f1f6b1b1a9c429989b72b6fe38af11c070f519998102da4704cc963c460c14593120b874470b84beaa5a3756f384f6a55adbfbdd0b19a8b6a9f991514e1b6c152c18ce887d46fb936a6e47b7dc0c2429917eedc8b14e387b1fd9a427d4d21e93be6aadad98004ae5b438997dfb0a6f4a3f5d139768a45d4fecbac7bc410174fb6aa4dc08b717b6d569fa97305b689fc86b17feee2188bc354ae2f29dbf03d7a0e29166472bed4ff3232e9daa1344fdf9f6c2e5d17df022d9ac794cb29d76a99afe8b33259968cecaaea30e7efdb03fac8c83ce7ca1ddcaf7fc03475326126937fd95c91e0021e36fbafbb677d09e7e4ac83a3498895eeae5d65b8d0c40a4544f92c130f6138bde580ce733d12d9de39f16c7fd004fef89609d884eda5b7ded9bb67c6422294eeaea4ed99fb07abeafdffc595db4672c490c8efd3ded9ff56dde67fe04ef9a774d96c1d80fbaf33c622459c8515c5bba58621046bcd33eb329ec3fdd67c5b6ad67a1eeaaa8e88b0183705fd5fdfac4fe6eda43b50412beee6621d1bc8cc72e3d83b0492b43a5a00cfb66a75bf5c41116628ee5c82a2ce7c2265fa70b57967ec5f33db035f6a42f0bb5c8549301865c6028b4bd37f4c2beb5bc35cd338e85569826b11d4f70c13c3d5fc3aa1cbbefc5bfc6146fb3909d9d7a99680a17ec8596ed9715eaa19d53627dfee523162a0d24ff492ae5428886bed8f02eec96cbe6b658d5b050dd0e7d9ef2672e68737a238d43b107cb3db710696521913e7127ee3817b2fd72b2152ab05b2f3f15fabd9f85966fb789d65bc80399d02007b55fd815853f58cf1a672193bf05c254d578b07dea906680622fed773785e9040a1348daa4f7a5a5210f129e29782eb0c16eede29a64294120a335c6ee390e3c8816595cdf75057b4da9cc9e8c95043af8403a66d89707ddf28d7b62df6137523c74c35195409ea58cb790c083d10369522a02df68df959992735797400f291faf9bb93cf8b357a36d540d3b27d5cd2d6007814aba170daa56f2e0c7634eb08a1d764546c4af3e530215f6cc2f1b6fe44163a55b1d3b0a7b5f96e1c7216b02e5af710822fa79b0f1f2fdf8fe47d8ab9c93f2af3911a874a6f40ffb3f3c285e54deacda859d6d97decdf322909260fd8b6573f8f0de39e6b2bac877da6daa8c5f52be0492712dd9c95ec187cf8cf59d73d7613717bba29a1b4aa09a1b35f73ad4f950e21120f3c21c7bfcdef60b92b10432ece936ee36e0c3c103294af63effe5f1c55f36a710e8a7a7b04ea2051f94075e2d1448c7feaaf6dc0ca59b048a182419f5ce7c4839f4c6e85125761f65b9a9965c02f5c738ea26f8f2a1b126c436a01bfb7acdb42b864504ca6c9610ea8be243698c59a33bab8f763717742aec2981d26e6a2834a4f3a17c4f456e822cf691743fa398e704ca4d1c5f6a9bcf879783c3ea2c7decea6537663abd2590f65dcdd0900a3e246abc9db86f873d43e9e6e2390dd3fbe53c79d5b5960fa776edfbfdb71f76936a9b5511add3f9990e1f61b6f1a1bdf288e8de64ecca7d87545aba0854d0a5b4c6b08f0f939d9a46cf0ab13b742d3211e89ffedffa81daadbff8306610a41cfd0e7baa6e4133834fa07751cbeff00529507a9255fdba17bbf8d4b9bce651021d0de4bdd93f9b8210c9f0622f463fede51b44ed23a708b46be4e61f7f290a3e6a27fd93ba10bbad47a9fb7282448d23bc083b790a4a927f6668a860df727591749c28898218575942ea14ecfc54916d6880fd9bc9a5d75d734954dcdb319aad4d816e95ff99e37bb1bfe89527852548d4639691770f2860d5efcc083c88bdbf553d6bbe248902a2c274527651506b26782df824f6e4bc392f564b93c8ada976926d4e41519cd7be9991d8c51cb58ead90259157b3f6ea6a5b0a26096b9b2599d883baa2c3a71449a4e2b38f9cef42c18c954d6b9e3fc6fe263b6949850a89d87a5f17a89da6c06d929d22c6c13eea3559e7a441221dffa5e6d28114282fe198fce8c5feb3813d39a64da2218b06b1f6480ace15a65d709dc42e9e950eee7a246afabcacc333890285cca7cc2b7307f07dfb1068fb7e1b89925bff8aefbc4141cfe9fa0f6e72d82dd6b6be966293a8a5d86bdeaa7b14e4c4313772b5b12b68fd6e37de43a2225b9f89cd0f29f0f4917d256d8c3d302c6fd2752f896e47f946695552606df497b9803d76a9a1cbafcf5892a8b68862ce7943c1a58d8a49e9a7b05f67383b7b1e22d1792b27b38a060ade87a4bce28663ef1972b7373f4c2235b18319bbdb2900ee69abf1abd84d77fb73e49d48543296d8fbe41b059b27f47d2bf3b0ff5ea7aaf7cd8544f2276b8645f914c8bd171f367c86bdecfcf13b899e243a21aafb456b9c82af8b1e2c8e6fc07ea8775b8abaf774bebe5947773287808c778f4fedc53eca678856f890a8ae933aa02336040a41c60b8e8e61df5324edaa1b4022fdd16a1df1054330b641a88821f203dfcfcab4b89c2012d524bfd67ebb7408be347c17b490c2fe7649c432e1f0e9fcd6eb709ce48640363b99e1b306fbf6d2f62ef34812599eb0cafab176083eb595cf39b2093bc7ca4ff74aecf47c640da6f66d1c827232ede9caddd89997f35b6a1248547fcb6eed1d340457db6e7fba638d7df973456f6e3289fe05504b03042d000000080000002100f51ec67affffffffffffffff070014006c6f772e6e707901001000200c000000000000e8080000000000009dd46b3cd4db1a07f099ffdf2d4e89b213690fbb90daa9dc92d1b376514ae54e68278d5b426564175b614b6972894829b5a354ee11133195e82239957ba62291db34337f1191e3bc38b3f6ebb3deade7fb599fe7b72e9f95b2c369bbad2b9d164a0bd7f1f266b38275d63174983e6b755630747c0e0487047b06791c08f6f2fe6f7d936700db7ba6cef6f33ce83d33d7353059b362d90a4604e3ff1ef20f7e9d9c535dfe07cfb3b7e785a02384b7d6c289c34ab4e5dd3e1631f8c0ec11cf7834ba705e7d34244ca0d1e5ad213cce462be659d97078b148a664fc1d053d5d4f63545f67401d6af3673761373c227bc3e6e10830559b0e3b3be7c0a90bd6d9ea95d807cb54f31e797e8517c9f93f345c4ae139dfcf48789c2d71a9feecc507368ec28f79b399cce82a48abe29d73d81920f1ccbc97d2aad26350c71a5a902fae01462aa57c43ca10fee7bbaaefed487f3c06897a498503e5cf6024233676896794c407ebd70b1e9cf806a735b707fea9fa6fa06a7826190bd3256ed11838b0d9761c3299bddad2766f20cff84ccaba5939124fd8e6c4aa549a80c6d90fa737e7b780674d5dc1a4f08ec4df765a76ad689b00b6a612d524d5017aa3ca5b7b5f55e27cfcf849eea5ef70dec380b5c4970f7bdb4d9f1baad4483c4a706ec7ed3d93c0f4a2d243adba21717da2df944aa3c42bd79835557d9a82e190dea752b59f60c02ca335a9b959e2492bd6cb7c624d433837c8c7b3a10faee7585b1c7bd42ef15baec8385493869a5fd247a2acfac1837d2eeef1e54e89cf37d22f4e38484389d3437bd7040c80e8c9ec65c5cdef242e5f910d3df934245f77ec5e91db201408a2b7f4ba7c9078535cf8ea7f7da0a108b9fedf77eb0e414c07e7bcab7697c4fd87ac2658f274f4b16d5477ebab2108696c6384bfc6aedd1a513f579f8e9a07cfb6d4060e434c95d1c2a57edd12d7e4fe79729f0d1d314cb45617d204e0bbddf287da1076b6a343e59e003acaf186dac5910268fc4b6eba7def47898bb3f3dc39b17464d6551afb56240005c6ec92cb8dd8bb8b2db58332e9689667a7faf25d5fc0f40da83f33ee91b8ce0907ae4f291d85052cb01ee27d01b5ecf7b6db33b047068c4dd43ca523f7fdf7d2751585b0df4455a162027b98dfbea93b6fe9c87fde578bf87542b8f64ac3e9b4ed2789a773f35bfd86e9a8bbfdefb53d9e42f8496a34c52b033b11f27392c20f3af2f5e1afcb3c2984df8a3c4a5d3f6217328bbc79b30924cf36d3799b2b841dae3beb6fe9f64a7cf8e041d1b945046ad9a8ed58f25c08659681cc7d2cecabe4bf9fcad123d0d1e444a4fc5908faa2d8fb0119d88f06e819c8af25d0afca4f6b8e498960a8eaf6a29257d84f59c81abcb220d0c0619ab9144304add239dedb64fa24fe8bdce51ac28e4059bf5ff936682a02cb188743764cec97ac393b0b771148c7a8707f86bd08ee325be73d08c63efb454b43972f811462ef4ee7fb8b60ca7953c1680ef62ac53e32279840722be3ddb4a245000c6e8bf82df6ee6dcc5a5a0481ba1b12a4952f88a0737fc1a078ce6789bf101a294dc4cee49319eb6f2c10c1ce61b5be8cf5d88bc8f0820b4904fa32382a7cf94804f3af7d7832e6875d796430fef30502f5a63e68f36d11c11db3ae2f99c9d8398ddd1ebdd708947a338ab8de2f02a9bb892d9995d8ad533515337209e414fea9367e520415698d4ca91eec56a4a186422981362968bc5cad2886b5952cbe58a15fe2de0bcb74cdef13e87235cd3059530c73054109870db0ebfda869d27f4ca071c5dca00603319c6e5934e0e48cbdd6a54abbbf9e40328efcac264b31d4c870e4c38f602f9b97b331e0cdccf9764428e5ba88a1c29e074e17b1cb3e4cb3adee209065d7aab4cdfb66f22dd5d36aa8c47ea65ddd8fdf45203d999bf925616288bfff2e8aeac4defd42daeee5670245162c6b1ce188a14470a0b6790a7b878a8643ca17028db55c095b70590cd3695737a72c1e90f886d1c4d455a3045a50b6bb48a9400cb5dfad76eb00f69f2a3485599304e235f5dd9bae10430fb7fb56ea4eecc61145db4504893a75a42fb53d1143d9f5f715e387b0afb6d760a9cd22d17e974ac34b4d62083641469b39d87d831f666b2992a8ca5ead1d7589e1d42f4693ac6cec3c396e83ac0a89d6e897db3d1f16c389a9d7f31dabb03b1d3fa9d7a046a2c0dc0bdea61362b8b1dd66b76a0bf66aa75af9100689625293fd536428a83eb1fb449500bb4df05b8fe9a524e219d43f7fad4c81a84618692e3b88ffbf2c0e3f6039896e1daed3fbb19802df725679c1cfd8072e6c70e3ad22d177953d93ca3a148c5766ad9cd6c75e536654616e48a262af2a56941e05ed537cc63b63ec63a220fe9811891ccd97db171b529061136dbcc71abbd7679fafaa66247abde0b041ee7a0aeadee4d9a4796067bb24ba31d0ccfed5f41382ad2808b474ee3ac6c6ae549a786aae25894aff143bcad9535092e9cc573989fd43f777bb812d24bad82aac3de84ec106f5f1148f8bd8d136e56f853b48a4e97c292dc78b02313be6bd4dfe3ffa2b72d67b3890c87aa16f70712005f5b30a8b8679d8cfdc3fee3ae142a2900dd68b93422918fe1a17bfee35f6a01b9d54d42e12f505c6cdb73a4e0127d975dcbc073bf748a8d2b73d242a7f657babf92405159cd261c157ecab1dbfc5b879cfacdfc677304fa2a0219138e4243b2471b576be55eebe99f72713511d994e81c65244b155b1df6de1f60f049268b7559d4cf6550a9668915af6cbb0db4f1c31550f26118d73e56ad64d0ac2961c1de833c57ecf3d497d5d288944763e097f1551b0267c1ecd7c2b76912172df1246a2b5550b57597267f2c989b80e6ed8fd8bc302b71c23915171ffaa211e051d54d16f06fed8dd678d4f984593487181a7f4e127140842fbbade1cc54efb58fe6d712c8994b79c627e7c49c1a8e5a63c661c76cb945cf991381271e573874c5a2878bff5d99503e9d8192a5a2995f124daa33be51acaa7c0242f6e2b3b07fb66c71daa7f9c9db9ff3906a3177b28c87c62ca4065d85336b55d5d924aa23377dd0537072970f57f9fd4f918fbfd9ee4c2da7412d94546a9ff2da6407b6208b6bec19eba72e0bcdb2512a5253f09881da760615d994e6217f6d0fe678f7aae90686733e1e4441b81f3f57b3bb3befca3bf9285d5de2c12fd07504b03042d000000080000002100aa78e3f2ffffffffffffffff08001400686967682e6e707901001000200c000000000000ea080000000000009dd46938d47b1b07708398f9ff4b422b69c85ab2cd99689e9cfb57398e4e488badc5122aa5994a4545b224594ae9a0b490724a42222d8a440b9d38e13864297b966966fe73c265f078defc7fef9ffbddfdfdbcb8affbbaeeeb4e76727174f660c81d933b69e8e71fe47bd890c7365cbddbdad0846db85b70f8c8611fbe97e0b09fffff723b9fc020ffe93c68afcf41ffe9de88636569626cc20e63ffdf457caa70609ef0098199feaa394daac1606deb12ef7bc119724e850d96ffa702783c8d43c33d97c147b7e2d5cfeac1c0b12c53ae4751306fc96c73599d0cfa36d930aa3ab2c0a36cea6f270dec9dc78bca374d4e40d121ed5cf3a4079017f347d9cda5d8490dd72f110d9350784452a9975e029c9bcb755ec8b007efc9cb400c39249ca5a5ffccaf1c2ca7f84b527442695fb66efd058328395461e09d9f1d5d05979873dd17de8ea67dfe71ed0bed0a0cb4b7f9ca48827e0d504269ff8ab18bb4db44aa2e929e61a039d49a6bda8feb208bab13aab83d837673cdedee5754e451c2e8399db4d67a3013c8de1c9f7f9f76c2f4d26af78bf2c8b4f2d381646e13acb87c4de6dc57447beb16f69c07f315d0ccc44eb53d892dd03ed6b346f9cd0bda637f367a35784d01f57307948f7f6f83b09f3dad55542b695f743a5e53a4a3880cee9e3bbbed7c27d8c66ed99149d6d16e3ad1da7c7ed90c74c2d2593e9bec057edd3e8f34f7bf697fd6eb39449829a17f1aacfbe234faa15121fad90fbb16dad7f3862b1dde2aa1b27e1ee76bd23770f970f65b9e5e1bed37541629f97194919ff7a77cc7e20158d0b7e7dc5acf0eda05b7ae8eae3dab8c16a6d82ed2ba3d088f05ea3bd2af7da13d9f91bdea6b8d32ea7b3398347c7008de6b9eef76ddf795f6bc829b950d3398c8f3eab3d302cd61a84910a86b2ce8a4fdd548641a61cd44d5dbde7f39f46418d6d5f2ffdd9287dda4ca24ccd58f890e8d141accdd2004a64b2c43d5b28bf67fa68e462a2430d19165ea93513542c8cdc97bd8760f7bec5ee6506b3e1399736e3d49b2f90e25eba348d9bc6eda3f79552aa5d531d10c271d2561f677281a66199b87614f70799e5f246422379d1b29214a22085a076a0bbbb1c7849a95de2058a8668ed62363ae08d88f2f4f1c5bdb437bfb619d82643d16321f9e5f73c45b04aeaef1ce73d2b0a71e58acdbba9a8538810b7c06624560c9adfebca507bbecade2ccdc2d2cf4429e657b324f04c177797262935eda33eaa3e5b8012c14718e63e3fe9708bc723437210176d5ac89ecc43016eae8ae3e9f231641a46f7e97d503ec9ef171fe9f935828bd4296fc71b618da16af49efedc59eaefd718d75160bed5de5b053d1440c3f9dbc56f848ab8f76f9ae2f3fca8a58e83ccba6d1d36edabd5b541e3b61dfe17a51fe64d5f4fc853b526bbcc510139b7becf319ec7bffaa1d086f64a17ae1bce0e727c4c08ad14d512ec3fe5ba1577c5b370bf535dfd6b54916c3138d59232bfec5ce08db1f738762215f8528d899238680f07edf0346fdb43f757c6edfc220907304bf6b65b9182edd28af9d74c79ed65ed919379b40dcababa4c98d62d018df60587516bb7662fdd5722d02290e1b251a0d8a2167c3cbe6cc62ecc7b60d149c352690c2c6718b3b5362109618f1acbf622f99da59d8c12590b7494e939eba04fcbbc2db2a896fb4ef0c2808a95f4320f5ee476f8bf52570a9f6b5d0cf127bb7f33ab3004702ed3ee1f476b79504d8edee7d96eed8bf7ce8edbfe74ea0aaec24630b7b095c39ffa1705e28f630d7c98a645f02a1d0059cf1ed1230d7f7101cbe855dc62c9934e513c831c4b4c1432081faf79b0dcfbdc51e911237101e42a0abe57142598404aaad577a2e1ec4de7a2afc72622481e6eaa57577274bc0e3b35b1677d600edb78303bd5c120854a61cbd8b7d4702c23e8fe5a215d807c3ddff69fb9d4026156ba38a8b25107bffd5653747eca728a1f6b29b041a7beef63ab74a027f962e5d1abc1fbb686e7c0fdc25d02f9e5ade130d1278afb0ff9a752c76db82468ed64302f92c5b15d9d12581baa7331dd5b2b133ab6f06543e2510dbc561a5b94402da5d0d3e8515d8cb3c43da7815049a5c156230392581d0fb5b0e403bf6a32bab1da2ab09f48abdf99dfd2c0a6a360c06948e62af7b6a9576fd1381eaf281a1b98802c7617e22a80de2ff7230c72ebe85404eba99d6270c2848bd788bfdd732ec2afb26976eec24d0bd93fc2b7c4b0a3ef2c6474eaec57edad88637fc8d409b5d0ddca43614645c67f5987960df1ea9efbd4b4c20b536ddef73d653b0ff87dbbb213ef69881da1385a3d3f761ba80b9ce99829098e6d1cfa1d8d7cb5e07844f1068b9f097b9ad5b29e09736f92e8fc17efba13dd53e45a0a4d466e733bb2868bd233cfa2013fb13ffc60d834a24da3a708ef95d4081eaf37432bc147bf9ea229f865924cae02b2fd50da360cc36f063e9dfd8f3c653af5fd720d19be4644bdd380a245e13c54745d88fdd3064db6b92c886eb26ff23657a7ff3509317ac21dadf7f986434e990a8ea9966536a1605ba662bee25e8625fa23965f6ab1189d44c4693661550d0bb24f90ac5c37e81f3a620dd94441d9df225eea514380defd61fdd8cfd3ae32ebff1271215a6c8bb9c7a478109e76a65f63eec2559b34d4778244ad98e44c10dd3aebb8dfc37027b0671543481a6f717556df8ed0b0575fc66b6300dbb6666f081213b1231f4da6c7e0c52d0f46b0aeff77cecb3e31afc5f3b90a885ddb2f0f4080543e47b756915f69781891e673693282ab064c7577929fce93f8333f5197b5c8da98f993b89a257307fd5569182bc35a3be4c8c3d57f377eaf54e120da9d81fb45a2885c7257c9195f230ed0efada0fd7f9926857f6fd8fe67a52b0f26a1e126861d790d97d2dd84ba223ce22754533296cdb5fcedd61815d7cfa5911934f228b77d12b8b57494143675ca66887ddb39f1fe8184422abd71f4a6c6da5b0f860f0c3fddbb06ba5732f8487902882a4363f7692826e58fc502a1f7bbd990537338c44e3320e43d1430ab5c649dea722b10f68bafe911f49a2994716455bf84aa122b12ecd20057b5aa7d158ee5912b5678c6d850352b00f1a7b79f11ef68d451ad7af249008e60cc959044b2125c8bee74d29760b815a54f04512c96766d5c8454861c4b843ff792df652b719336d5348f45f504b01022d032d000000080000002100def9cc3221020000200c000008000000000000000000000080010000000074696d652e6e7079504b01022d032d00000008000000210015f08b7566000000200c00000e000000000000000000000080015b020000696e737472756d656e742e6e7079504b01022d032d000000080000002100fbc9984f5a000000b0000000140000000000000000000000800101030000696e737472756d656e743a74657874732e6e7079504b01022d032d000000080000002100219593c764000000200c00000c00000000000000000000008001a10300007175616e746974792e6e7079504b01022d032d0000000800000021002dcb18e96b000000c80000001200000000000000000000008001430400007175616e746974793a74657874732e6e7079504b01022d032d00000008000000210047f7b23360000000200c00000900000000000000000000008001f204000064657074682e6e7079504b01022d032d0000000800000021004751a4b0e4080000200c00000a000000000000000000000080018d05000064657369676e2e6e7079504b01022d032d0000000800000021006de724e6e4080000200c00000a00000000000000000000008001ad0e00006d656469616e2e6e7079504b01022d032d000000080000002100f51ec67ae8080000200c00000700000000000000000000008001cd1700006c6f772e6e7079504b01022d032d000000080000002100aa78e3f2ea080000200c00000800000000000000000000008001ee200000686967682e6e7079504b0506000000000a000a0040020000122a00000000', '\x504b03042d00000008000000210046758cc2ffffffffffffffff0800140074696d652e6e7079010010005802000000000000ef000000000000009bec17ea1b10c9c850c650ad9e925a9c5ca46ea5a06ee36b115d5a1cabaea3a09e965f54529498179f5f94920a92734bcc294e058a17672416a402f91aa6963a9a3a0ab50ae4012e86bc57baafbdd9180e64b5e9836886afb58620da61e27b6310dd607fdb0c2ccf516705e6177eb303cbff4b7201d3bff8bdc1e27956c160fe32bd58b0faafa599605aa7ba024c3fbcd60596df12b7106c4fdbf73d6071c7c3f7c0fa650d38de80e4235e5a81e8030cac9560fe1ec3a360ba3a4be92d48dd94b553c0b4f942857720ba8ef70c982e979cf71e44a745cdff00a21f74ddfa08b2276065cc67102db0def4eb08f22700504b03042d0000000800000021001b166c77ffffffffffffffff0e001400696e737472756d656e742e6e70790100100058020000000000004c000000000000009bec17ea1b10c9c850c650ad9e925a9c5ca46ea5a06e9369a1aea3a09e965f54529498179f5f94920a12774bcc294e058a17672416a402f91aa6963a9a3a0ab50ae4032e8611061847080d00504b03042d000000080000002100b397bab2ffffffffffffffff14001400696e737472756d656e743a74657874732e6e707901001000980000000000000052000000000000009bec17ea1b10c9c850c650ad9e925a9c5ca46ea5a06e136aacaea3a09e965f54529498179f5f94920a12774bcc294e058a17672416a402f91a463a9a3a0ab50a1400ae00060606232036006210db0cca0600504b03042d000000080000002100d3417e72ffffffffffffffff0c0014007175616e746974792e6e70790100100058020000000000004a000000000000009bec17ea1b10c9c850c650ad9e925a9c5ca46ea5a06e9369a1aea3a09e965f54529498179f5f94920a12774bcc294e058a17672416a402f91aa6963a9a3a0ab50ae4032e8651302c0100504b03042d00000008000000210092579aebffffffffffffffff120014007175616e746974793a74657874732e6e707901001000a00000000000000057000000000000009bec17ea1b10c9c850c650ad9e925a9c5ca46ea5a06e136aa1aea3a09e965f54529498179f5f94920a12774bcc294e058a17672416a402f91a863a9a3a0ab50a1400ae1406068622204e04e2722006f1f3a1ec3c200600504b03042d000000080000002100eb170028ffffffffffffffff0900140064657074682e6e70790100100058020000000000004e000000000000009bec17ea1b10c9c850c650ad9e925a9c5ca46ea5a06e9366a1aea3a09e965f54529498179f5f94920a12774bcc294e058a17672416a402f91aa6963a9a3a0ab50ae4032e0630f8513f4a0f2f1a00504b03042d000000080000002100ec278df9ffffffffffffffff0900140076616c75652e6e70790100100058020000000000000d020000000000009bec17ea1b10c9c850c650ad9e925a9c5ca46ea5a06e9366a1aea3a09e965f54529498179f5f94920a12774bcc294e058a17672416a402f91aa6963a9a3a0ab50ae4032e5d6799d78fcc2ed91f6a5b1e7ecae88a7d90fa82ce0d0faf42f937ecad269daef7d87fd3fec11cc1a57b0fdeb62fb4e5babeb8e0aefdcd73df831f2fbd6f2ff072fb7ae6e70fec9771b9a996323db2afebd999cdf9f391bdd4816805c78f8fed6d75aecc7a26fbd47e9a7377cef3df4fed35c00a9edb7724c7de71637e61cf788f89b34bfea5bd4c4da251a8c12bfb4ec784a717945edb9f0a39b86289df1b7bdfcf7dc1252a6feda75ee1cc50ca79673fe3eee4f6d6a8f7f64f44644f3eb5ff60ff31f94cacf7890ff6d3ff4fa8fb6df5d13e5ef3b4c0f15d1fed4f96ed9b2fa5ff092affc93e69e13593f7169fa1e6afb6bfddf537f5fb938df63aa9928f22c4b7dbb3c7cff011edd9653f796553a0e7dc03f6fa7755d81aa71eb64fb1beefdf3bfd987d5157df934ff2a7ec41a6de553967afb8a12863e2db0bf6a0d07a39f5927d649bc5b5a3b957ec9b81ba1bd4aed9f7b17d10f308b861bfe4fe3ebe39c6b7ecc5b2403eb9630fb6c6eb9e3d30b06671483fb06fd6f70106dd43a8f8237b906bd96d1fdbbb335770ab683cb1ffbaf316d0a54fedcf5afb5d9c18f3ccde00a45cf5b9bdba21c71a99a817f65566abedc2a35fda5f54bafdb32eeb95fdff4dd59f3604bcb60700504b03042d000000080000002100ed3463e9ffffffffffffffff0a00140064657369676e2e6e707901001000580200000000000038020000000000009bec17ea1b10c9c850c650ad9e925a9c5ca46ea5a06e9366a1aea3a09e965f54529498179f5f94920a12774bcc294e058a17672416a402f91aa6963a9a3a0ab50ae4032e8bc5af72c25e5fb0fff793ef9da0f565fbae59bdebbfcdb96aef39cfb1a24ffc86fdb2b7bff88226dcb2bff27f99b38bfc5dfb19930f4995efbc6f3fd7e6d8f94aad87f62c9fe532456b1fd9bf7870e2e8998b8fed439b380535d59fda6fdbd76873b0e199fd9c1d8ebd36b79fdb9b65a45b6b98bdb437f8c4d6b173d22bfb556d4557d93ebcb6bf77bb51e681ef5b7b89e6a972656bded94f6115f75ccefac15ee4f6327ebdad1fecefe7b3cfe04ffd689fc72b59f850e4937dc36c6ee3a7473ed9d725a7dffe52f2d9be56b765a980ea17fb7bb5bc792e57bfd86b542e17a968fd6adf7fd72e638fe9377b8f7d3d6fd89f7db3bffe7ec6fea869dfed634a521b1fe8cfb0ffb13b96f5bfea227be65dcbdf9e78bbd2beac4af2c584891beda3dfd6ed0be7d96eeff0a25527dc77affdccdb479832c50fd95f4f39ad7decf6517b530321ad454f4eda0ba74acf4b573d672f7062aa8e69e045fb3ae50fefc5965eb6bff6e18a570dd7357b8e739bdfbd68b861bfed68084309cb6d7bb19b97e79d9874d77e834cc01d5fd107f6560ab99f2fa53cb45fdb7df18cfff647f622612e670ff23cb17ff24927ef73f253fba9cfd6f80bee7d66cf67e173a753fc85fdab5faf6e2a14bfb43f32e1e4d4fde75fd97b4f9a775540f78d7d80cb991ca1eeb7f68ca74b4467be7c671f3c41ced95de5833d00504b03042d000000080000002100b559deedffffffffffffffff090014006d6f64656c2e6e707901001000580200000000000037020000000000009bec17ea1b10c9c850c650ad9e925a9c5ca46ea5a06e9366a1aea3a09e965f54529498179f5f94920a12774bcc294e058a17672416a402f91aa6963a9a3a0ab50ae403ae88d9ef1f3ed2bb64bf79d2c5cb33f8afd81bacf4905bfdfdaa7d568a926ee4dbebf69f342f66cfbf73d35eae5b4892ffe66dfb553ead117b6eddb5dfa52b6bbce0d67d7b4fdd73d1b7de3fb08fd28ab9ccfbf9a17d514d7edfb7af8feca7bdd2942ffefdd85e225defb424e353fb17ef3afeac647b667f6746bcaa2cef737b46b158b32bc22fec3f1d6751da2df5d2bee76dca1d06a557f6d5a754f7f96bbeb63f13f5ffdf128337f60717fe12c9b4786b2f3741ce9ed1e19d7d4591df968beeefede5ae2e2ab8a4fec1fe4d86c5f9fdab3fd8bb5d5d96b74bffa3fd9a979ef51b367fb497385f94bfc1fc93bd4a72cf8d4dbb3fd97748579fd961ffd9be558859f834f36afb9e6ac370bfc51bed4d56093ffb95bccdfe5db2e5ec928eddf6d3cf5d6acb9d73c0def2e77a9fb7ab0edb07fceb79b0fede31fba8f57913956d4fd95f39bf5c4579f759fb8f9bdbe392575cb057ff73d85fb7e992fd7cceaca8b72957ece77217ced8e277cdfefc81903b2a0e37ec439594ff739adfb217e44ab28b30ba631f5977c9758be13dfbddf961859f251fd8abfbfb5e369579682f99b2e5c805f947f693a2b73a31aa3cb69712fbfe8353f389fd15d1e31b67e83db53fee6eb776bac933fb7dc6156fd9ad9fdb3fcabcc9bfc311187e09cf5db778bcb43ff8f4e6eea7feafec336fae2a77097f6d0f00504b03042d0000000800000021009d1c64ccffffffffffffffff0b001400626c756e6465722e6e707901001000bb0000000000000048000000000000009bec17ea1b10c9c850c650ad9e925a9c5ca46ea5a05e9364a8aea3a09e965f54529498179f5f94920a12774bcc294e058a17672416a402f91aa6963a9a3a0ab50ae4032e06f20100504b01022d032d00000008000000210046758cc2ef0000005802000008000000000000000000000080010000000074696d652e6e7079504b01022d032d0000000800000021001b166c774c000000580200000e0000000000000000000000800129010000696e737472756d656e742e6e7079504b01022d032d000000080000002100b397bab252000000980000001400000000000000000000008001b5010000696e737472756d656e743a74657874732e6e7079504b01022d032d000000080000002100d3417e724a000000580200000c000000000000000000000080014d0200007175616e746974792e6e7079504b01022d032d00000008000000210092579aeb57000000a00000001200000000000000000000008001d50200007175616e746974793a74657874732e6e7079504b01022d032d000000080000002100eb1700284e0000005802000009000000000000000000000080017003000064657074682e6e7079504b01022d032d000000080000002100ec278df90d020000580200000900000000000000000000008001f903000076616c75652e6e7079504b01022d032d000000080000002100ed3463e938020000580200000a000000000000000000000080014106000064657369676e2e6e7079504b01022d032d000000080000002100b559deed37020000580200000900000000000000000000008001b50800006d6f64656c2e6e7079504b01022d032d0000000800000021009d1c64cc48000000bb0000000b00000000000000000000008001270b0000626c756e6465722e6e7079504b0506000000000a000a0044020000ac0b00000000', '\x789ced98cd6eeb361085df456b252039fccd5314e8d20802c5661221b2ec2bc9496f83bc7b0fe558a22c891768daae9a8563531f873343f270a88fece9d0ec8b2ebbe37976aa5febc37bdd66779b8fac2ef63e7ccb8a1fa7f2c937b7afd97d9eb5c7c6173bd0b7dc48cb9c75cc3ae1f0e3335fe8f37bfb8b4e785a1d9e431f762bacd382481822ad18099ddfb05b2243cc39edac72d61a26d1637f78eb87d9a013e38e13539ab8d50c588e264d0e4de48c20a719bfcf0327319e35562ae52469322a58675c1aae85625a3866d07c0f7873b360f666d1eecda2e145bbf03b64a1acfb6837dcc04a8816709efd26589667bba678df6102b2bc3e55551e32223546b9b0d22458e22a666dca2e49ee46560a9e628de5116b5276251334b28a52762566766435d329368a4cbb5416a4936a64b1d612ac12568cac93290f9416766025e79462b1b6479678ca072cf8d107a94c2a635ab9c8ae3549bb764cae122a9532c323b3ca2417a45161037eb14849d2ae55e3c2c1fe1509d6723bda359652e9b5729c0928824aa1d1fe21c655caace36c481971c353a13915b1d8dd32c51a37f84b2a9506cc7db487c95a6553acb4c3b4492cf5a45da34756632e122c67e37e57dcd9f55d0116423db0c8f57a1e82f4d3e083d692ad2f337e2ba09f73ddd38bf98520cf656f05d56e41f65658c7c45cf69659ce6229bbc8de0a2bc6e530cade0a1b8776d1bd15d4e805dd5b6605937cae7b2b2c2935d7bd155647da3be8de0aeb222119746f99852531d7bd15566a3e17be15d62c09df322b995b10be15560a3d17be1516c5ce5cf89659d4443457be159622d519946f8545a93257be6516658f982bdf0a2bc6fc8ecab7c24607d6a87c2b2c0ac1b9f22db3c1dc5cf95658bd207c2ba813722e7ccbac15e3161a856f8555a443a5d8faa6f4e73abcacdbae39ed7d8d1afd4b2f7f9c8aba2bbb9f68182d64af65bd9bb63c954d8b5e18aeed0ec7ec8ef06d7b38054be16bbb2dbace370082478d3ffaa2f330f15454ad0fe5fc7468fd3786a6616ce586b185fbd5d8c8c06375aa77be0939e8dbf2ff3fffb5cffbf30c3e6052aab0ea3ec699c4f7fa50b6be9f282684601a579d70a7614c893c7b2fc22c7d3d95a8927148381c2a58ec32cf9e8bb2ee9f85635129a964a844709d0bb73e0cd63f934c4b6b9924c38536468615e38fedd9a67164716a1b6b8570fdc3471fd6daf98a45cc4892d03786535586fd543e75e7875c05316382e3c2290c539ff0d557d543e5df7c350d4b4dc25091db32f653c78e89c891c9c084817665bb7d299a677f953e843af9e3344d20323805f4f77d79f1c5dbb51ffc6ad87f2064ff47e7ebf6b0f7fda69e467d1d25a5863b3d56c5cf7edf7f35bc14477f41476778ec8d88bd11f0665f34afd74b77ea04ff7ec8dba2c565fe3a58182eb6dbd3fe549d05ed3cafc8705756ddd74f66fff38c1c9bc3f1a13a84b73083bf22b812e4f7e28bba347c2f359f97f36b1094cd958a48deaf7e831d7d9d0b8e1a08bbd969a794d57cb205d04fa2f6c25e67864bd2b17384e2489111e88e7e4cdb898ce04a2e715f52d01114bc8ec732023942f947cc2a115e33511c0c1ae10a879ad8f0168a9fdf7245a12090f0924830631de3fa2a1687f39e50e9a2abc208f1340be558280734ae5bd6e0ff2418a124617a8849e148baa9266a68298412aac9ace340e368381493102afa6be4574fa27102b4d3f830185daa70d0eefcb17b09a2ffd9bf8a7b0e8b7683f63f7d73e89b3fff02a5647e40');

INSERT INTO public.runs (id, site, cause, options, experiment, requested_by, requested_at, status, job, attempt, crashes, progress, step, started_at, finished_at, error, revision, readings_version, readings_used, readings_digest, software, verdict, summary, automatic) OVERRIDING SYSTEM VALUE VALUES
	(1, 'theis', 'request', '{"plain": false, "until": null, "sample": false, "track_record": false}', false, 'tests', '2026-12-20 04:30:29.89415+00', 'done', 1, 1, 0, 1, '', '2026-12-20 04:30:29.938008+00', '2026-12-20 04:30:33.582433+00', NULL, 2, 5, 59, 'be9f8208f24a55bac1afe7c7de82848518d7949b792a109a13b1cd905236f826', '0.1.0', 'passed', '{"format":1,"site":"theis","version":"0.1.0","plain":false,"verdict":"passed","statements":[{"code":"verdict_passed","template":"The fit passed all {checks} of its checks.","values":{"checks":"7"},"text":"The fit passed all 7 of its checks."},{"code":"determined","template":"The readings determine {parameters}.","values":{"parameters":"aquifer.k, aquifer.Ss"},"text":"The readings determine aquifer.k, aquifer.Ss."}],"cautions":[{"code":"layer_pumped_dry","template":"The layer \"{layer}\" is pumped dry at {wells}. The model keeps it saturated, so it overstates the water that it gives and the drawdown in it.","values":{"layer":"aquifer","wells":"well"},"text":"The layer \"aquifer\" is pumped dry at well. The model keeps it saturated, so it overstates the water that it gives and the drawdown in it."}],"readings":59,"last_reading":"2026-03-01T12:00:00Z","chosen_automatically":false,"parameters":{"aquifer.k":{"value":0.00040077725613593527,"low":0.00037223386145171587,"high":0.0004315093968330018,"unit":"m/s","design":0.0003,"determined":true,"narrowed":26.15456941573425,"confounded_with":[],"softer":false,"sampled":null},"aquifer.Ss":{"value":0.000049958130878092474,"low":0.000045954479324108813,"high":0.00005431058903377136,"unit":"1/m","design":0.00007,"determined":true,"narrowed":23.132999825679214,"confounded_with":[],"softer":false,"sampled":null}},"derived":{"aquifer.E":{"value":145870.72100858425,"low":134180.62114732584,"high":158579.28712523598,"unit":"kPa","design":104106.12244897962},"aquifer.Eu":{"value":168312.37039452043,"low":154823.79363152944,"high":182976.1005291186,"unit":"kPa","design":120122.44897959186},"aquifer.mv":{"value":5.0925719549533575e-6,"low":4.684452530490204e-6,"high":5.5362476079277645e-6,"unit":"1/kPa","design":7.135575942915391e-6},"aquifer.cv":{"value":8.022262824722356,"low":7.2085766958356725,"high":8.927795811078845,"unit":"m2/s","design":4.285714285714286}},"rmse":{"drawdown":0.0029457630575060586},"checks":[{"about":{"code":"check_converged","template":"Misfit that one more step would remove","values":{},"text":"Misfit that one more step would remove"},"statistic":0.0003998314018629365,"bound":"at most","limit":1.0,"passed":true},{"about":{"code":"check_rivals","template":"Other minima that fit about as well","values":{},"text":"Other minima that fit about as well"},"statistic":0.0,"bound":"at most","limit":0.0,"passed":true},{"about":{"code":"check_explained","template":"Share of instruments that the model explains","values":{},"text":"Share of instruments that the model explains"},"statistic":1.0,"bound":"at least","limit":0.7,"passed":true},{"about":{"code":"check_plausible","template":"Largest change of a parameter, in prior standard deviations","values":{},"text":"Largest change of a parameter, in prior standard deviations"},"statistic":0.2871187691512485,"bound":"at most","limit":4.5,"passed":true},{"about":{"code":"check_blunders","template":"Share of readings set aside as blunders","values":{},"text":"Share of readings set aside as blunders"},"statistic":0.0,"bound":"at most","limit":0.1,"passed":true},{"about":{"code":"check_departing","template":"Instruments whose latest readings leave the model","values":{},"text":"Instruments whose latest readings leave the model"},"statistic":0.0,"bound":"at most","limit":0.0,"passed":true},{"about":{"code":"check_held_back","template":"Share of the last quarter''s readings in the 99 % band of the earlier ones","values":{},"text":"Share of the last quarter''s readings in the 99 % band of the earlier ones"},"statistic":1.0,"bound":"at least","limit":0.6,"passed":true}],"series":[{"instrument":"P20","quantity":"drawdown","unit":"m","readings":30,"blunders":0,"rmse":0.003026363646011148,"design_rmse":0.14688941281410117,"explained":true},{"instrument":"P60","quantity":"drawdown","unit":"m","readings":29,"blunders":0,"rmse":0.002859993802321126,"design_rmse":0.06863936427172483,"explained":true}],"errors":{"drawdown":{"noise":0.002220678490730052,"unit":"m","gain":0.05195388931969145,"drift":0.020317589291983882,"drift_days":0.5}},"crossings":[{"trigger":"drawdown","instrument":"P20","level":"amber","limit":0.6,"unit":"m","already_passed":true,"chance":1.0,"earliest":"2026-03-01T12:00:00Z","likely":"2026-03-01T12:00:00Z","chance_by":[["2026-03-01T12:00:00Z",1.0],["2026-03-01T12:04:33Z",1.0],["2026-03-01T12:18:14Z",1.0],["2026-03-01T12:31:54Z",1.0],["2026-03-01T12:45:34Z",1.0],["2026-03-01T12:59:14Z",1.0],["2026-03-01T13:12:55Z",1.0],["2026-03-01T13:26:35Z",1.0],["2026-03-01T13:40:15Z",1.0],["2026-03-01T13:53:55Z",1.0],["2026-03-01T14:07:36Z",1.0],["2026-03-01T14:21:16Z",1.0],["2026-03-01T14:34:56Z",1.0],["2026-03-01T14:48:36Z",1.0],["2026-03-01T15:02:17Z",1.0],["2026-03-01T15:15:57Z",1.0],["2026-03-01T15:29:37Z",1.0],["2026-03-01T15:43:17Z",1.0],["2026-03-01T15:56:58Z",1.0],["2026-03-01T16:10:38Z",1.0],["2026-03-01T16:24:18Z",1.0],["2026-03-01T16:37:58Z",1.0],["2026-03-01T16:51:39Z",1.0],["2026-03-01T17:05:19Z",1.0],["2026-03-01T17:18:59Z",1.0],["2026-03-01T17:32:39Z",1.0],["2026-03-01T17:46:20Z",1.0],["2026-03-01T18:00:00Z",1.0]]},{"trigger":"drawdown","instrument":"P20","level":"red","limit":0.9,"unit":"m","already_passed":true,"chance":1.0,"earliest":"2026-03-01T12:00:00Z","likely":"2026-03-01T12:00:00Z","chance_by":[["2026-03-01T12:00:00Z",1.0],["2026-03-01T12:04:33Z",1.0],["2026-03-01T12:18:14Z",1.0],["2026-03-01T12:31:54Z",1.0],["2026-03-01T12:45:34Z",1.0],["2026-03-01T12:59:14Z",1.0],["2026-03-01T13:12:55Z",1.0],["2026-03-01T13:26:35Z",1.0],["2026-03-01T13:40:15Z",1.0],["2026-03-01T13:53:55Z",1.0],["2026-03-01T14:07:36Z",1.0],["2026-03-01T14:21:16Z",1.0],["2026-03-01T14:34:56Z",1.0],["2026-03-01T14:48:36Z",1.0],["2026-03-01T15:02:17Z",1.0],["2026-03-01T15:15:57Z",1.0],["2026-03-01T15:29:37Z",1.0],["2026-03-01T15:43:17Z",1.0],["2026-03-01T15:56:58Z",1.0],["2026-03-01T16:10:38Z",1.0],["2026-03-01T16:24:18Z",1.0],["2026-03-01T16:37:58Z",1.0],["2026-03-01T16:51:39Z",1.0],["2026-03-01T17:05:19Z",1.0],["2026-03-01T17:18:59Z",1.0],["2026-03-01T17:32:39Z",1.0],["2026-03-01T17:46:20Z",1.0],["2026-03-01T18:00:00Z",1.0]]},{"trigger":"drawdown","instrument":"P60","level":"amber","limit":0.6,"unit":"m","already_passed":true,"chance":1.0,"earliest":"2026-03-01T12:00:00Z","likely":"2026-03-01T12:00:00Z","chance_by":[["2026-03-01T12:00:00Z",1.0],["2026-03-01T12:04:33Z",1.0],["2026-03-01T12:18:14Z",1.0],["2026-03-01T12:31:54Z",1.0],["2026-03-01T12:45:34Z",1.0],["2026-03-01T12:59:14Z",1.0],["2026-03-01T13:12:55Z",1.0],["2026-03-01T13:26:35Z",1.0],["2026-03-01T13:40:15Z",1.0],["2026-03-01T13:53:55Z",1.0],["2026-03-01T14:07:36Z",1.0],["2026-03-01T14:21:16Z",1.0],["2026-03-01T14:34:56Z",1.0],["2026-03-01T14:48:36Z",1.0],["2026-03-01T15:02:17Z",1.0],["2026-03-01T15:15:57Z",1.0],["2026-03-01T15:29:37Z",1.0],["2026-03-01T15:43:17Z",1.0],["2026-03-01T15:56:58Z",1.0],["2026-03-01T16:10:38Z",1.0],["2026-03-01T16:24:18Z",1.0],["2026-03-01T16:37:58Z",1.0],["2026-03-01T16:51:39Z",1.0],["2026-03-01T17:05:19Z",1.0],["2026-03-01T17:18:59Z",1.0],["2026-03-01T17:32:39Z",1.0],["2026-03-01T17:46:20Z",1.0],["2026-03-01T18:00:00Z",1.0]]},{"trigger":"drawdown","instrument":"P60","level":"red","limit":0.9,"unit":"m","already_passed":false,"chance":0.985,"earliest":"2026-03-01T15:06:53Z","likely":"2026-03-01T16:04:18Z","chance_by":[["2026-03-01T12:00:00Z",0.0],["2026-03-01T12:04:33Z",0.0],["2026-03-01T12:18:14Z",0.0],["2026-03-01T12:31:54Z",0.0],["2026-03-01T12:45:34Z",0.0],["2026-03-01T12:59:14Z",0.0],["2026-03-01T13:12:55Z",0.0],["2026-03-01T13:26:35Z",0.0],["2026-03-01T13:40:15Z",0.0],["2026-03-01T13:53:55Z",0.0],["2026-03-01T14:07:36Z",0.0],["2026-03-01T14:21:16Z",0.0],["2026-03-01T14:34:56Z",0.0],["2026-03-01T14:48:36Z",0.005],["2026-03-01T15:02:17Z",0.0325],["2026-03-01T15:15:57Z",0.0845],["2026-03-01T15:29:37Z",0.162],["2026-03-01T15:43:17Z",0.2815],["2026-03-01T15:56:58Z",0.424],["2026-03-01T16:10:38Z",0.5655],["2026-03-01T16:24:18Z",0.688],["2026-03-01T16:37:58Z",0.7855],["2026-03-01T16:51:39Z",0.8535],["2026-03-01T17:05:19Z",0.914],["2026-03-01T17:18:59Z",0.9435],["2026-03-01T17:32:39Z",0.963],["2026-03-01T17:46:20Z",0.9785],["2026-03-01T18:00:00Z",0.985]]}],"settlement":[],"track_record":[]}', true),
	(2, 'theis', 'request', '{"plain": true, "until": null, "sample": false, "track_record": false}', true, 'tests', '2026-12-20 04:30:35.422459+00', 'queued', 3, 0, 0, 0, '', NULL, NULL, NULL, 2, 5, NULL, NULL, NULL, NULL, NULL, false);

INSERT INTO public.series (id, site, instrument, quantity, depth) OVERRIDING SYSTEM VALUE VALUES
	(1, 'theis', 'P20', 'drawdown', 'NaN'),
	(2, 'theis', 'P60', 'drawdown', 'NaN');

INSERT INTO public.site_revisions (site, revision, text, author, reason, created_at) VALUES
	('theis', 1, '
format = 1
id = "theis"
name = "Prueba de bombeo sintética"
timezone = "UTC"
synthetic = true
model = { strain = "vertical" }
groundwater = { water_table = 0, top = "impermeable", base = "impermeable" }
layers = [{ name = "aquifer", bottom = 10, k = "3e-4 m/s", Ss = "7e-5 1/m" }]
fit = [{ parameter = "aquifer.k", factor = 10 }, { parameter = "aquifer.Ss", factor = 10 }]
wells = [{ name = "well", x = 0, y = 0, radius = 0.1, screen = [0, 10] }]
instruments = [
    { name = "P20", kind = "piezometer", x = 20, y = 0, depth = 5 },
    { name = "P60", kind = "piezometer", x = 60, y = 0, depth = 5 },
]
works = [{ kind = "pump", wells = ["well"], rate = "0.008 m3/s", start = 2026-03-01T00:00:00+00:00 }]

[[triggers]]
name = "drawdown"
instruments = ["*"]
quantity = "drawdown"
above = { amber = "0.6 m", red = "1.5 m" }
response = { amber = "Read hourly.", red = "Throttle the pump." }
', 'tests', '', '2026-12-20 04:30:29.186492+00'),
	('theis', 2, '
format = 1
id = "theis"
name = "Prueba de bombeo sintética"
timezone = "UTC"
synthetic = true
model = { strain = "vertical" }
groundwater = { water_table = 0, top = "impermeable", base = "impermeable" }
layers = [{ name = "aquifer", bottom = 10, k = "3e-4 m/s", Ss = "7e-5 1/m" }]
fit = [{ parameter = "aquifer.k", factor = 10 }, { parameter = "aquifer.Ss", factor = 10 }]
wells = [{ name = "well", x = 0, y = 0, radius = 0.1, screen = [0, 10] }]
instruments = [
    { name = "P20", kind = "piezometer", x = 20, y = 0, depth = 5 },
    { name = "P60", kind = "piezometer", x = 60, y = 0, depth = 5 },
]
works = [{ kind = "pump", wells = ["well"], rate = "0.008 m3/s", start = 2026-03-01T00:00:00+00:00 }]

[[triggers]]
name = "drawdown"
instruments = ["*"]
quantity = "drawdown"
above = { amber = "0.6 m", red = "0.9 m" }
response = { amber = "Read hourly.", red = "Throttle the pump." }
', 'tests', 'Agreed with the designer.', '2026-12-20 04:30:29.212525+00');

INSERT INTO public.sites (id, revision, readings_version, readings_changed_at, clock) VALUES
	('theis', 2, 5, '2026-12-20 04:30:29.481917+00', NULL);

INSERT INTO public.tokens (id, hash, name, role, site, created_at, revoked_at) OVERRIDING SYSTEM VALUE VALUES
	(1, '\xa6b532fe9d1204539f319b217e62678484d43dabfb6335826ecbeb5ffc2f76f4', 'tests', 'admin', NULL, '2026-12-20 04:30:23.872497+00', NULL),
	(2, '\x75330d4021460d35bcc4ce001e62a0fd0bfc67996a98d91cadee98d8ae2f76d6', 'logger', 'logger', 'theis', '2026-12-20 04:30:29.671147+00', NULL);

INSERT INTO public.users (id, name, password_hash, created_at) OVERRIDING SYSTEM VALUE VALUES
	(1, 'engineer', '$argon2id$v=19$m=65536,t=3,p=4$fMpNG669Xuxww0SGdoaXEQ$Q/iZ4ZQbYyeJ7ewOGYxU/vKxH/psbWxDTMdfHDyz+Mw', '2026-12-20 04:30:29.511603+00');

SELECT pg_catalog.setval('public.alert_events_id_seq', 4, true);

SELECT pg_catalog.setval('public.alerts_id_seq', 2, true);

SELECT pg_catalog.setval('public.channels_id_seq', 2, true);

SELECT pg_catalog.setval('public.deliveries_id_seq', 1, true);

SELECT pg_catalog.setval('public.destinations_id_seq', 1, true);

SELECT pg_catalog.setval('public.imports_id_seq', 3, true);

SELECT pg_catalog.setval('public.notices_id_seq', 1, true);

SELECT pg_catalog.setval('public.procrastinate_jobs_id_seq', 3, true);

SELECT pg_catalog.setval('public.reading_decisions_id_seq', 1, true);

SELECT pg_catalog.setval('public.record_id_seq', 15, true);

SELECT pg_catalog.setval('public.reports_id_seq', 1, true);

SELECT pg_catalog.setval('public.runs_id_seq', 2, true);

SELECT pg_catalog.setval('public.series_id_seq', 2, true);

SELECT pg_catalog.setval('public.tokens_id_seq', 2, true);

SELECT pg_catalog.setval('public.users_id_seq', 1, true);

ALTER TABLE ONLY public.alert_events
    ADD CONSTRAINT alert_events_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.alerts
    ADD CONSTRAINT alerts_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.attachments
    ADD CONSTRAINT attachments_pkey PRIMARY KEY (delivery, name);

ALTER TABLE ONLY public.channels
    ADD CONSTRAINT channels_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.channels
    ADD CONSTRAINT channels_site_instrument_quantity_unit_reads_serial_key UNIQUE (site, instrument, quantity, unit, reads, serial);

ALTER TABLE ONLY public.deliveries
    ADD CONSTRAINT deliveries_destination_site_day_key UNIQUE (destination, site, day);

ALTER TABLE ONLY public.deliveries
    ADD CONSTRAINT deliveries_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.destinations
    ADD CONSTRAINT destinations_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.drawings
    ADD CONSTRAINT drawings_pkey PRIMARY KEY (site);

ALTER TABLE ONLY public.imports
    ADD CONSTRAINT imports_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.notices
    ADD CONSTRAINT notices_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.plomada_migrations
    ADD CONSTRAINT plomada_migrations_pkey PRIMARY KEY (owner, name);

ALTER TABLE ONLY public.pulses
    ADD CONSTRAINT pulses_pkey PRIMARY KEY (duty);

ALTER TABLE ONLY public.raw_values
    ADD CONSTRAINT raw_values_pkey PRIMARY KEY (import, channel, first_time);

ALTER TABLE ONLY public.reading_decisions
    ADD CONSTRAINT reading_decisions_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.readings
    ADD CONSTRAINT readings_pkey PRIMARY KEY (series, "time");

ALTER TABLE ONLY public.record
    ADD CONSTRAINT record_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.remembered
    ADD CONSTRAINT remembered_pkey PRIMARY KEY (site, kind, name);

ALTER TABLE ONLY public.reports
    ADD CONSTRAINT reports_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.run_decisions
    ADD CONSTRAINT run_decisions_pkey PRIMARY KEY (run, decision);

ALTER TABLE ONLY public.run_results
    ADD CONSTRAINT run_results_pkey PRIMARY KEY (run);

ALTER TABLE ONLY public.runs
    ADD CONSTRAINT runs_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.series
    ADD CONSTRAINT series_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.series
    ADD CONSTRAINT series_site_instrument_quantity_depth_key UNIQUE (site, instrument, quantity, depth);

ALTER TABLE ONLY public.sessions
    ADD CONSTRAINT sessions_pkey PRIMARY KEY (hash);

ALTER TABLE ONLY public.sign_in_links
    ADD CONSTRAINT sign_in_links_pkey PRIMARY KEY (hash);

ALTER TABLE ONLY public.site_revisions
    ADD CONSTRAINT site_revisions_pkey PRIMARY KEY (site, revision);

ALTER TABLE ONLY public.sites
    ADD CONSTRAINT sites_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.tokens
    ADD CONSTRAINT tokens_hash_key UNIQUE (hash);

ALTER TABLE ONLY public.tokens
    ADD CONSTRAINT tokens_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.users
    ADD CONSTRAINT users_name_key UNIQUE (name);

ALTER TABLE ONLY public.users
    ADD CONSTRAINT users_pkey PRIMARY KEY (id);

CREATE INDEX alert_events_alert_idx ON public.alert_events USING btree (alert);

CREATE INDEX alerts_by_trigger ON public.alerts USING btree (site, trigger, latest_time);

CREATE INDEX deliveries_due ON public.deliveries USING btree (due_at) WHERE (due_at IS NOT NULL);

CREATE INDEX deliveries_site_id_idx ON public.deliveries USING btree (site, id);

CREATE INDEX imports_site_digest_idx ON public.imports USING btree (site, digest);

CREATE INDEX imports_site_id_idx ON public.imports USING btree (site, id);

CREATE INDEX imports_site_name_id_idx ON public.imports USING btree (site, name, id);

CREATE INDEX notices_alert_idx ON public.notices USING btree (alert);

CREATE INDEX notices_delivery_idx ON public.notices USING btree (delivery);

CREATE UNIQUE INDEX one_open_alert ON public.alerts USING btree (site, trigger, subject, side, md5(scale)) WHERE (ended_at IS NULL);

CREATE UNIQUE INDEX one_scheduled_report ON public.reports USING btree (site, last_day) WHERE (requested_by IS NULL);

CREATE INDEX raw_values_channel_first_time_idx ON public.raw_values USING btree (channel, first_time);

CREATE INDEX raw_values_channel_last_time_idx ON public.raw_values USING btree (channel, last_time);

CREATE INDEX reading_decisions_site_instrument_idx ON public.reading_decisions USING btree (site, instrument);

CREATE INDEX record_site_id_idx ON public.record USING btree (site, id);

CREATE INDEX reports_site_id_idx ON public.reports USING btree (site, id);

CREATE UNIQUE INDEX roles_person_coalesce_idx ON public.roles USING btree (person, COALESCE(site, ''::text));

CREATE INDEX runs_site_id_idx ON public.runs USING btree (site, id);

CREATE INDEX runs_site_idx ON public.runs USING btree (site) WHERE (status = ANY (ARRAY['queued'::text, 'running'::text]));

CREATE TRIGGER never_edited BEFORE DELETE OR UPDATE ON public.alert_events FOR EACH ROW WHEN ((pg_trigger_depth() = 0)) EXECUTE FUNCTION public.refuse_change();

CREATE TRIGGER never_edited BEFORE DELETE OR UPDATE ON public.reading_decisions FOR EACH ROW WHEN ((pg_trigger_depth() = 0)) EXECUTE FUNCTION public.refuse_change();

CREATE TRIGGER never_edited BEFORE DELETE OR UPDATE OR TRUNCATE ON public.record FOR EACH STATEMENT EXECUTE FUNCTION public.refuse_change();

ALTER TABLE public.record ENABLE ALWAYS TRIGGER never_edited;

CREATE TRIGGER never_edited BEFORE DELETE OR UPDATE ON public.reports FOR EACH ROW WHEN (((old.made_at IS NOT NULL) AND (pg_trigger_depth() = 0))) EXECUTE FUNCTION public.refuse_change();

CREATE TRIGGER never_edited BEFORE DELETE OR UPDATE ON public.run_decisions FOR EACH ROW WHEN ((pg_trigger_depth() = 0)) EXECUTE FUNCTION public.refuse_change();

CREATE TRIGGER never_edited BEFORE DELETE OR UPDATE ON public.run_results FOR EACH ROW WHEN ((pg_trigger_depth() = 0)) EXECUTE FUNCTION public.refuse_change();

CREATE TRIGGER never_edited BEFORE DELETE OR UPDATE ON public.runs FOR EACH ROW WHEN (((old.status = ANY (ARRAY['done'::text, 'failed'::text])) AND (pg_trigger_depth() = 0))) EXECUTE FUNCTION public.refuse_change();

CREATE TRIGGER never_edited BEFORE DELETE OR UPDATE ON public.site_revisions FOR EACH ROW WHEN ((pg_trigger_depth() = 0)) EXECUTE FUNCTION public.refuse_change();

CREATE TRIGGER takes_its_readings AFTER DELETE ON public.series FOR EACH ROW EXECUTE FUNCTION public.remove_readings();

ALTER TABLE ONLY public.alert_events
    ADD CONSTRAINT alert_events_alert_fkey FOREIGN KEY (alert) REFERENCES public.alerts(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.alerts
    ADD CONSTRAINT alerts_site_fkey FOREIGN KEY (site) REFERENCES public.sites(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.attachments
    ADD CONSTRAINT attachments_delivery_fkey FOREIGN KEY (delivery) REFERENCES public.deliveries(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.channels
    ADD CONSTRAINT channels_site_fkey FOREIGN KEY (site) REFERENCES public.sites(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.deliveries
    ADD CONSTRAINT deliveries_destination_fkey FOREIGN KEY (destination) REFERENCES public.destinations(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.deliveries
    ADD CONSTRAINT deliveries_site_fkey FOREIGN KEY (site) REFERENCES public.sites(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.destinations
    ADD CONSTRAINT destinations_site_fkey FOREIGN KEY (site) REFERENCES public.sites(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.drawings
    ADD CONSTRAINT drawings_site_fkey FOREIGN KEY (site) REFERENCES public.sites(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.imports
    ADD CONSTRAINT imports_site_fkey FOREIGN KEY (site) REFERENCES public.sites(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.notices
    ADD CONSTRAINT notices_alert_fkey FOREIGN KEY (alert) REFERENCES public.alerts(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.notices
    ADD CONSTRAINT notices_delivery_fkey FOREIGN KEY (delivery) REFERENCES public.deliveries(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.notices
    ADD CONSTRAINT notices_destination_fkey FOREIGN KEY (destination) REFERENCES public.destinations(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.raw_values
    ADD CONSTRAINT raw_values_channel_fkey FOREIGN KEY (channel) REFERENCES public.channels(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.raw_values
    ADD CONSTRAINT raw_values_import_fkey FOREIGN KEY (import) REFERENCES public.imports(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.reading_decisions
    ADD CONSTRAINT reading_decisions_site_fkey FOREIGN KEY (site) REFERENCES public.sites(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.remembered
    ADD CONSTRAINT remembered_site_fkey FOREIGN KEY (site) REFERENCES public.sites(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.reports
    ADD CONSTRAINT reports_site_fkey FOREIGN KEY (site) REFERENCES public.sites(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.roles
    ADD CONSTRAINT roles_person_fkey FOREIGN KEY (person) REFERENCES public.users(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.roles
    ADD CONSTRAINT roles_site_fkey FOREIGN KEY (site) REFERENCES public.sites(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.run_decisions
    ADD CONSTRAINT run_decisions_run_fkey FOREIGN KEY (run) REFERENCES public.runs(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.run_results
    ADD CONSTRAINT run_results_run_fkey FOREIGN KEY (run) REFERENCES public.runs(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.runs
    ADD CONSTRAINT runs_site_fkey FOREIGN KEY (site) REFERENCES public.sites(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.series
    ADD CONSTRAINT series_site_fkey FOREIGN KEY (site) REFERENCES public.sites(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.sessions
    ADD CONSTRAINT sessions_person_fkey FOREIGN KEY (person) REFERENCES public.users(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.sign_in_links
    ADD CONSTRAINT sign_in_links_person_fkey FOREIGN KEY (person) REFERENCES public.users(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.site_revisions
    ADD CONSTRAINT site_revisions_site_fkey FOREIGN KEY (site) REFERENCES public.sites(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.tokens
    ADD CONSTRAINT tokens_site_fkey FOREIGN KEY (site) REFERENCES public.sites(id) ON DELETE CASCADE;
