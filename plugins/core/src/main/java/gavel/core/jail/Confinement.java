package gavel.core.jail;

import gavel.core.player.Session;
import gavel.core.settings.Configuration;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;

/**
 * Where a frozen or jailed player must be. A frozen one stays on the spot. A jailed one stays near the jail, or near
 * where they stood if this server has no jail.
 *
 * <p>An adapter refuses the moves that {@link #allows} does not, and calls {@link #enforce} at a join, a respawn or a
 * change of state, and a few times a second, since some teleports cannot be refused and punishments end by the clock.
 */
public final class Confinement {
    private final Configuration configuration;
    private final PlaceStore places;
    private final Set<UUID> beingMoved = ConcurrentHashMap.newKeySet();

    /** With a radius of zero it is one spot. */
    private record Cell(Place centre, int radius) {
        boolean contains(Place place) {
            return radius == 0 ? centre.isAt(place) : centre.isWithin(radius, place);
        }
    }

    public Confinement(Configuration configuration, PlaceStore places) {
        this.configuration = configuration;
        this.places = places;
    }

    /** Whether {@link #enforce} has anything to do. Any thread may ask. */
    public boolean concerns(Session session) {
        return session.isConfined() || places.origin(session.id()).isPresent();
    }

    /** Whether the player may go there. Gavel's own teleports always pass. */
    public boolean allows(Session session, Body body, Place destination) {
        return !session.isConfined() || cell(session, body).contains(destination);
    }

    /** Where a confined player must respawn. */
    public Optional<Place> centre(Session session, Body body) {
        return session.isConfined() ? Optional.of(cell(session, body).centre()) : Optional.empty();
    }

    /** Puts a confined player where they belong, and a released one back where they were. */
    public void enforce(Session session, Body body) {
        if (body.isDead() || beingMoved.contains(session.id())) {
            return;
        }
        if (session.isConfined()) {
            Cell cell = cell(session, body);
            body.leaveVehicle();
            if (!cell.contains(body.place())) {
                move(session, body, cell.centre(), () -> {});
            }
        } else if (session.state().isLoaded()) {
            places.origin(session.id()).ifPresent(origin -> release(session, body, origin));
        }
    }

    private void release(Session session, Body body, Place origin) {
        Optional<Place> back = body.find(origin).filter(place -> !place.isAt(body.place()));
        if (back.isPresent()) {
            move(session, body, back.get(), () -> places.forgetOrigin(session.id()));
        } else {
            places.forgetOrigin(session.id());
        }
    }

    private Cell cell(Session session, Body body) {
        Place origin = places.origin(session.id()).orElseGet(() -> startHere(session, body));
        Place centre = places.jail()
                .filter(jail -> session.state().isJailed())
                .flatMap(body::find)
                .or(() -> body.find(origin))
                .orElseGet(() -> startHere(session, body));
        return new Cell(
                centre,
                session.state().isFrozen() ? 0 : configuration.settings().jailRadius());
    }

    private Place startHere(Session session, Body body) {
        Place here = body.ground();
        places.setOrigin(session.id(), here);
        return here;
    }

    private void move(Session session, Body body, Place place, Runnable onArrival) {
        beingMoved.add(session.id());
        CompletableFuture.completedFuture(place)
                .thenCompose(body::teleport)
                // A teleport may never finish if the player leaves meanwhile.
                .orTimeout(10, TimeUnit.SECONDS)
                .whenComplete((arrived, failure) -> {
                    if (failure == null && arrived) {
                        onArrival.run();
                    }
                    beingMoved.remove(session.id());
                });
    }
}
