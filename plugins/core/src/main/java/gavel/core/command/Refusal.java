package gavel.core.command;

import java.util.Map;

/** A command cannot be run as it was typed. It names the text that says why. */
final class Refusal extends RuntimeException {
    private static final long serialVersionUID = 1;
    private static final String USAGE = "usage";

    final String key;
    final transient Map<String, ?> values;

    Refusal(String key, Map<String, ?> values) {
        super(key, null, false, false);
        this.key = key;
        this.values = values;
    }

    static Refusal usage() {
        return new Refusal(USAGE, Map.of());
    }

    static Refusal ofWord(String key, String word) {
        return new Refusal(key, Map.of("word", word));
    }

    boolean isUsage() {
        return key.equals(USAGE);
    }
}
