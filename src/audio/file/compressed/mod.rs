//! Compressed audio, in a container or as bare frames.

mod codec;
pub(super) mod container;
mod matroska;
pub(super) mod mp4;
pub(super) mod mpeg;
mod one_file;
pub(super) mod timeline;
mod track;
