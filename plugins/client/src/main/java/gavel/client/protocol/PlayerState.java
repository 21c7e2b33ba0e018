package gavel.client.protocol;

import java.util.List;

/** Everything that binds a player on one server. The record that ends last comes first. */
public record PlayerState(
        boolean banned,
        boolean muted,
        boolean frozen,
        boolean jailed,
        List<Punishment> active,
        long omitted,
        long revision,
        String epoch,
        boolean stale) {}
