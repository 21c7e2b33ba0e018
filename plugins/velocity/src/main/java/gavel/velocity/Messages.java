package gavel.velocity;

import net.kyori.adventure.text.Component;
import net.kyori.adventure.text.serializer.legacy.LegacyComponentSerializer;

/** Gavel's messages have {@code §} codes and nothing else, so no text can become a click. */
final class Messages {
    private Messages() {}

    static Component read(String message) {
        return LegacyComponentSerializer.legacySection().deserialize(message);
    }
}
