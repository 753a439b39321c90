//! Samples with no header, as SDR programs pipe them.

use super::{Encoding, Flaws, Input, Problem, Shape, Source};

/// What a header would have said.
#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub struct Raw {
    pub encoding: Encoding,
    pub rate_hz: u32,
    pub channel_count: usize,
}

impl Raw {
    pub(super) fn open(self, input: Input) -> Result<Box<dyn Source>, Problem> {
        Ok(Box::new(RawSource {
            input,
            encoding: self.encoding,
            shape: Shape::new(self.rate_hz, self.channel_count)?,
        }))
    }
}

struct RawSource {
    input: Input,
    encoding: Encoding,
    shape: Shape,
}

impl Source for RawSource {
    fn shape(&self) -> Shape {
        self.shape
    }

    fn read(&mut self, frames: &mut Vec<f32>, _: &mut Flaws) -> Result<bool, Problem> {
        let frame_bytes = self.encoding.bytes() * self.shape.channel_count;
        let whole = self.input.peek(frame_bytes)?.len() / frame_bytes * frame_bytes;
        self.encoding.convert(self.input.consume(whole), frames);
        Ok(whole > 0)
    }
}
