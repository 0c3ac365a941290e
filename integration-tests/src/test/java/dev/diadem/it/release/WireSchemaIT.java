package dev.diadem.it.release;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.DescriptorProtos.FileDescriptorProto;
import com.google.protobuf.Descriptors.Descriptor;
import com.google.protobuf.Descriptors.EnumValueDescriptor;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Descriptors.FileDescriptor;
import java.io.IOException;
import java.net.URLClassLoader;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/**
 * Every field of a release's schema keeps its number and its type. Real peers would not show a
 * break in a rare message, so this compares the schemas themselves. A field may be renamed, by a
 * line in {@code renamed-fields.txt}.
 */
@ForEachRelease
class WireSchemaIT {
  /** The messages that are parsed from bytes. They contain all others. */
  private static final List<String> ROOTS = List.of("Datagram", "Chunk", "Message");

  private final Build release;
  private final List<String> breaks = new ArrayList<>();
  private final List<String> renamed;
  private int fields;

  WireSchemaIT(Build release) throws IOException {
    this.renamed = Samples.read("renamed-fields.txt");
    this.release = release;
  }

  @Test
  void everyFieldKeepsItsNumberAndItsType() throws Exception {
    for (String root : ROOTS) {
      compare(schema(release, root), schema(Build.CURRENT, root));
    }

    assertThat(breaks.stream().distinct()).as("breaks of the wire format of %s", release).isEmpty();
    assertThat(fields).isGreaterThan(150);
  }

  /** The schema has only bytes for these. */
  @Test
  void eachAlgorithmReadsTheReleasesStatesAndWritesThemAlike() throws Exception {
    try (URLClassLoader then = release.classLoader();
        URLClassLoader now = Build.CURRENT.classLoader()) {
      for (String name : new CommandLine(release).algorithms()) {
        Codec old = new Codec(then, name);
        Codec today = new Codec(now, name);
        var random = new SplittableRandom(1);
        for (int i = 0; i < 50; i++) {
          byte[] written =
              (byte[]) old.call("encode", old.call("arbitrary", random, List.of("a", "b")));
          assertThat((byte[]) today.call("encode", today.call("decode", (Object) written)))
              .as("a state of %s", name)
              .asString(ISO_8859_1)
              .isEqualTo(new String(written, ISO_8859_1));
        }
      }
    }
  }

  /** One build's codec of a built-in algorithm. */
  private record Codec(ClassLoader loader, String algorithm) {
    Object call(String method, Object... args) throws ReflectiveOperationException {
      Object named =
          loader
              .loadClass("dev.diadem.internal.builtin.BuiltIns")
              .getMethod("named", String.class)
              .invoke(null, algorithm);
      Object codec =
          loader.loadClass("dev.diadem.algorithm.LocalAlgorithm").getMethod("codec").invoke(named);
      return Stream.of(loader.loadClass("dev.diadem.algorithm.Codec").getMethods())
          .filter(found -> found.getName().equals(method))
          .findFirst()
          .orElseThrow()
          .invoke(codec, args);
    }
  }

  private void compare(Descriptor then, Descriptor now) {
    for (FieldDescriptor field : then.getFields()) {
      fields++;
      FieldDescriptor sameNumber = now.findFieldByNumber(field.getNumber());

      if (sameNumber == null || !isSame(field.getName(), sameNumber.getName())) {
        breaks.add(field.getFullName() + " is no longer field " + field.getNumber());
      } else if (!type(field).equals(type(sameNumber))) {
        breaks.add(field.getFullName() + " was " + type(field) + " and is " + type(sameNumber));
      } else if (field.getType() == FieldDescriptor.Type.MESSAGE) {
        compare(field.getMessageType(), sameNumber.getMessageType());
      } else if (field.getType() == FieldDescriptor.Type.ENUM) {
        field.getEnumType().getValues().forEach(value -> compare(value, sameNumber));
      }
    }
  }

  private void compare(EnumValueDescriptor then, FieldDescriptor now) {
    EnumValueDescriptor sameNumber = now.getEnumType().findValueByNumber(then.getNumber());

    if (sameNumber == null || !isSame(then.getName(), sameNumber.getName())) {
      breaks.add(then.getFullName() + " is no longer value " + then.getNumber());
    }
  }

  private boolean isSame(String then, String now) {
    return then.equals(now) || renamed.contains(then + " " + now);
  }

  private static String type(FieldDescriptor field) {
    String presence = field.hasPresence() ? "optional " : "";
    return (field.getRealContainingOneof() != null ? "oneof " : "")
        + (field.isRepeated() ? "repeated " : presence)
        + field.getType();
  }

  /** Each build is read with its own protobuf library, which its generated code demands. */
  private static Descriptor schema(Build build, String message) throws Exception {
    try (URLClassLoader loader = build.classLoader()) {
      Object foreign =
          loader.loadClass("dev.diadem.proto." + message).getMethod("getDescriptor").invoke(null);
      return copy(call(foreign, "getFile")).findMessageTypeByName(message);
    }
  }

  private static FileDescriptor copy(Object file) throws Exception {
    var imports = new ArrayList<FileDescriptor>();
    for (Object imported : (List<?>) call(file, "getDependencies")) {
      imports.add(copy(imported));
    }
    return FileDescriptor.buildFrom(
        FileDescriptorProto.parseFrom((byte[]) call(call(file, "toProto"), "toByteArray")),
        imports.toArray(FileDescriptor[]::new));
  }

  private static Object call(Object target, String method) throws ReflectiveOperationException {
    return target.getClass().getMethod(method).invoke(target);
  }
}
