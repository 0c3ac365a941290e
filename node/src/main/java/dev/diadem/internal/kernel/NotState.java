package dev.diadem.internal.kernel;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/** Marks a field of the core that scrambling leaves alone. Every other field is state. */
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.FIELD)
public @interface NotState {
  /** Why no decision of the protocol can be corrupted through this field. */
  Reason value();

  /** The only excuses. */
  enum Reason {
    /** Fixed when the peer is built: settings, limits, and the wiring of its layers. */
    CONFIGURATION,
    /** What the operator, the application or the driver supplies while the peer runs. */
    INPUT,
    /** Written for operators and never read by the protocol. */
    METRIC
  }
}
