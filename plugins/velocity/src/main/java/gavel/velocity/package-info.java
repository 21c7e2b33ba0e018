/** Gavel for the Velocity proxy. */
@NullMarked
package gavel.velocity;

import org.jspecify.annotations.NullMarked;
