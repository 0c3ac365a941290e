package dev.diadem.internal.http;

import java.io.StringWriter;
import tools.jackson.core.JacksonException;
import tools.jackson.core.JsonGenerator;
import tools.jackson.core.JsonParser;
import tools.jackson.core.JsonToken;
import tools.jackson.core.ObjectReadContext;
import tools.jackson.core.ObjectWriteContext;
import tools.jackson.core.PrettyPrinter;
import tools.jackson.core.exc.StreamReadException;
import tools.jackson.core.json.JsonFactory;
import tools.jackson.core.util.DefaultPrettyPrinter;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.JsonNodeFactory;
import tools.jackson.databind.node.ObjectNode;

/**
 * Reads and writes trees with Jackson's streaming API. Its mapper would do the same, but takes a
 * quarter of a short command's time to set up, and several megabytes of a daemon.
 */
public final class JsonText {
  private static final JsonFactory FACTORY = new JsonFactory();
  private static final JsonNodeFactory NODES = JsonNodeFactory.instance;

  private JsonText() {}

  /**
   * No text at all gives the missing node.
   *
   * @throws JacksonException unless it is one value
   */
  public static JsonNode read(byte[] text) {
    try (JsonParser in = FACTORY.createParser(ObjectReadContext.empty(), text)) {
      JsonNode value = in.nextToken() == null ? NODES.missingNode() : read(in);
      if (in.nextToken() != null) {
        throw new StreamReadException(in, "more follows its end");
      }
      return value;
    }
  }

  /** The parser bounds the depth. */
  private static JsonNode read(JsonParser in) {
    return switch (in.currentToken()) {
      case START_OBJECT -> {
        ObjectNode object = NODES.objectNode();
        for (String name = in.nextName(); name != null; name = in.nextName()) {
          in.nextToken();
          object.set(name, read(in));
        }
        yield object;
      }
      case START_ARRAY -> {
        ArrayNode array = NODES.arrayNode();
        while (in.nextToken() != JsonToken.END_ARRAY) {
          array.add(read(in));
        }
        yield array;
      }
      case VALUE_STRING -> NODES.stringNode(in.getString());
      case VALUE_NUMBER_INT ->
          switch (in.getNumberType()) {
            case INT -> NODES.numberNode(in.getIntValue());
            case LONG -> NODES.numberNode(in.getLongValue());
            default -> NODES.numberNode(in.getBigIntegerValue());
          };
      case VALUE_NUMBER_FLOAT -> NODES.numberNode(in.getDoubleValue());
      case VALUE_TRUE, VALUE_FALSE -> NODES.booleanNode(in.getBooleanValue());
      default -> NODES.nullNode();
    };
  }

  /** On one line. */
  public static String write(JsonNode tree) {
    return write(tree, ObjectWriteContext.empty());
  }

  /** With a line for each property. */
  public static String indented(JsonNode tree) {
    return write(
        tree,
        new ObjectWriteContext.Base() {
          @Override
          public PrettyPrinter getPrettyPrinter() {
            return new DefaultPrettyPrinter();
          }
        });
  }

  private static String write(JsonNode tree, ObjectWriteContext style) {
    var text = new StringWriter();
    try (JsonGenerator out = FACTORY.createGenerator(style, text)) {
      write(tree, out);
    }
    return text.toString();
  }

  private static void write(JsonNode node, JsonGenerator out) {
    if (node.isObject()) {
      out.writeStartObject();
      for (var property : node.properties()) {
        write(property.getValue(), out.writeName(property.getKey()));
      }
      out.writeEndObject();
    } else if (node.isArray()) {
      out.writeStartArray();
      for (JsonNode element : node) {
        write(element, out);
      }
      out.writeEndArray();
    } else if (node.isString()) {
      out.writeString(node.stringValue());
    } else if (node.isBinary()) {
      out.writeBinary(node.binaryValue());
    } else if (node.isBoolean()) {
      out.writeBoolean(node.booleanValue());
    } else if (node.isNull() || node.isMissingNode()) {
      out.writeNull();
    } else if (node.isIntegralNumber()) {
      out.writeNumber(node.asString());
    } else if (node.isDouble()) {
      out.writeNumber(node.doubleValue());
    } else {
      // What else an algorithm's state may hold is rare enough for the mapper.
      out.writeRawValue(node.toString());
    }
  }
}
