/**
 * Internal. Lookup by hash: the holder of a key in a name prefix is the peer there whose bits are
 * XOR-closest to the key's hash.
 */
@NullMarked
package dev.diadem.internal.services.hashing;

import org.jspecify.annotations.NullMarked;
