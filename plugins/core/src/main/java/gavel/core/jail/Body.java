package gavel.core.jail;

import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** A player as a thing in a world. These methods are called on the thread that owns the player. */
public interface Body {
    Place place();

    /** The place on the ground below, since a player who is held in the air would be kicked for flying. */
    Place ground();

    /** A stored place as it is today, or nothing if its world is gone. */
    Optional<Place> find(Place stored);

    boolean isDead();

    void leaveVehicle();

    /** The future says whether the player arrived. */
    CompletableFuture<Boolean> teleport(Place place);
}
