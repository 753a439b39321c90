//! The library's remedies, in the flags that carry them out.

use autoalarm::internal::Remedy;

/// `command` is the one that is running. `None` leaves a remedy in the library's words.
#[rustfmt::skip]
pub fn in_flags(remedy: &Remedy, command: &str) -> Option<String> {
    Some(match remedy {
        Remedy::Convert(before, after) if matches!(command, "detect" | "verify") => {
            format!("{before} -{after} | autoalarm {command} -")
        }
        Remedy::Step(_) | Remedy::Convert(..) => return None,
        Remedy::StateRawFormat => "for samples with no header, give `detect` or `listen` --raw and --rate".into(),
        Remedy::CheckRawFormat => "check --raw, --rate and --raw-channels".into(),
        Remedy::TryRaw(format, count, is_iq) => {
            let format = format.iter().map(|it| format!(" --raw {it}"));
            let count = count.map(|it| format!(" --raw-channels {it}"));
            format!("try{}{}", String::from_iter(format.chain(count)), if *is_iq { " --iq" } else { "" })
        }
        Remedy::StateSampleRate => "give --rate".into(),
        Remedy::StateIq => "if it is IQ, add --iq".into(),
        Remedy::StateAudio => "if it is audio, leave out --iq, --centre and --dial".into(),
        Remedy::StateCentre => "give the right --centre".into(),
        Remedy::StateTimeZone => "give --time-zone".into(),
        Remedy::JoinFiles => "give --join".into(),
        Remedy::UseAllChannels => "leave out --channel to use them all".into(),
        Remedy::ChooseChannel(number) => format!("give --channel {number}"),
        Remedy::MeasurePart => "choose with --from and --to".into(),
        Remedy::ListCards => "this machine may have no sound card for that; `autoalarm devices` lists those that it has".into(),
        Remedy::ChooseCard => "give --device one of these".into(),
        Remedy::StateSquelch => "give --squelched if a squelch does this".into(),
        Remedy::RaiseSilenceLimit => "raise --silence-limit".into(),
        Remedy::StatePurpose(which) => format!("give --purpose {which}"),
        Remedy::UseDummyLoad => "connect a dummy load and give --purpose dummy-load".into(),
        Remedy::KeepWithinRules => "leave out --off-spec".into(),
        Remedy::LeaveOutPractice => "leave out the practice options".into(),
        Remedy::ChooseKeying => "give --ptt".into(),
        Remedy::RaiseTimeCap => "raise --time-cap".into(),
        Remedy::LeaveOutAlarm => "leave out the alarm with --immediate".into(),
        Remedy::RecordVoice => "record the words that `autoalarm script` prints, and give --voice-file".into(),
        Remedy::NameSender => "give --call-sign, or --name if the station has no call sign".into(),
        Remedy::NameCasualty => "give --casualty with its call sign, or --casualty-name".into(),
        Remedy::StateMmsi => "give --mmsi".into(),
        Remedy::StateCasualtyMmsi => "give --casualty-mmsi".into(),
    })
}
