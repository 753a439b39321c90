//! The two-tone modem that DSC and telex share.
