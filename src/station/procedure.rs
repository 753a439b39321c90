//! Turns a message into the programme that sends it.
