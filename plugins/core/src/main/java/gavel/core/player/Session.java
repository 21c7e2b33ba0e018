package gavel.core.player;

import gavel.client.WatchedPlayer;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One connection of one player, from the login check until they leave. */
public final class Session {
    private final Login login;
    private final WatchedPlayer state;
    private final boolean behindProxy;
    private final Set<String> warningsSeen = new HashSet<>();
    private final List<Consumer<GamePlayer>> onceConnected = new ArrayList<>();
    private final List<Consumer<GamePlayer>> oncePlaying = new ArrayList<>();
    private volatile @Nullable GamePlayer player;
    private volatile Stage stage = Stage.LOGGING_IN;
    private volatile boolean beingRemoved;

    private enum Stage {
        LOGGING_IN,
        /** They can be disconnected, but would not see a chat line yet. */
        CONNECTED,
        PLAYING,
        GONE
    }

    Session(Login login, WatchedPlayer state, boolean behindProxy) {
        this.login = login;
        this.state = state;
        this.behindProxy = behindProxy;
    }

    public UUID id() {
        return login.id();
    }

    public String name() {
        return login.name();
    }

    public WatchedPlayer state() {
        return state;
    }

    public boolean isConfined() {
        return state.isFrozen() || state.isJailed();
    }

    /** Whether a proxy that runs Gavel shows this player their messages, and removes them. */
    boolean isBehindProxy() {
        return behindProxy;
    }

    boolean isPlaying() {
        return stage == Stage.PLAYING;
    }

    Optional<GamePlayer> player() {
        return Optional.ofNullable(player);
    }

    /** Runs it as soon as the player can be disconnected. */
    void whenConnected(Consumer<GamePlayer> action) {
        runOrQueue(action, Stage.CONNECTED, onceConnected);
    }

    /** Runs it as soon as the player can read chat. */
    void whenPlaying(Consumer<GamePlayer> action) {
        runOrQueue(action, Stage.PLAYING, oncePlaying);
    }

    private void runOrQueue(Consumer<GamePlayer> action, Stage needed, List<Consumer<GamePlayer>> queue) {
        synchronized (this) {
            if (stage.compareTo(needed) < 0) {
                queue.add(action);
                return;
            }
        }
        player().ifPresent(action);
    }

    void connect(GamePlayer connected) {
        advance(Stage.CONNECTED, connected, onceConnected);
    }

    void play() {
        player().ifPresent(connected -> advance(Stage.PLAYING, connected, oncePlaying));
    }

    private void advance(Stage next, GamePlayer connected, List<Consumer<GamePlayer>> queue) {
        List<Consumer<GamePlayer>> due;
        synchronized (this) {
            if (stage.compareTo(next) >= 0) {
                return;
            }
            player = connected;
            stage = next;
            due = List.copyOf(queue);
            queue.clear();
        }
        due.forEach(action -> action.accept(connected));
    }

    synchronized void end() {
        stage = Stage.GONE;
        player = null;
    }

    /** A warning that is issued during a login comes both with the check and as an event. */
    synchronized boolean isNewWarning(String id) {
        return warningsSeen.add(id);
    }

    /** Returns false if the player is being taken off this server already, so that they are told once. */
    synchronized boolean beginRemoval() {
        boolean isFirst = !beingRemoved;
        beingRemoved = true;
        return isFirst;
    }

    boolean isBeingRemoved() {
        return beingRemoved;
    }

    synchronized void moveTo(String group, String server) {
        beingRemoved = false;
        state.moveTo(group, server);
    }
}
