-- What has been imported. A fingerprint outlives its record's end, so that importing a list again
-- never bans a pardoned player again.
CREATE TABLE gavel.fingerprints (
    fingerprint uuid PRIMARY KEY,
    number      bigint NOT NULL
);
CREATE INDEX fingerprints_by_number ON gavel.fingerprints (number);
