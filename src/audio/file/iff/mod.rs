//! WAV and AIFF: files of named chunks, whose lengths cannot be trusted.

mod adpcm;
pub(super) mod aiff;
mod chunk;
mod data;
mod samples;
#[cfg(test)]
mod tests;
pub(super) mod wav;
