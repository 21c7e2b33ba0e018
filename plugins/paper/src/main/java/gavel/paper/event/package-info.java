/**
 * Bukkit events for what happens anywhere on the network. They are called in order, on the main thread, or on Folia's
 * global region.
 */
@NullMarked
package gavel.paper.event;

import org.jspecify.annotations.NullMarked;
