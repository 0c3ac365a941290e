/** Internal. Carries requests along any topology. Touches churn and what is below it. */
@NullMarked
package dev.diadem.internal.routing;

import org.jspecify.annotations.NullMarked;
