/**
 * Internal. Keys, tokens and the encryption of datagrams. It lies outside the core, so scrambling
 * never touches a nonce.
 */
@NullMarked
package dev.diadem.internal.security;

import org.jspecify.annotations.NullMarked;
