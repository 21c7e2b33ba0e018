-- Who has logged in under which name, and from where.

CREATE TABLE gavel.names (
    folded_name text COLLATE "C" NOT NULL,
    player      text COLLATE "C" NOT NULL,
    name        text NOT NULL,
    seen_at     timestamptz NOT NULL,
    PRIMARY KEY (folded_name, player)
) WITH (fillfactor = 85);
CREATE INDEX names_by_player ON gavel.names (player);

CREATE TABLE gavel.addresses (
    player  text COLLATE "C" NOT NULL,
    ip      inet NOT NULL,
    seen_at timestamptz NOT NULL,
    PRIMARY KEY (player, ip)
);
CREATE INDEX addresses_by_ip ON gavel.addresses (ip);
CREATE INDEX addresses_by_time ON gavel.addresses (seen_at);
