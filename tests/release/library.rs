//! A program that uses every documented item of the release, by its released path and type.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::io::{self, Cursor};
use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use autoalarm::audio::file::{self, Reader};
use autoalarm::channel::{Channel, Fading};
use autoalarm::detect::{self, Alarm, AlarmKind, Detector, RateError};
use autoalarm::station::monitor::{self, Event, Message, Mode, Monitor, Report};
use autoalarm::station::watch::{self, Watch};
use autoalarm::synth::{self, Samples, Sequence};

const RATE_HZ: u32 = 8000;

/// Compiles only if each type has all the traits.
macro_rules! implement {
    ([$($type:ty),+]: $($bounds:tt)+) => {{
        fn check<T: $($bounds)+>() {}
        $(check::<$type>();)+
    }};
}

const _: fn() = || {
    implement!([AlarmKind]: Hash + Display);
    implement!([AlarmKind, Fading, Mode]: Copy + Debug + Eq + Send + Sync);
    implement!([Channel]: Copy);
    implement!([RateError]: Eq);
    implement!([Channel, Sequence, Alarm, detect::Event, Event, Message, Report, RateError, synth::Error]:
        Clone + Debug + PartialEq + Send + Sync + std::panic::UnwindSafe + std::panic::RefUnwindSafe);
    implement!([Sequence, monitor::Options, watch::Options]: Clone + Debug + Default + Send + Sync);
    implement!([Samples]: Clone + ExactSizeIterator<Item = f32> + Send + Sync);
    implement!([RateError, synth::Error, file::Error, monitor::Error, watch::Error]:
        std::error::Error + Send + Sync + 'static);
    implement!([monitor::Error]: From<RateError>);
    implement!([Detector]: Debug);
    implement!([Detector, Monitor]: Send + Sync + 'static);
    implement!([Reader, Watch]: Send + 'static);

    // These need a sound card, and `tests/card` runs them on one.
    let _: fn(&mut Watch) -> Vec<Report> = Watch::poll;
    let _: fn(Watch) -> Vec<Report> = Watch::finish;
};

fn heard(signal: &Sequence) -> Vec<f32> {
    let sent = signal.samples(RATE_HZ).map(|sample| 0.1 * sample);
    let path = Channel::new(1).noise(20.0);
    path.apply(sent, RATE_HZ, 0.1).collect()
}

fn padded_alarm() -> Vec<f32> {
    let alarm = synth::radiotelephone(30.0).unwrap();
    heard(&Sequence::new().gap(12.0).then(&alarm).gap(15.0))
}

#[test]
fn signals_are_built_and_refused() {
    let made: [Result<Sequence, synth::Error>; 5] = [
        synth::radiotelephone(30.0),
        synth::radiotelegraph(800.0),
        synth::test_tone(2.0),
        Ok(synth::coast_station_tail()),
        Ok(synth::navigational_warning()),
    ];
    let seconds = made.map(|signal| signal.unwrap().seconds().round());
    assert_eq!(seconds, [30.0, 59.0, 2.0, 10.0, 15.0]);
    assert!(synth::radiotelephone(5.0).is_err());

    let own = Sequence::new()
        .with_edges(0.005)
        .tone(700.0, 0.25)
        .tone_at(900.0, 0.25, 0.5)
        .gap(0.5);
    let samples: Samples = own.repeat(2).then(&Sequence::default()).samples(RATE_HZ);
    assert_eq!(samples.len(), 16_000);
}

#[test]
fn a_radio_path_keeps_the_length_and_follows_its_seed() {
    for fading in [
        Fading::Good,
        Fading::Moderate,
        Fading::Poor,
        Fading::Flutter,
    ] {
        let through = |seed: u64| -> Vec<f32> {
            let path = Channel::new(seed).noise(0.0).static_crashes(1.0);
            let path = path.fading(fading).mistune(40.0);
            path.apply(vec![0.5; 800], RATE_HZ, 0.5).collect()
        };
        assert_eq!(through(1).len(), 800);
        assert_eq!(through(1), through(1));
        assert_ne!(through(1), through(2));
    }
}

#[test]
fn a_detector_gives_a_begin_and_an_end() {
    let mut detector = Detector::new(RATE_HZ).unwrap();
    let mut events: Vec<detect::Event> = detector.process(&padded_alarm());
    events.extend(detector.finish());
    let [detect::Event::Begin(_), detect::Event::End(alarm)] = &events[..] else {
        panic!("{events:?}");
    };
    assert_eq!((alarm.id, alarm.kind), (1u64, AlarmKind::Radiotelephone));
    let figures: [f64; 3] = [alarm.start_seconds, alarm.end_seconds, alarm.snr_db / 10.0];
    assert_eq!(figures.map(f64::round), [12.0, 42.0, 2.0]);
    assert!(alarm.at_seconds >= alarm.end_seconds);
    let tones_hz: &Vec<f64> = &alarm.tones_hz;
    assert!((tones_hz[0] - 2200.0).abs() < 3.0 && (tones_hz[1] - 1300.0).abs() < 3.0);

    let kinds = [AlarmKind::Radiotelegraph, AlarmKind::NavigationalWarning];
    assert_eq!(
        kinds.map(AlarmKind::name),
        ["radiotelegraph", "navigational-warning"]
    );
    let RateError { rate_hz, .. } = Detector::new(3999).unwrap_err();
    assert_eq!(rate_hz, 3999u32);
}

#[test]
fn a_reader_takes_a_path_or_a_stream() {
    let path = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/testdata/radiotelephone-8k-s16.wav"
    );
    let stream = Cursor::new(std::fs::read(path).unwrap());
    let expected = hound::WavReader::open(path).unwrap().len() as usize;
    for reader in [Reader::open(path), Reader::from_stream("socket", stream)] {
        let mut reader = reader.unwrap();
        assert_eq!((reader.rate_hz(), reader.channel_count()), (8000u32, 1));
        let mut samples: Vec<f32> = Vec::new();
        while let Some(frames) = reader.read().unwrap() {
            samples.extend_from_slice(frames);
        }
        assert_eq!(samples.len(), expected);
        assert_eq!(reader.warnings(), Vec::<String>::new());
    }
    let error: file::Error = Reader::open("no-such.wav").err().unwrap();
    let text = error.to_string();
    assert!(text.starts_with("no-such.wav") && text.contains("\nhint: "));
}

#[test]
fn a_monitor_names_files_that_are_there_when_it_reports_them() {
    let folder = tempfile::tempdir().unwrap();
    let mut options = monitor::Options::default();
    assert_eq!((options.record_after_seconds, options.live), (420.0, false));
    options.record = Some(folder.path().join("clips"));
    options.plot = Some(folder.path().join("plots"));
    options.record_after_seconds = 5.0;
    let mut monitor = Monitor::new("night.wav", RATE_HZ, 1, &options).unwrap();

    let reports: Vec<Report> = monitor.process(&padded_alarm());
    let [begin, end] = &reports[..] else {
        panic!("{reports:?}");
    };
    assert!(matches!(
        (&begin.event, &end.event),
        (Event::Begin(Alarm { id: 1, .. }), Event::End(_))
    ));
    assert_eq!((begin.summons(), end.summons()), (true, false));
    assert_eq!((begin.event.name(), &*begin.source), ("begin", "night.wav"));
    assert_eq!((begin.utc, &begin.channels), (None, &vec![1usize]));
    assert!(begin.to_json().starts_with(r#"{"event":"begin""#));
    let files: [&Option<PathBuf>; 3] = [&begin.clip, &end.clip, &end.plot];
    assert!(files.iter().all(|file| file.as_ref().unwrap().is_file()));

    assert_eq!(monitor.seconds(), 57.0);
    assert_eq!(monitor.finish(), []);
    let clip = hound::WavReader::open(begin.clip.as_ref().unwrap()).unwrap();
    assert_eq!((f64::from(clip.duration()) / 8000.0).round(), 45.0);
}

#[test]
fn a_live_monitor_reads_a_message_and_tells_the_time() {
    let key = |signal: Sequence, sign| match sign {
        '.' => signal.tone(700.0, 0.08).gap(0.08),
        '-' => signal.tone(700.0, 0.24).gap(0.08),
        _ => signal.gap(0.16),
    };
    let sos = "...---...   ".repeat(3) + "-.. .   -. -- -.   -. -- -.   -. -- -.";
    let signal = sos.chars().fold(Sequence::new().gap(2.0), key).gap(2.0);
    let mut options = monitor::Options::default();
    (options.read, options.live) = (vec![Mode::Morse, Mode::Dsc, Mode::Telex], true);
    let names: Vec<&'static str> = options.read.iter().map(|mode| mode.name()).collect();
    assert_eq!(names, ["morse", "dsc", "telex"]);

    let mut monitor = Monitor::new("radio", RATE_HZ, 1, &options).unwrap();
    let mut reports = monitor.process(&heard(&signal));
    reports.extend(monitor.finish());
    let Event::Message(message) = &reports[0].event else {
        panic!("{reports:?}");
    };
    let (kind, text): (Option<&'static str>, &String) = (message.kind, &message.text);
    assert_eq!((message.mode, kind), (Mode::Morse, Some("distress")));
    assert!(text.starts_with("SOS SOS SOS DE NMN"), "{text}");
    assert!(message.start_seconds.round() == 2.0 && message.end_seconds > 10.0);
    assert!(reports[0].utc.unwrap() <= SystemTime::now());
}

const _: fn(Event) = |event| match event {
    Event::Begin(alarm) | Event::End(alarm) | Event::SelfTest(alarm) => drop::<Alarm>(alarm),
    Event::Message(message) | Event::Damaged(message) | Event::Unacknowledged(message) => {
        drop::<Message>(message);
    }
    Event::Scanned {
        seconds,
        rate_hz,
        channel_count,
        warnings,
        ..
    } => drop::<(f64, u32, usize, Vec<String>)>((seconds, rate_hz, channel_count, warnings)),
    Event::Fault {
        at_seconds, reason, ..
    } => drop::<(f64, String)>((at_seconds, reason)),
    Event::Recovered { at_seconds, .. } => assert!(f64::is_finite(at_seconds)),
    _ => {}
};

#[test]
fn a_monitor_says_why_it_cannot_be_set_up() {
    use monitor::Error;
    let mut options = monitor::Options::default();
    let refusal = |rate_hz, count, options: &_| Monitor::new("-", rate_hz, count, options).err();
    assert!(matches!(
        refusal(100, 1, &options),
        Some(Error::Rate(RateError { rate_hz: 100, .. }))
    ));
    assert!(matches!(
        refusal(RATE_HZ, 65, &options),
        Some(Error::ChannelCount(65usize))
    ));

    let file = tempfile::NamedTempFile::new().unwrap();
    options.record = Some(file.path().join("clips"));
    let Some(Error::Folder { path, cause, .. }) = refusal(RATE_HZ, 1, &options) else {
        panic!("a file was taken for a folder");
    };
    assert_eq!(Some(path), options.record);
    assert_eq!(cause.kind(), io::ErrorKind::NotADirectory);
}

#[test]
fn a_watch_names_the_card_that_it_cannot_find() {
    let mut options = watch::Options::default();
    assert_eq!(options.silence_limit, Some(Duration::from_secs(30)));
    options.device = Some(String::from("no such card"));
    options.monitor = monitor::Options::default();
    let error: watch::Error = Watch::open(&options).err().unwrap();
    assert!(error.to_string().contains("no such card"), "{error}");
}
