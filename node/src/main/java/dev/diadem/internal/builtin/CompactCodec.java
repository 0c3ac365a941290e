package dev.diadem.internal.builtin;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.CodedInputStream;
import com.google.protobuf.CodedOutputStream;
import dev.diadem.algorithm.Codec;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.lang.reflect.Constructor;
import java.lang.reflect.Method;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.RecordComponent;
import java.lang.reflect.Type;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.random.RandomGenerator;
import java.util.stream.Stream;

/**
 * Writes a record in few bytes: its components in order, with no names. A text, list or map that
 * has come before is written as its number, which shrinks a table of names about tenfold. No
 * component may be null.
 */
final class CompactCodec<R extends Record> implements Codec<R> {
  private static final int BUFFER_BYTES = 256;

  /** The values that have come before, for each shape that is written only once. */
  private record Out(CodedOutputStream bytes, Map<Shape, Map<Object, Integer>> seen) {}

  private record In(CodedInputStream bytes, Map<Shape, List<Object>> seen) {}

  private interface Writer {
    void write(Object value, Out out) throws IOException, ReflectiveOperationException;
  }

  private interface Reader {
    Object read(In in) throws IOException, ReflectiveOperationException;
  }

  private record Shape(Writer writer, Reader reader) {}

  private static final Shape INT =
      new Shape(
          (value, out) -> out.bytes.writeSInt32NoTag((Integer) value), in -> in.bytes.readSInt32());

  private static final Shape LONG =
      new Shape(
          (value, out) -> out.bytes.writeSInt64NoTag((Long) value), in -> in.bytes.readSInt64());

  private static final Shape BIG_INTEGER =
      new Shape(
          (value, out) -> out.bytes.writeByteArrayNoTag(((BigInteger) value).toByteArray()),
          in -> new BigInteger(in.bytes.readByteArray()));

  private static final Shape TEXT =
      once(
          new Shape(
              (value, out) -> out.bytes.writeStringNoTag((String) value),
              in -> in.bytes.readString()));

  private final Class<R> type;
  private final Shape shape;

  CompactCodec(Class<R> type) {
    this.type = type;
    this.shape = shapeOf(type);
  }

  @Override
  public byte[] encode(R message) {
    var bytes = new ByteArrayOutputStream();
    var out = new Out(CodedOutputStream.newInstance(bytes, BUFFER_BYTES), new IdentityHashMap<>());
    try {
      shape.writer.write(message, out);
      out.bytes.flush();
      return bytes.toByteArray();
    } catch (IOException | ReflectiveOperationException e) {
      throw new IllegalStateException("cannot write a " + type.getSimpleName(), e);
    }
  }

  @Override
  public R decode(byte[] bytes) {
    try {
      return type.cast(
          shape.reader.read(new In(CodedInputStream.newInstance(bytes), new IdentityHashMap<>())));
    } catch (IOException | ReflectiveOperationException e) {
      throw new IllegalArgumentException("these bytes are no " + type.getSimpleName(), e);
    }
  }

  @Override
  public R arbitrary(RandomGenerator random, List<String> names) {
    return Codec.ofRecord(type).arbitrary(random, names);
  }

  private static Shape shapeOf(Type type) {
    if (type instanceof ParameterizedType table) {
      Type[] arguments = table.getActualTypeArguments();
      Shape element = shapeOf(arguments[arguments.length - 1]);
      return once(table.getRawType().equals(Map.class) ? mapOf(element) : listOf(element));
    }
    Class<?> kind = (Class<?>) type;
    if (kind.isEnum()) {
      List<Object> values = List.of((Object[]) kind.getEnumConstants());
      return new Shape(
          (value, out) -> out.bytes.writeUInt32NoTag(values.indexOf(value)),
          in -> values.get(in.bytes.readUInt32()));
    }
    Map<Class<?>, Shape> plain =
        Map.of(
            int.class,
            INT,
            Integer.class,
            INT,
            long.class,
            LONG,
            Long.class,
            LONG,
            BigInteger.class,
            BIG_INTEGER,
            String.class,
            TEXT);
    return kind.isRecord() ? recordOf(kind) : requireNonNull(plain.get(kind), kind.getName());
  }

  private static Shape once(Shape whole) {
    return new Shape(
        (value, out) -> {
          Map<Object, Integer> seen = out.seen.computeIfAbsent(whole, unused -> new HashMap<>());
          Integer number = seen.putIfAbsent(value, seen.size() + 1);
          out.bytes.writeUInt32NoTag(number == null ? 0 : number);
          if (number == null) {
            whole.writer.write(value, out);
          }
        },
        in -> {
          List<Object> seen = in.seen.computeIfAbsent(whole, unused -> new ArrayList<>());
          int number = in.bytes.readUInt32();
          if (number == 0) {
            seen.add(whole.reader.read(in));
          }
          return seen.get((number == 0 ? seen.size() : number) - 1);
        });
  }

  private static Shape listOf(Shape element) {
    return new Shape(
        (value, out) -> {
          out.bytes.writeUInt32NoTag(((List<?>) value).size());
          for (Object each : (List<?>) value) {
            element.writer.write(each, out);
          }
        },
        in -> {
          var list = new ArrayList<Object>();
          for (int left = in.bytes.readUInt32(); left > 0; left--) {
            list.add(element.reader.read(in));
          }
          return Collections.unmodifiableList(list);
        });
  }

  private static Shape mapOf(Shape element) {
    return new Shape(
        (value, out) -> {
          out.bytes.writeUInt32NoTag(((Map<?, ?>) value).size());
          for (Map.Entry<?, ?> entry : ((Map<?, ?>) value).entrySet()) {
            TEXT.writer.write(entry.getKey(), out);
            element.writer.write(entry.getValue(), out);
          }
        },
        in -> {
          var map = new LinkedHashMap<Object, Object>();
          for (int left = in.bytes.readUInt32(); left > 0; left--) {
            map.put(TEXT.reader.read(in), element.reader.read(in));
          }
          return Collections.unmodifiableMap(map);
        });
  }

  private static Shape recordOf(Class<?> kind) {
    RecordComponent[] parts = kind.getRecordComponents();
    List<Shape> shapes = Stream.of(parts).map(part -> shapeOf(part.getGenericType())).toList();
    List<Method> accessors = Stream.of(parts).map(RecordComponent::getAccessor).toList();
    Constructor<?> constructor = kind.getDeclaredConstructors()[0];
    return new Shape(
        (value, out) -> {
          for (int i = 0; i < parts.length; i++) {
            shapes.get(i).writer.write(accessors.get(i).invoke(value), out);
          }
        },
        in -> {
          var values = new Object[parts.length];
          for (int i = 0; i < parts.length; i++) {
            values[i] = shapes.get(i).reader.read(in);
          }
          return constructor.newInstance(values);
        });
  }
}
