/** Gavel for Minestom servers. Start at {@link gavel.minestom.GavelMinestom}. */
@NullMarked
package gavel.minestom;

import org.jspecify.annotations.NullMarked;
