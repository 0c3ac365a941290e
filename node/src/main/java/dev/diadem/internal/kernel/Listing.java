package dev.diadem.internal.kernel;

import com.google.protobuf.ByteString;
import dev.diadem.internal.identity.Profile;

/** One publisher's entry for a key of the directory. */
public record Listing(Profile publisher, ByteString value) {}
