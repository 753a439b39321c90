//! Runs the user's command when something happens.
