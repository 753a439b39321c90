//! A call as the NMEA 0183 sentences that a DSC radio gives a chart plotter.

use super::call::{Call, PARTICULARS_LENGTH};
use super::code::{CallFormat, Category};
use super::field::{self, MMSI_LENGTH, POSITION_LENGTH};
use super::symbol::{END_ANSWERING, END_REQUESTING, FIRST_COMMAND};

impl Call {
    /// A `$CDDSC` sentence, and a `$CDDSE` if the call has a finer position. Each ends in CR LF.
    ///
    /// `None` if a symbol was lost, as a sentence cannot say which of its fields are in doubt.
    pub fn to_nmea(&self) -> Option<String> {
        let symbols: Vec<u8> = self.symbols.iter().copied().collect::<Option<_>>()?;
        let index = self.format.caller_index();
        let (caller, message) = symbols.get(index..)?.split_at_checked(MMSI_LENGTH)?;
        // A plotter would show zeros at 0 N 0 E, and OpenCPN reads an empty field as anywhere.
        let unknown_place = field::position_symbols(None);
        // Fields 4 to 9.
        let fields = match self.casualty_index() {
            Some(index) => {
                let (casualty, rest) = symbols.get(index..)?.split_at_checked(MMSI_LENGTH)?;
                let [nature, place @ .., follow_up] = rest.first_chunk::<PARTICULARS_LENGTH>()?;
                let (position, time) = place.split_at(POSITION_LENGTH);
                let position = self.position().map_or(&unknown_place[..], |_| position);
                let shared = [code(*follow_up), digits(position), digits(time)].join(",");
                let (nature, casualty) = (code(*nature), digits(casualty));
                match self.format {
                    CallFormat::Distress => format!("{nature},{shared},,"),
                    _ => format!("{},{shared},{casualty},{nature}", code(message[0])),
                }
            }
            None => {
                let [first, second] = message.first_chunk()?.map(code);
                let place = digits(&field::position_symbols(self.position()));
                let time = self.time().map(|it| field::time_symbols(Some(it)));
                let time = time.map_or_else(String::new, |it| digits(&it));
                format!("{first},{second},{place},{time},,")
            }
        };
        let format = code(self.format as u8);
        // An alert sends no category, but plotters go by this field.
        let category = code(self.category().unwrap_or(Category::Routine) as u8);
        let acknowledgement = match self.end()? {
            END_REQUESTING => 'R',
            END_ANSWERING => 'B',
            _ => 'S',
        };
        let (caller, expansion) = (digits(caller), self.position().and(self.expansion()));
        let more = if expansion.is_some() { "E" } else { "" };
        let fields =
            format!("CDDSC,{format},{caller},{category},{fields},{acknowledgement},{more}");
        let mut sentences = sentence(&fields);
        if let Some(finer) = expansion {
            // Sentence 1 of 1, not asked for, with code 00 for a finer position.
            sentences += &sentence(&format!("CDDSE,1,1,A,{caller},00,{}", digits(&finer)));
        }
        Some(sentences)
    }
}

/// The last two digits of a command symbol.
fn code(symbol: u8) -> String {
    format!("{:02}", symbol % FIRST_COMMAND)
}

/// Two digits a symbol, or nothing if the field says that it has no information.
fn digits(symbols: &[u8]) -> String {
    let pair = |&symbol: &u8| (symbol < FIRST_COMMAND).then(|| format!("{symbol:02}"));
    let pairs: Option<String> = symbols.iter().map(pair).collect();
    pairs.unwrap_or_default()
}

fn sentence(fields: &str) -> String {
    let checksum = fields.bytes().fold(0, |sum, byte| sum ^ byte);
    format!("${fields}*{checksum:02X}\r\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    const CALLER: [u8; 5] = [99, 91, 23, 45, 60];
    const PLACE: [u8; 5] = [14, 52, 60, 13, 7];

    /// Without the checksum, which the tests of the command have another program check.
    fn fields(parts: &[&[u8]]) -> String {
        let nmea = Call::from_symbols(&parts.concat()).unwrap().to_nmea();
        nmea.unwrap().split('*').next().unwrap().to_owned()
    }

    #[test]
    fn a_relay_for_an_unknown_ship_has_no_casualty_but_keeps_its_nature() {
        let (head, unknown) = ([116, 116, 112], [126; 5]);
        let tail = [88, 88, 100, 127];
        assert_eq!(
            fields(&[&head, &CALLER, &[112], &unknown, &[105], &PLACE, &tail]),
            "$CDDSC,16,9991234560,12,12,00,1452601307,8888,,05,S,"
        );
    }

    #[test]
    fn a_position_that_is_zeros_or_missing_is_unknown() {
        for place in [[0; 5], [10, 0, 0, 0, 0], [126; 5], [99; 5]] {
            assert_eq!(
                fields(&[&[112, 112], &CALLER, &[105], &place, &[88, 88, 100, 127]]),
                "$CDDSC,12,9991234560,12,05,00,9999999999,8888,,,S,"
            );
        }
    }

    #[test]
    fn a_position_request_and_its_answer_name_their_sender() {
        let head = [120, 120, 0, 99, 90, 0, 10, 100];
        assert_eq!(
            fields(&[&head, &CALLER, &[121], &[126; 7], &[117]]),
            "$CDDSC,20,9991234560,00,21,26,9999999999,,,,R,"
        );
        assert_eq!(
            fields(&[&head, &CALLER, &[121, 126], &PLACE, &[126, 19, 2, 122]]),
            "$CDDSC,20,9991234560,00,21,26,1452601307,1902,,,B,"
        );
    }

    #[test]
    fn a_call_cut_short_anywhere_or_with_a_lost_symbol_has_no_sentence() {
        let tail = [12, 52, 109, 127];
        let alert = [&[112, 112][..], &CALLER, &[105], &PLACE, &tail].concat();
        for length in 1..alert.len() - 2 {
            let cut = Call::from_symbols(&alert[..length]).unwrap();
            assert_eq!(cut.to_nmea(), None);
        }
        let mut call = Call::from_symbols(&alert).unwrap();
        assert!(call.to_nmea().is_some());
        call.symbols[9] = None;
        assert_eq!(call.to_nmea(), None);
    }
}
