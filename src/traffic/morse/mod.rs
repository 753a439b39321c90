//! Keys and reads Morse.
