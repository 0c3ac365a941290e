package dev.diadem;

import static com.tngtech.archunit.base.DescribedPredicate.alwaysTrue;
import static com.tngtech.archunit.base.DescribedPredicate.anyElementThat;
import static com.tngtech.archunit.base.DescribedPredicate.not;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.assignableTo;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.belongToAnyOf;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.equivalentTo;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAnyPackage;
import static com.tngtech.archunit.lang.conditions.ArchConditions.be;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noMethods;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.base.DescribedPredicate;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import dev.diadem.internal.core.Choices;
import dev.diadem.internal.departure.DepartureProtocol;
import dev.diadem.internal.kernel.Layer;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.nio.file.attribute.FileTime;
import java.security.SecureRandom;
import java.time.Clock;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZonedDateTime;
import java.util.Date;
import java.util.List;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
  /** From the bottom up. docs/architecture.md says what each is for. */
  private static final List<String> CORE =
      List.of(
          "identity",
          "kernel",
          "wire",
          "path",
          "link",
          "failure",
          "overlay",
          "discovery",
          "ownership",
          "departure",
          "routing",
          "services",
          "builtin",
          "core");

  private static final List<String> AROUND_THE_CORE =
      List.of(
          "scramble",
          "log",
          "memory",
          "security",
          "metrics",
          "http",
          "runtime.config",
          "runtime.net",
          "runtime.api");

  private static final List<String> LAYERS =
      Stream.concat(CORE.stream(), AROUND_THE_CORE.stream()).toList();

  private static final JavaClasses CLASSES =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("dev.diadem");

  private static DescribedPredicate<JavaClass> in(List<String> layers) {
    return resideInAnyPackage(
        layers.stream().map(layer -> "dev.diadem.internal." + layer + "..").toArray(String[]::new));
  }

  private static void forbid(
      DescribedPredicate<JavaClass> users, DescribedPredicate<JavaClass> used) {
    noClasses().that(users).should().dependOnClassesThat(used).check(CLASSES);
  }

  @Test
  void everyPackageIsInALayerAndUsesOnlyThoseBelowIt() {
    classes().that().resideInAPackage("..internal..").should(be(in(LAYERS))).check(CLASSES);
    for (int i = 1; i < LAYERS.size(); i++) {
      forbid(in(LAYERS.subList(0, i)), in(LAYERS.subList(i, i + 1)));
    }
  }

  /** The builder is where the public API meets its implementation. */
  @Test
  void noPackagesFormACycle() {
    slices()
        .matching("dev.(**)")
        .should()
        .beFreeOfCycles()
        .ignoreDependency(equivalentTo(PeerBuilder.class), alwaysTrue())
        .check(CLASSES);
  }

  @Test
  void theCoreTakesOnlyPlainValuesFromThePublicApi() {
    var values = belongToAnyOf(DiademException.class, Legality.class).or(assignableTo(Enum.class));
    forbid(in(CORE), resideInAPackage("dev.diadem").and(not(values)));
  }

  @Test
  void nothingLogsPastTheQueue() {
    forbid(not(in(List.of("log"))), resideInAPackage("org.slf4j.."));
  }

  @Test
  void theRoutesKnowNothingOfTheProtocol() {
    forbid(in(List.of("http")), in(CORE.subList(2, CORE.size())));
  }

  @Test
  void theBuiltInAlgorithmsNeedNothingThatAUsersCannotHave() {
    var builtIn = in(List.of("builtin"));
    forbid(
        builtIn.or(resideInAPackage("dev.diadem.algorithm")),
        in(CORE.subList(1, CORE.size())).and(not(builtIn)));
  }

  @Test
  void onlyTheCoreKnowsWhichTopologyRuns() {
    var shapes = in(List.of("overlay.shapes"));
    forbid(not(shapes.or(equivalentTo(Choices.class))), shapes);
  }

  /** In the algorithms and in SDL, a boolean is one of the paper's variables. */
  @Test
  void noMethodIsSteeredByABareBoolean() {
    noMethods()
        .that()
        .areDeclaredInClassesThat(in(LAYERS).and(not(in(List.of("builtin", "link.sdl")))))
        .and()
        .haveNameNotMatching("lambda.*")
        .should()
        .haveRawParameterTypes(
            anyElementThat(equivalentTo(boolean.class)).as("with a boolean").forSubtype())
        .check(CLASSES);
  }

  /** {@code CoreLayers} calls each by name, so one that it forgets would never run. */
  @Test
  void everyPhaseOfEveryLayerIsCalled() {
    var phases =
        CLASSES.get(Layer.class).getAllSubclasses().stream()
            .filter(layer -> !layer.isInterface() && !layer.getSimpleName().equals("CoreLayers"))
            .filter(layer -> !layer.isAssignableTo(DepartureProtocol.class))
            .flatMap(layer -> layer.getMethods().stream())
            .filter(method -> method.getName().matches("housekeep|tick|flush"))
            .toList();

    assertThat(phases).hasSizeGreaterThan(40).allMatch(phase -> !phase.getCallsOfSelf().isEmpty());
  }

  @Test
  void theCoreHasNoThreadSocketClockOrRandomnessOfItsOwn() {
    forbid(
        in(CORE),
        resideInAnyPackage(
            "io.netty..",
            "org.slf4j..",
            "java.util.concurrent..",
            "java.nio.channels..",
            "java.nio.file.."));
    forbid(
        in(CORE),
        belongToAnyOf(
            Thread.class,
            Random.class,
            SplittableRandom.class,
            SecureRandom.class,
            DatagramSocket.class));
    noClasses()
        .that(in(CORE))
        .should()
        .callMethod(System.class, "nanoTime")
        .orShould()
        .callMethod(Math.class, "random")
        .orShould()
        .callMethod(InetAddress.class, "getByName", String.class)
        .check(CLASSES);
  }

  @Test
  void aStepOfTheWallClockCanChangeNothingBecauseNothingReadsIt() {
    noClasses()
        .should()
        .callMethod(System.class, "currentTimeMillis")
        .orShould()
        .dependOnClassesThat()
        .belongToAnyOf(
            Instant.class,
            Clock.class,
            LocalDateTime.class,
            ZonedDateTime.class,
            Date.class,
            FileTime.class)
        .check(CLASSES);
  }
}
