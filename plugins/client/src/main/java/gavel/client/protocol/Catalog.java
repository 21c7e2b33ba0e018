package gavel.client.protocol;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** The types and reasons that staff can pick from. */
public record Catalog(List<Kind> types, List<Reason> reasons) {

    public record Kind(String id, @Nullable String blocks, boolean instant, boolean state) {}

    /** A reason. If it has steps, each offence takes the next one. */
    public record Reason(
            String id,
            String type,
            String title,
            @Nullable String description,
            int severity,
            @Nullable String duration,
            List<Step> steps) {}

    public record Step(@Nullable String type, @Nullable String duration) {}
}
