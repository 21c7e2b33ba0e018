/** Holding frozen and jailed players in place, and putting them back afterwards. */
@NullMarked
package gavel.core.jail;

import org.jspecify.annotations.NullMarked;
