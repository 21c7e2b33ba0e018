package gavel.paper;

import net.kyori.adventure.text.Component;
import net.kyori.adventure.text.serializer.legacy.LegacyComponentSerializer;

/** Reads Gavel's texts. They are never MiniMessage, so a reason cannot become a click. */
final class Messages {
    private Messages() {}

    static Component read(String message) {
        return LegacyComponentSerializer.legacySection().deserialize(message);
    }
}
