package gavel.client;

/** A point in Gavel's history. Revisions compare only within an epoch. */
record Position(String epoch, long revision) {
    /** Whether all that happened up to the other point had happened here. */
    boolean includes(Position other) {
        return epoch.equals(other.epoch) && revision >= other.revision;
    }
}
