package gavel.core.player;

import gavel.client.WatchedPlayer;
import gavel.client.protocol.Punishment;
import gavel.client.protocol.Verdict;
import java.time.Duration;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Takes banned and kicked players off the server. */
public final class Removals {
    private static final Duration LONGEST_CONFIRMATION = Duration.ofSeconds(1);
    /** A backend's kick would send the player on to another server, so it acts only if the proxy has not. */
    private static final Duration PROXY_FIRST = Duration.ofSeconds(3);

    private final Services services;

    /** Why a player must go, and what they are shown. */
    record Denial(Punishment punishment, String message) {}

    public Removals(Services services) {
        this.services = services;
    }

    void kick(Session session, Punishment kick, String message) {
        inTurn(session, () -> remove(session, new Denial(kick, message)));
    }

    void ban(Session session, Punishment ban, @Nullable String message) {
        WatchedPlayer state = session.state();
        inTurn(
                session,
                () -> confirm(state, ban, message)
                        .thenAccept(denial -> denial
                                // They may have moved to another server meanwhile.
                                .filter(found -> found.punishment()
                                        .holdsOn(
                                                state.check().group(),
                                                state.check().service()))
                                .ifPresent(found -> remove(session, found))));
    }

    /** Asks Gavel whether the ban binds this player, and what to show them. With no answer, local state decides. */
    CompletableFuture<Optional<Denial>> confirm(WatchedPlayer state, Punishment ban, @Nullable String message) {
        return services.client()
                .checkConnect(state.check())
                .orTimeout(LONGEST_CONFIRMATION.toMillis(), TimeUnit.MILLISECONDS)
                .thenApply(Removals::denialOf)
                .exceptionally(failure -> state.ban()
                        .map(held -> new Denial(
                                held,
                                message != null && held.equals(ban) ? message : services.tellOf("banned", held))));
    }

    /** Only a plain yes counts as allowed: any other reply that lacks its record or its message throws. */
    static Optional<Denial> denialOf(Verdict verdict) {
        return verdict.allowed()
                ? Optional.empty()
                : Optional.of(new Denial(
                        Objects.requireNonNull(verdict.punishment()), Objects.requireNonNull(verdict.message())));
    }

    private static void inTurn(Session session, Runnable action) {
        if (session.isBehindProxy()) {
            CompletableFuture.delayedExecutor(PROXY_FIRST.toMillis(), TimeUnit.MILLISECONDS)
                    .execute(() -> session.whenConnected(player -> action.run()));
        } else {
            session.whenConnected(player -> action.run());
        }
    }

    private static void remove(Session session, Denial denial) {
        boolean isFirst = session.beginRemoval();
        session.player().ifPresent(player -> {
            if (denial.punishment().holdsOn(null, null)) {
                player.disconnect(denial.message());
            } else if (isFirst) {
                player.evict(denial.punishment(), denial.message());
            }
        });
    }
}
