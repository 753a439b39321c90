//! Compressed audio, in a container or as bare frames.

pub(super) mod codec;
pub(super) mod container;
pub(super) mod mp4;
pub(super) mod mpeg;
mod one_file;
pub(super) mod timeline;
mod track;
