package gavel.core.player;

import gavel.client.GavelException;
import gavel.client.Node;
import gavel.client.WatchedPlayer;
import gavel.client.protocol.Check;
import gavel.client.protocol.Punishment;
import gavel.client.protocol.Verdict;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** Decides who gets in. Only Gavel's yes admits a player, or an outage that the operator chose to stay open through. */
public final class Logins {
    /** Long enough for a second replica to be asked, and well within any platform's limit on a login. */
    private static final Duration LONGEST_WAIT = Duration.ofSeconds(5);

    private final Services services;
    private final Node node;
    private final Removals removals;
    private final Warnings warnings;
    private final boolean isProxy;

    public Logins(Services services, Node node, Removals removals, Warnings warnings, boolean isProxy) {
        this.services = services;
        this.node = node;
        this.removals = removals;
        this.warnings = warnings;
        this.isProxy = isProxy;
    }

    /** The future always completes, within a few seconds, and never fails. */
    public CompletableFuture<Admission> admit(Login login) {
        Optional<String> fault = services.configuration().fault();
        if (fault.isPresent()) {
            return CompletableFuture.completedFuture(tryAgain(login.name(), fault.get()));
        }
        return CompletableFuture.completedFuture(login)
                .thenApply(this::open)
                .thenCompose(this::decide)
                .exceptionally(failure ->
                        tryAgain(login.name(), GavelException.of(failure).getMessage()));
    }

    /** For an adapter that meets a fault of its own during a login. */
    public Admission.Refused tryAgain(String name, String why) {
        services.log().warn("{} was asked to try again: {}", name, why);
        return new Admission.Refused(services.texts().get("try-again"));
    }

    private Session open(Login login) {
        Optional<ProxyMark> mark = ProxyMark.read(login.proxyMark());
        Check player = new Check(login.id().toString()).named(login.name()).from(login.address());
        String name = isProxy ? null : services.settings().serverName();
        Check here = name != null
                ? player.on(services.settings().groupOf(name), name)
                : mark.map(given -> player.on(given.group(), given.server())).orElse(player);
        return services.sessions().open(login, mark.isPresent(), () -> node.watch(here));
    }

    private CompletableFuture<Admission> decide(Session session) {
        return CompletableFuture.completedFuture(session)
                .thenCompose(this::findRefusal)
                .orTimeout(LONGEST_WAIT.toMillis(), TimeUnit.MILLISECONDS)
                .exceptionally(failure -> withoutAnswer(session, GavelException.of(failure)))
                .whenComplete((refusal, failure) -> {
                    if (failure != null || refusal.isPresent()) {
                        services.sessions().close(session);
                    }
                })
                .thenApply(refusal -> refusal.<Admission>map(Admission.Refused::new)
                        .orElseGet(() -> new Admission.Admitted(session)));
    }

    /** The login check covers the network, and the player's state, which is read at the same time, covers this server. */
    private CompletableFuture<Optional<String>> findRefusal(Session session) {
        WatchedPlayer state = session.state();
        return check(session)
                .thenCompose(verdict -> {
                    if (!verdict.allowed()) {
                        return CompletableFuture.completedFuture(Removals.denialOf(verdict));
                    }
                    warnings.show(session, verdict.warnings());
                    return state.loaded()
                            .thenCompose(loaded -> state.ban()
                                    .map(ban -> removals.confirm(state, ban, null))
                                    .orElseGet(() -> CompletableFuture.completedFuture(Optional.empty())));
                })
                .thenApply(denial -> denial.map(Removals.Denial::message));
    }

    /** Behind a proxy the login has been noted already, and must not count twice. */
    private CompletableFuture<Verdict> check(Session session) {
        Check here = session.state().check();
        return session.isBehindProxy()
                ? services.client().checkConnect(here)
                : services.client().checkLogin(here.on(null, null));
    }

    private Optional<String> withoutAnswer(Session session, GavelException failure) {
        Optional<Punishment> knownBan = session.state().ban();
        if (knownBan.isPresent()) {
            return Optional.of(services.tellOf("banned", knownBan.get()));
        }
        if (!failure.isRetryable() || !services.settings().allowWhenUnreachable()) {
            throw failure;
        }
        services.log()
                .warn(
                        "{} was let in unchecked, and is checked when Gavel is back: {}",
                        session.name(),
                        failure.getMessage());
        // The node keeps asking for their state, and reports a ban that it finds. This notes the login and fetches
        // warnings.
        session.state()
                .loaded()
                .thenCompose(loaded -> check(session))
                .thenAccept(verdict -> warnings.show(session, verdict.warnings()));
        return Optional.empty();
    }
}
