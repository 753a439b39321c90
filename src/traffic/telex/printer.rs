//! Turns signals into text, and makes the best of a shift that was missed.

use super::alphabet::TelexSignal;

/// NAVTEX receivers print this for a lost character, and the alphabet cannot send it.
pub(super) const LOST: char = '*';
/// Text that is longer than this without a shift is taken to be letters.
const LONGEST_RUN_OF_FIGURES: usize = 12;
const DIGIT_KEYS: &str = "QWERTYUIOP";
/// Keys that are common in words, and whose figures are hardly ever sent.
const WORD_KEYS: &str = "DFGHJSV";

#[derive(Default)]
pub(super) struct Printer {
    /// Each key or mark, and whether it is in the figures case.
    printed: Vec<(Option<TelexSignal>, bool)>,
    /// The last shift; unknown on joining in the middle.
    case: Option<TelexSignal>,
    /// The last signal lost since that shift, which may have been another.
    last_loss: Option<usize>,
}

impl Printer {
    /// How many keys and marks have been printed.
    pub(super) fn count(&self) -> usize {
        self.printed.len()
    }

    /// The text of the first `count` keys and marks.
    pub(super) fn text(&self, count: usize) -> String {
        String::from_iter(self.printed.iter().take(count).filter_map(character))
    }

    pub(super) fn ends_with(&self, text: &str) -> bool {
        let printed = self.printed.iter().rev().filter_map(character);
        printed.take(text.len()).eq(text.chars().rev())
    }

    /// Starts a fresh page in the same case.
    pub(super) fn next_page(&self) -> Self {
        Self {
            case: self.case,
            ..Self::default()
        }
    }

    /// Starts a fresh page at the opening of a transmission.
    pub(super) fn open(&mut self) {
        *self = self.next_page();
        self.case.get_or_insert(TelexSignal::Letters);
    }

    /// Obeys a signal, or marks a lost one.
    pub(super) fn print(&mut self, signal: Option<TelexSignal>) {
        match signal {
            Some(shift @ (TelexSignal::Letters | TelexSignal::Figures)) => {
                return self.shift(shift);
            }
            Some(TelexSignal::Key(letter, _)) if WORD_KEYS.contains(letter) => {
                self.mend_lost_shift()
            }
            Some(TelexSignal::Key(..) | TelexSignal::Space | TelexSignal::LineFeed) => {}
            Some(_) => return,
            None => self.last_loss = Some(self.printed.len()),
        }
        self.printed
            .push((signal, self.case == Some(TelexSignal::Figures)));
    }

    fn shift(&mut self, shift: TelexSignal) {
        if self.case.is_none() && self.printed.len() <= LONGEST_RUN_OF_FIGURES {
            // Better dropped than printed as letters, if what came since joining may be figures.
            let text = self.text(LONGEST_RUN_OF_FIGURES);
            if shift == TelexSignal::Letters
                || text.chars().all(|it| it == ' ' || DIGIT_KEYS.contains(it))
            {
                self.printed.clear();
            }
        }
        (self.case, self.last_loss) = (Some(shift), None);
    }

    /// Words in the figures case, after a loss, show that it was the shift to letters.
    fn mend_lost_shift(&mut self) {
        if let (Some(TelexSignal::Figures), Some(loss)) = (self.case, self.last_loss) {
            for (_, is_figure) in &mut self.printed[loss..] {
                *is_figure = false;
            }
            self.shift(TelexSignal::Letters);
        }
    }
}

fn character(&(signal, is_figure): &(Option<TelexSignal>, bool)) -> Option<char> {
    match signal {
        None => Some(LOST),
        Some(TelexSignal::Key(_, figure)) if is_figure => figure,
        Some(TelexSignal::Key(letter, _)) => Some(letter),
        Some(TelexSignal::LineFeed) => Some('\n'),
        Some(_) => Some(' '),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Prints keys named by their letters, with `<` for the letters shift and `>` for figures.
    fn printed(keys: &str) -> String {
        let mut printer = Printer::default();
        for key in keys.chars() {
            printer.print(match key {
                '<' => Some(TelexSignal::Letters),
                '>' => Some(TelexSignal::Figures),
                ' ' => Some(TelexSignal::Space),
                _ => TelexSignal::key_for(key).map(|[_, key]| key),
            });
        }
        printer.text(usize::MAX)
    }

    #[test]
    fn a_lost_shift_to_letters_spoils_no_words() {
        assert_eq!(printed(">QW *PERSONS"), "12 *PERSONS");
        assert_eq!(printed(">QW*RMT<N"), "12*4.5N");
    }

    #[test]
    fn figures_heard_before_their_shift_is_known_are_not_printed_as_letters() {
        assert_eq!(printed("WPWQ <AT SEA"), "AT SEA");
        assert_eq!(printed("PQE >PU"), "07");
        assert_eq!(printed("GALE >I"), "GALE 8");
    }
}
