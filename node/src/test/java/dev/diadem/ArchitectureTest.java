package dev.diadem;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import dev.diadem.internal.overlay.shapes.Corona;
import dev.diadem.internal.overlay.shapes.SkipPlus;
import dev.diadem.internal.overlay.shapes.SortedList;
import dev.diadem.internal.overlay.shapes.Tiara;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.nio.file.attribute.FileTime;
import java.security.SecureRandom;
import java.time.Clock;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZonedDateTime;
import java.util.ArrayList;
import java.util.Date;
import java.util.List;
import java.util.Random;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
  /** From the bottom up. */
  private static final List<String> CORE =
      List.of(
          "identity",
          "kernel",
          "wire",
          "link",
          "failure",
          "overlay",
          "discovery",
          "ownership",
          "departure",
          "routing",
          "services",
          "core");

  private static final JavaClasses CLASSES =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("dev.diadem");

  private static String[] packages(List<String> layers) {
    return layers.stream()
        .map(layer -> "dev.diadem.internal." + layer + "..")
        .toArray(String[]::new);
  }

  @Test
  void aLayerCallsOnlyTheLayersBelowIt() {
    for (int i = 0; i < CORE.size(); i++) {
      var above = new ArrayList<>(CORE.subList(i + 1, CORE.size()));
      above.addAll(List.of("runtime", "http", "metrics", "security"));
      noClasses()
          .that()
          .resideInAnyPackage(packages(CORE.subList(i, i + 1)))
          .should()
          .dependOnClassesThat()
          .resideInAnyPackage(packages(above))
          .orShould()
          .dependOnClassesThat()
          .resideInAPackage("dev.diadem")
          .check(CLASSES);
    }
  }

  @Test
  void theBuiltInAlgorithmsNeedNothingThatAUsersCannotHave() {
    noClasses()
        .that()
        .resideInAnyPackage("dev.diadem.internal.builtin", "dev.diadem.algorithm")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(packages(CORE.subList(1, CORE.size())))
        .check(CLASSES);
  }

  @Test
  void theCoreHasNoThreadSocketClockOrRandomnessOfItsOwn() {
    noClasses()
        .that()
        .resideInAnyPackage(packages(CORE))
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(
            "io.netty..",
            "org.slf4j..",
            "java.util.concurrent..",
            "java.nio.channels..",
            "java.nio.file..")
        .orShould()
        .dependOnClassesThat()
        .belongToAnyOf(
            Thread.class,
            Random.class,
            SplittableRandom.class,
            SecureRandom.class,
            Instant.class,
            Clock.class,
            DatagramSocket.class)
        .orShould()
        .callMethod(System.class, "nanoTime")
        .orShould()
        .callMethod(System.class, "currentTimeMillis")
        .orShould()
        .callMethod(Math.class, "random")
        .orShould()
        .callMethod(InetAddress.class, "getByName", String.class)
        .check(CLASSES);
  }

  @Test
  void nothingAboveTheTopologyKnowsWhichOneItRunsOn() {
    noClasses()
        .that()
        .resideInAnyPackage(
            packages(
                List.of(
                    "discovery",
                    "ownership",
                    "departure",
                    "routing",
                    "services",
                    "runtime",
                    "http")))
        .should()
        .dependOnClassesThat()
        .belongToAnyOf(SkipPlus.class, SortedList.class, Corona.class, Tiara.class)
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
