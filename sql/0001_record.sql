-- The record and its log.

-- Locked by each writer until it commits, so numbers have no gaps and follow commit order.
CREATE TABLE gavel.head (
    singleton      boolean PRIMARY KEY DEFAULT true CHECK (singleton),
    epoch          text NOT NULL,
    -- Epochs that are known to be over. Any other one shows that this database went back in time.
    past_epochs    text[] NOT NULL DEFAULT '{}',
    revision       bigint NOT NULL DEFAULT 0,
    -- Names the last commit. Two histories can reach one revision, but never with one token.
    token          uuid NOT NULL,
    event_sequence bigint NOT NULL DEFAULT 0,
    audit_sequence bigint NOT NULL DEFAULT 0,
    last_number    bigint NOT NULL DEFAULT 0
) WITH (fillfactor = 10);
INSERT INTO gavel.head (epoch, token) VALUES (right(gen_random_uuid()::text, 12), gen_random_uuid());

-- What replicas follow: one row for each transaction.
CREATE TABLE gavel.commits (
    revision        bigint PRIMARY KEY,
    token           uuid NOT NULL,
    parent_revision bigint NOT NULL,
    parent_token    uuid NOT NULL,
    event_sequence  bigint NOT NULL,
    audit_sequence  bigint NOT NULL,
    at              timestamptz NOT NULL,
    changes         text NOT NULL -- a JSON array
);
-- Read once, soon after it is written: compressing it would only hold the lock longer.
ALTER TABLE gavel.commits ALTER changes SET STORAGE EXTERNAL;

CREATE TABLE gavel.punishments (
    number           bigint PRIMARY KEY,
    id               uuid NOT NULL UNIQUE,
    type             text COLLATE "C" NOT NULL,
    blocks           text, -- what the type blocked when the record was last written
    player           text COLLATE "C",
    name             text,
    ip               inet,
    scope            text NOT NULL,
    reason           text,
    reason_id        text,
    severity         integer,
    silent           boolean NOT NULL,
    actor_id         text COLLATE "C" NOT NULL,
    actor_name       text NOT NULL,
    source           text NOT NULL,
    issued_at        timestamptz NOT NULL,
    expires_at       timestamptz,
    metadata         text, -- JSON as the caller wrote it; jsonb would reorder keys
    active           boolean NOT NULL,
    voided           boolean NOT NULL,
    ended_cause      text,
    ended_at         timestamptz,
    ended_actor_id   text,
    ended_actor_name text,
    ended_reason     text,
    note             text,
    folded_name      text COLLATE "C" -- lower-cased by the service, whatever the database's locale
);
-- Each index is paid for under the write lock, so there are as few as will serve. The first serves every
-- list by time, as a merge of its parts. Players' ids are hashed, which halves their index.
CREATE INDEX punishments_by_type ON gavel.punishments (type, active, issued_at, number);
CREATE INDEX punishments_by_player ON gavel.punishments USING hash (player);
CREATE INDEX punishments_by_actor ON gavel.punishments (actor_id, issued_at, number);
CREATE INDEX punishments_by_name ON gavel.punishments (folded_name) WHERE folded_name IS NOT NULL;
CREATE INDEX punishments_by_address ON gavel.punishments USING spgist (ip) WHERE ip IS NOT NULL;

-- Each record as it was before each thing that was done to it.
CREATE TABLE gavel.versions (
    number    bigint NOT NULL,
    step      bigint GENERATED ALWAYS AS IDENTITY,
    revision  bigint NOT NULL,
    at        timestamptz NOT NULL,
    action    text NOT NULL,
    actor_id  text COLLATE "C", -- null when it ran out
    successor bigint,           -- the record that superseded it
    before    text NOT NULL,    -- the record, as JSON
    PRIMARY KEY (number, step)
);
CREATE INDEX versions_by_actor ON gavel.versions (actor_id, at) WHERE actor_id IS NOT NULL;
CREATE INDEX versions_by_successor ON gavel.versions (successor) WHERE successor IS NOT NULL;

-- Both families hold the very bytes that are published.
CREATE TABLE gavel.events (
    sequence bigint PRIMARY KEY,
    id       uuid NOT NULL,
    at       timestamptz NOT NULL,
    subject  text NOT NULL,
    body     text NOT NULL
);

CREATE TABLE gavel.audit (
    sequence bigint PRIMARY KEY,
    id       uuid NOT NULL,
    at       timestamptz NOT NULL,
    subject  text COLLATE "C" NOT NULL,
    body     text NOT NULL,
    actor_id text COLLATE "C" NOT NULL,
    target   text COLLATE "C"
);
CREATE INDEX audit_by_actor ON gavel.audit (actor_id, sequence);
CREATE INDEX audit_by_target ON gavel.audit USING hash (target);
CREATE INDEX audit_by_subject ON gavel.audit (subject, sequence)
    WHERE subject <> 'audit.punish_applied'; -- that one is common enough to find by scanning

-- First answers, for retries.
CREATE TABLE gavel.requests (
    key   uuid PRIMARY KEY, -- a hash of the subject, the actor and the request id
    body  uuid NOT NULL,    -- a hash of the body
    at    timestamptz NOT NULL,
    reply text NOT NULL
);
CREATE INDEX requests_by_time ON gavel.requests USING brin (at) WITH (autosummarize = on);

-- Which replica publishes, and how far it is known to have come.
CREATE TABLE gavel.relay (
    singleton       boolean PRIMARY KEY DEFAULT true CHECK (singleton),
    holder          text,
    held_until      timestamptz NOT NULL DEFAULT '-infinity',
    event_published bigint NOT NULL DEFAULT 0,
    audit_published bigint NOT NULL DEFAULT 0
);
INSERT INTO gavel.relay DEFAULT VALUES;

-- Nothing is ever found by these, and sorting them is most of what ANALYZE would cost.
ALTER TABLE gavel.commits ALTER changes SET STATISTICS 0;
ALTER TABLE gavel.versions ALTER before SET STATISTICS 0;
ALTER TABLE gavel.events ALTER body SET STATISTICS 0;
ALTER TABLE gavel.audit ALTER body SET STATISTICS 0;
ALTER TABLE gavel.requests ALTER reply SET STATISTICS 0;
