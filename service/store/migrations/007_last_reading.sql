-- The summary of a large site has megabytes, and a list of runs needs only this of it. ISO 8601.
ALTER TABLE runs ADD last_reading text GENERATED ALWAYS AS (summary ->> 'last_reading') STORED;
