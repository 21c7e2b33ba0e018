package gavel.core.player;

import gavel.client.protocol.Punishment;

/** A player who is connected. Any thread may call these methods, and none may block. */
public interface GamePlayer extends Sender {
    void disconnect(String message);

    /** Takes the player off a server that a scoped punishment covers. A proxy moves them to another if it can. */
    default void evict(Punishment punishment, String message) {
        disconnect(message);
    }

    /** A punishment of theirs began or ended. A game server then has the confinement enforced, on the player's thread. */
    default void stateChanged() {}
}
