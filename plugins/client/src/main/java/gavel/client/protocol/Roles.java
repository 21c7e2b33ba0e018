package gavel.client.protocol;

import java.util.List;

/** The names of the configured roles. The one that allows the most comes first. */
public record Roles(List<String> roles) {}
