//! The seven-bit signals of ITU-R M.476, each of four B and three Y.

pub(super) const BITS_PER_SLOT: usize = 7;
pub(super) const Y_PER_SIGNAL: usize = 3;
/// A signal's second copy comes this many slots after its first.
pub(super) const REPEAT_SLOTS: usize = 5;

/// One of the 35 signals.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum TelexSignal {
    /// Prints one thing in the letters case and maybe another in the figures case.
    Key(char, Option<char>),
    Space,
    CarriageReturn,
    LineFeed,
    Letters,
    Figures,
    Blank,
    /// Phasing in the second row, and the end of a transmission in the first.
    Alpha,
    /// Fills a pause.
    Beta,
    /// Phasing in the first row.
    Request,
}

/// The bits of a pattern, with the first sent as bit 0 and Y as 1.
const fn sent(pattern: &[u8; BITS_PER_SLOT]) -> u16 {
    let (mut word, mut bit) = (0, 0);
    while bit < BITS_PER_SLOT {
        word |= ((pattern[bit] == b'Y') as u16) << bit;
        bit += 1;
    }
    word
}

/// The figures are ITA2's. D (who are you) and J (bell) print none. F, G and H have none
/// assigned, and are read as in common use.
pub(super) const ALPHABET: [(TelexSignal, u16); 35] = [
    (TelexSignal::Key('A', Some('-')), sent(b"BBBYYYB")),
    (TelexSignal::Key('B', Some('?')), sent(b"YBYYBBB")),
    (TelexSignal::Key('C', Some(':')), sent(b"BYBBBYY")),
    (TelexSignal::Key('D', None), sent(b"BBYYBYB")),
    (TelexSignal::Key('E', Some('3')), sent(b"YBBYBYB")),
    (TelexSignal::Key('F', Some('!')), sent(b"BBYBBYY")),
    (TelexSignal::Key('G', Some('&')), sent(b"BYBYBBY")),
    (TelexSignal::Key('H', Some('£')), sent(b"BYYBYBB")),
    (TelexSignal::Key('I', Some('8')), sent(b"BYBBYYB")),
    (TelexSignal::Key('J', None), sent(b"BBBYBYY")),
    (TelexSignal::Key('K', Some('(')), sent(b"YBBBBYY")),
    (TelexSignal::Key('L', Some(')')), sent(b"BYBYYBB")),
    (TelexSignal::Key('M', Some('.')), sent(b"BYYBBBY")),
    (TelexSignal::Key('N', Some(',')), sent(b"BYYBBYB")),
    (TelexSignal::Key('O', Some('9')), sent(b"BYYYBBB")),
    (TelexSignal::Key('P', Some('0')), sent(b"BYBBYBY")),
    (TelexSignal::Key('Q', Some('1')), sent(b"YBBBYBY")),
    (TelexSignal::Key('R', Some('4')), sent(b"BYBYBYB")),
    (TelexSignal::Key('S', Some('\'')), sent(b"BBYBYYB")),
    (TelexSignal::Key('T', Some('5')), sent(b"YYBYBBB")),
    (TelexSignal::Key('U', Some('7')), sent(b"YBBBYYB")),
    (TelexSignal::Key('V', Some('=')), sent(b"YYBBBBY")),
    (TelexSignal::Key('W', Some('2')), sent(b"BBBYYBY")),
    (TelexSignal::Key('X', Some('/')), sent(b"YBYBBBY")),
    (TelexSignal::Key('Y', Some('6')), sent(b"BBYBYBY")),
    (TelexSignal::Key('Z', Some('+')), sent(b"BBYYYBB")),
    (TelexSignal::Space, sent(b"YYBBBYB")),
    (TelexSignal::CarriageReturn, sent(b"YYYBBBB")),
    (TelexSignal::LineFeed, sent(b"YYBBYBB")),
    (TelexSignal::Letters, sent(b"YBYBBYB")),
    (TelexSignal::Figures, sent(b"YBBYBBY")),
    (TelexSignal::Blank, sent(b"YBYBYBB")),
    (TelexSignal::Alpha, sent(b"BBBBYYY")),
    (TelexSignal::Beta, sent(b"BBYYBBY")),
    (TelexSignal::Request, sent(b"YBBYYBB")),
];

/// The places of the phasing signals in [`ALPHABET`].
pub(super) const ALPHA: usize = 32;
pub(super) const REQUEST: usize = 34;
const _: () = assert!(matches!(
    (ALPHABET[ALPHA].0, ALPHABET[REQUEST].0),
    (TelexSignal::Alpha, TelexSignal::Request)
));

impl TelexSignal {
    pub(super) fn word(self) -> u16 {
        let entry = ALPHABET.iter().find(|(signal, _)| *signal == self);
        entry.map_or(0, |&(_, word)| word)
    }

    /// The shift and the key that print `character`.
    pub(super) fn key_for(character: char) -> Option<[Self; 2]> {
        ALPHABET.iter().find_map(|&(key, _)| match key {
            Self::Key(letter, _) if letter == character => Some([Self::Letters, key]),
            Self::Key('F' | 'G' | 'H', _) => None,
            Self::Key(_, figure) if figure == Some(character) => Some([Self::Figures, key]),
            _ => None,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_signals_are_all_the_words_with_three_y() {
        let mut words = ALPHABET.map(|(_, word)| word);
        words.sort_unstable();
        let expected: Vec<u16> = (0..128)
            .filter(|word: &u16| word.count_ones() == 3)
            .collect();
        assert_eq!(words[..], expected);
    }
}
