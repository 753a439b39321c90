//! What the chunks before the audio say.

use super::adpcm::Adpcm;
use super::data::Data;
use crate::audio::file::pcm::Encoding;
use crate::audio::format::Format;

pub(super) struct FileHeader {
    pub(super) format: Format,
    pub(super) coding: Coding,
    pub(super) data: Data,
}

pub(super) enum Coding {
    Pcm(Encoding),
    Adpcm(Adpcm),
}
