//! Plays a programme, with the transmitter keyed around it.
