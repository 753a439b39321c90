//! Keys a transmitter through rigctld or a serial line.
