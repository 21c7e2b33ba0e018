package gavel.core.settings;

/** A settings file cannot be used. The message names the file, the key and what would be right. */
public final class SettingsException extends Exception {
    private static final long serialVersionUID = 1;

    SettingsException(String message) {
        super(message);
    }
}
