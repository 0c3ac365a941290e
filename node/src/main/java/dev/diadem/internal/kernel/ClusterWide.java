package dev.diadem.internal.kernel;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Marks a field in which a made-up value costs work at every peer, as a ghost broadcast does. When
 * a large cluster is scrambled only a few peers get one, or that work would drown all other faults.
 */
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.FIELD)
public @interface ClusterWide {}
