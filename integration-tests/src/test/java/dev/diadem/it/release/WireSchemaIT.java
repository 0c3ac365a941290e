package dev.diadem.it.release;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.DescriptorProtos.FileDescriptorProto;
import com.google.protobuf.Descriptors.Descriptor;
import com.google.protobuf.Descriptors.EnumValueDescriptor;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Descriptors.FileDescriptor;
import java.net.URL;
import java.net.URLClassLoader;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

/**
 * Every field of a release's schema keeps its number and its type. Real peers would not show a
 * break in a rare message, so this compares the schemas themselves. Names may change, unless a name
 * moves to another number.
 */
@ForEachRelease
class WireSchemaIT {
  /** The messages that are parsed from bytes. They contain all others. */
  private static final List<String> ROOTS = List.of("Datagram", "Chunk", "Message");

  private final Build release;
  private final List<String> breaks = new ArrayList<>();
  private int fields;

  WireSchemaIT(Build release) {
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

  private void compare(Descriptor then, Descriptor now) {
    for (FieldDescriptor field : then.getFields()) {
      fields++;
      FieldDescriptor sameNumber = now.findFieldByNumber(field.getNumber());
      FieldDescriptor sameName = now.findFieldByName(field.getName());
      if (sameNumber == null || (sameName != null && !sameName.equals(sameNumber))) {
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
    EnumValueDescriptor sameName = now.getEnumType().findValueByName(then.getName());
    if (sameNumber == null || (sameName != null && !sameName.equals(sameNumber))) {
      breaks.add(then.getFullName() + " is no longer value " + then.getNumber());
    }
  }

  private static String type(FieldDescriptor field) {
    String presence = field.hasPresence() ? "optional " : "";
    return (field.getRealContainingOneof() != null ? "oneof " : "")
        + (field.isRepeated() ? "repeated " : presence)
        + field.getType();
  }

  /** Each build is read with its own protobuf library, which its generated code demands. */
  private static Descriptor schema(Build build, String message) throws Exception {
    var urls = new ArrayList<URL>();
    for (var jar : build.jars()) {
      urls.add(jar.toUri().toURL());
    }
    try (var loader =
        new URLClassLoader(urls.toArray(URL[]::new), ClassLoader.getPlatformClassLoader())) {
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
