-- Warnings that no node has yet shown to their player.
CREATE TABLE gavel.unseen_warnings (
    id        uuid PRIMARY KEY,
    issued_at timestamptz NOT NULL
);
CREATE INDEX unseen_warnings_by_time ON gavel.unseen_warnings (issued_at);
