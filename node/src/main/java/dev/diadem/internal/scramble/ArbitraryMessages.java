package dev.diadem.internal.scramble;

import com.google.protobuf.ByteString;
import com.google.protobuf.CodedOutputStream;
import com.google.protobuf.Descriptors.Descriptor;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.UnsafeByteOperations;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;

/**
 * Encodes well-formed messages with arbitrary content. It works from the schema, so that a new kind
 * or field gets ghosts without anyone remembering.
 */
final class ArbitraryMessages {
  private static final int BUFFER_BYTES = 64;

  private final ArbitraryState arbitrary;

  ArbitraryMessages(ArbitraryState arbitrary) {
    this.arbitrary = arbitrary;
  }

  ByteString encode(Descriptor type) {
    var bytes = new ByteArrayOutputStream(BUFFER_BYTES);
    CodedOutputStream out = CodedOutputStream.newInstance(bytes, BUFFER_BYTES);
    try {
      for (var oneof : type.getRealOneofs()) {
        write(oneof.getField(arbitrary.upTo(oneof.getFieldCount() - 1)), out);
      }
      for (int i = 0; i < type.getFieldCount(); i++) {
        FieldDescriptor field = type.getField(i);
        for (int values = valuesOf(field); values > 0; values--) {
          write(field, out);
        }
      }
      out.flush();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return UnsafeByteOperations.unsafeWrap(bytes.toByteArray());
  }

  private int valuesOf(FieldDescriptor field) {
    if (field.isRepeated()) {
      return arbitrary.upTo(3);
    }
    return field.getRealContainingOneof() != null || arbitrary.oneIn(10) ? 0 : 1;
  }

  private void write(FieldDescriptor field, CodedOutputStream out) throws IOException {
    int number = field.getNumber();
    switch (field.getType()) {
      case BOOL -> out.writeBool(number, arbitrary.flip());
      case INT32, UINT32 -> out.writeInt32(number, arbitrary.anyInt());
      case SINT32 -> out.writeSInt32(number, arbitrary.anyInt());
      case FIXED32, SFIXED32, FLOAT -> out.writeFixed32(number, arbitrary.anyInt());
      case INT64, UINT64 -> out.writeInt64(number, arbitrary.anyLong());
      case SINT64 -> out.writeSInt64(number, arbitrary.anyLong());
      case FIXED64, SFIXED64, DOUBLE -> out.writeFixed64(number, arbitrary.anyLong());
      case ENUM ->
          out.writeEnum(number, arbitrary.pick(field.getEnumType().getValues()).getNumber());
      case STRING -> out.writeString(number, "ghost" + arbitrary.upTo(9));
      case BYTES -> out.writeBytes(number, bytesFor(field));
      case MESSAGE, GROUP -> out.writeBytes(number, nested(field.getMessageType()));
    }
  }

  private ByteString bytesFor(FieldDescriptor field) {
    if (field.getName().equals("chunk")) {
      return arbitrary.chunk();
    }
    return arbitrary.oneIn(16) ? arbitrary.anyNoise() : arbitrary.name().bytes();
  }

  private ByteString nested(Descriptor type) {
    return switch (type.getName()) {
      case "Ref" -> UnsafeByteOperations.unsafeWrap(arbitrary.ref().encoded());
      case "Profile" -> arbitrary.profile().wire().toByteString();
      default -> encode(type);
    };
  }
}
