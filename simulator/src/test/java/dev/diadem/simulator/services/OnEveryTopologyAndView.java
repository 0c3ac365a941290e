package dev.diadem.simulator.services;

import dev.diadem.TopologyType;
import dev.diadem.View;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Runs each test of a class once for each topology and view, which its constructor takes. */
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.TYPE)
@ParameterizedClass
@MethodSource("dev.diadem.simulator.services.OnEveryTopologyAndView$Pairs#all")
@interface OnEveryTopologyAndView {
  final class Pairs {
    private Pairs() {}

    static Stream<Arguments> all() {
      return Stream.of(TopologyType.values())
          .flatMap(topology -> Stream.of(View.values()).map(view -> Arguments.of(topology, view)));
    }
  }
}
