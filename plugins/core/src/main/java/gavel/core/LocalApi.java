package gavel.core;

import gavel.api.GavelApi;
import gavel.client.GavelClient;
import gavel.client.WatchedPlayer;
import gavel.client.protocol.Issue;
import gavel.client.protocol.Issued;
import gavel.client.protocol.Punishment;
import gavel.client.protocol.Revoke;
import gavel.client.protocol.Revoked;
import gavel.core.player.Session;
import gavel.core.player.Sessions;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;

/** The API for other plugins, over this server's sessions. */
record LocalApi(GavelClient client, Sessions sessions) implements GavelApi {
    @Override
    public boolean isMuted(UUID player) {
        return state(player).filter(WatchedPlayer::isMuted).isPresent();
    }

    @Override
    public boolean isFrozen(UUID player) {
        return state(player).filter(WatchedPlayer::isFrozen).isPresent();
    }

    @Override
    public boolean isJailed(UUID player) {
        return state(player).filter(WatchedPlayer::isJailed).isPresent();
    }

    @Override
    public Optional<Punishment> active(UUID player, String type) {
        return state(player).flatMap(state -> state.active(type));
    }

    @Override
    public CompletableFuture<Issued> issue(Issue issue) {
        return client.issue(issue);
    }

    @Override
    public CompletableFuture<Revoked> revoke(Revoke revoke) {
        return client.revoke(revoke);
    }

    private Optional<WatchedPlayer> state(UUID player) {
        return sessions.online(player).map(Session::state);
    }
}
