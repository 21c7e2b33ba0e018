-- Changes to the catalog made at run time. They are laid over what the settings give.
CREATE TABLE gavel.catalog (
    key  text PRIMARY KEY,
    edit text NOT NULL -- JSON: the latest edit of that entry, which may be its removal
);
