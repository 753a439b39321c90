//! Keeps watch on a sound card.
