/** Gavel on Paper and Folia. Other plugins get {@link gavel.api.GavelApi} from the server's services manager. */
@NullMarked
package gavel.paper;

import org.jspecify.annotations.NullMarked;
