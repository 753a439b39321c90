//! Cuts a stream into blocks of one length, however it arrives.

/// Blocks of `length` samples, each starting `hop` samples after the last.
pub(crate) struct Blocks {
    length: usize,
    hop: usize,
    held: Vec<f32>,
}

impl Blocks {
    /// The hop is from one sample to the whole length.
    pub fn new(length: usize, hop: usize) -> Self {
        Self {
            length,
            hop,
            held: Vec::with_capacity(length),
        }
    }

    /// Takes samples off the front of `samples`, and returns the block if they complete one.
    pub fn next<'a, 's: 'a>(&'a mut self, samples: &mut &'s [f32]) -> Option<&'a [f32]> {
        if self.held.len() == self.length {
            self.held.drain(..self.hop);
        }
        let (taken, rest) = samples.split_at(samples.len().min(self.length - self.held.len()));
        *samples = rest;
        // A whole block that the next does not overlap needs no copy.
        if taken.len() == self.length && self.hop == self.length {
            return Some(taken);
        }
        self.held.extend_from_slice(taken);
        (self.held.len() == self.length).then_some(&self.held)
    }

    /// The start of the next block, once [`Self::next`] has run out of samples.
    pub fn into_rest(self) -> Vec<f32> {
        self.held
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_split_gives_the_windows_of_the_whole() {
        let whole: Vec<f32> = (0..103u8).map(f32::from).collect();
        for (hop, piece) in [(10, 1), (10, 10), (10, 27), (4, 3), (4, 103)] {
            let (mut blocks, mut found) = (Blocks::new(10, hop), Vec::new());
            for mut samples in whole.chunks(piece) {
                while let Some(block) = blocks.next(&mut samples) {
                    found.push(block.to_vec());
                }
            }
            assert_eq!(found, Vec::from_iter(whole.windows(10).step_by(hop)));
            assert_eq!(blocks.into_rest(), whole[found.len() * hop..]);
        }
    }
}
