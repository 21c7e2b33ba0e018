/** What other plugins call, on every platform. */
@NullMarked
package gavel.api;

import org.jspecify.annotations.NullMarked;
