package gavel.client;

import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeoutException;

/** Why a call gave no answer. It never means "allowed". */
public final class GavelException extends RuntimeException {
    /** NATS cannot be reached. Nothing was sent. */
    public static final String NOT_CONNECTED = "not_connected";
    /** NATS is there, but no replica is listening. Nothing was done. */
    public static final String NO_SERVICE = "no_service";
    /** No answer came in time. A write may or may not have been stored. */
    public static final String TIMED_OUT = "timed_out";
    /** The NATS user may not send on that subject. Nothing was done. */
    public static final String NOT_PERMITTED = "not_permitted";
    /** What came back is not an answer of Gavel's. */
    public static final String UNREADABLE = "unreadable";

    private static final long serialVersionUID = 1;

    private final String code;
    private final boolean retryable;

    GavelException(String code, String message, boolean retryable) {
        super(message, null, false, false);
        this.code = code;
        this.retryable = retryable;
    }

    /** Finds the cause of a future's failure. Anything unexpected gets the code {@code internal}. */
    public static GavelException of(Throwable failure) {
        if (failure instanceof GavelException known) {
            return known;
        }
        if (failure instanceof TimeoutException) {
            return new GavelException(TIMED_OUT, "no answer came in time", true);
        }
        boolean isWrapper = failure instanceof CompletionException || failure instanceof ExecutionException;
        Throwable cause = failure.getCause();
        return isWrapper && cause != null ? of(cause) : new GavelException("internal", failure.toString(), false);
    }

    /** One of the protocol's error codes, such as {@code unknown_player}, or one of this class's constants. */
    public String code() {
        return code;
    }

    /** Whether the same call may succeed later. */
    public boolean isRetryable() {
        return retryable;
    }

    /** Whether a write may have been stored in spite of this. */
    public boolean isOutcomeUnknown() {
        return code.equals(TIMED_OUT) || code.equals("outcome_unknown");
    }

    @Override
    public String getMessage() {
        return String.valueOf(super.getMessage());
    }
}
