package gavel.client.protocol;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** The protocol leaves some lists out when they are empty. */
final class Lists {
    private Lists() {}

    static <T> List<T> orEmpty(@Nullable List<T> list) {
        return list == null ? List.of() : List.copyOf(list);
    }
}
