//! One alarm, converted into every form by SoX and ffmpeg.

use autoalarm::audio::file::Reader;

use crate::common::stderr;
use crate::recording::*;

pub const START_SECONDS: f64 = 3.0;
/// hound labels its one channel "front left", which the AAC encoder refuses.
pub const FFMPEG: &str = "ffmpeg -v error -i in.wav -af aformat=cl=mono";

pub fn folder() -> TestFolder {
    TestFolder::with("in.wav", &wav(&alarm_between(START_SECONDS, 2.0)))
}

/// Each command writes `out`, a name that says nothing of the format. It is read as a file, with no
/// warning, and through a pipe.
pub fn assert_all_read(commands: impl IntoIterator<Item = String>) {
    let folder = folder();
    for command in commands {
        println!("{command}");
        folder.shell(&format!("rm -f out; {command}"));
        for output in [
            folder.detect("--json out"),
            folder.detect_piped("--json -", &folder.read("out")),
        ] {
            assert_one_alarm(&output, START_SECONDS);
            assert!(!stderr(&output).contains("warning"), "{}", stderr(&output));
            assert_eq!(output.status.code(), Some(0));
        }
    }
}

/// Our name for each, and SoX's.
pub const RAW_FORMATS: [(&str, &str); 12] = [
    ("u8", "-t u8"),
    ("s8", "-t s8"),
    ("s16le", "-L -t s16"),
    ("s16be", "-B -t s16"),
    ("s24le", "-L -t s24"),
    ("s24be", "-B -t s24"),
    ("s32le", "-L -t s32"),
    ("s32be", "-B -t s32"),
    ("f32le", "-L -t f32"),
    ("f32be", "-B -t f32"),
    ("f64le", "-L -t f64"),
    ("f64be", "-B -t f64"),
];

/// The forms that leave a decoder no freedom, but for the rounding of ADPCM.
const SOX_FORMS: [&str; 19] = [
    "-t wav -b 8",
    "-t wav -b 16 -e signed",
    "-t wav -b 24 -e signed",
    "-t wav -b 32 -e signed",
    "-t wav -b 64 -e float",
    "-t wav -e mu-law",
    "-t wav -e a-law",
    "-t wav -e ima-adpcm",
    "-t wav -e ima-adpcm -c 3",
    "-t wav -e ms-adpcm",
    "-t wav -e ms-adpcm -c 2",
    "-t wav -e ms-adpcm -c 3",
    "-t wav -B -b 16 -e signed",
    "-t wav -B -b 24 -e signed",
    "-t wav -B -b 32 -e float",
    "-t aiff -b 8",
    "-t aiff -b 24 -c 2",
    "-t aifc -b 64 -e float",
    "-t flac -b 24 -c 2",
];

#[test]
#[ignore = "needs sox"]
fn every_form_that_sox_writes_gives_the_alarm() {
    let forms = SOX_FORMS.into_iter().chain(["-t vorbis"]);
    assert_all_read(forms.map(|form| format!("sox -R in.wav {form} out")));
}

#[test]
#[ignore = "needs sox"]
fn samples_have_the_values_that_sox_reads() {
    let folder = folder();
    for form in SOX_FORMS {
        // Each channel is unlike the others.
        let mix = match form.rsplit_once("-c ") {
            Some((_, "2")) => "remix 1 1v-0.5",
            Some(_) => "remix 1 1v-0.5 1v0.2",
            None => "",
        };
        let by_sox = folder.shell(&format!(
            "sox -R in.wav {form} out trim 2.5 1 {mix}; sox out -L -t f32 -"
        ));
        let tolerance = if form.contains("adpcm") { 0.005 } else { 1e-6 };
        let mut expected = by_sox
            .stdout
            .as_chunks()
            .0
            .iter()
            .map(|&b| f32::from_le_bytes(b));
        assert!(expected.len() >= RATE_HZ as usize, "{form}");
        let mut reader = Reader::open(folder.path("out")).unwrap();
        while let Some(frames) = reader.read().unwrap() {
            for sample in frames {
                assert!(
                    (sample - expected.next().unwrap()).abs() < tolerance,
                    "{form}"
                );
            }
        }
        assert_eq!(expected.len(), 0, "{form}");
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn quicktime_is_read_in_either_byte_order() {
    let types = ["s16", "s24", "s32", "f32", "f64"];
    let codecs = types.map(|it| ["be", "le"].map(|order| format!("pcm_{it}{order}")));
    let command = |codec| format!("{FFMPEG} -f mov -movflags faststart -c:a {codec} out");
    assert_all_read(codecs.into_iter().flatten().map(command));
}

#[test]
#[ignore = "needs ffmpeg"]
fn every_form_that_ffmpeg_writes_gives_the_alarm() {
    let forms = [
        "-f wav -rf64 always",
        "-f wav -write_bext 1 -write_peak on -metadata title=odd",
        "-f wav -c:a adpcm_ima_wav",
        "-f wav -c:a adpcm_ms",
        "-f aiff -c:a pcm_s16le",
        "-f aiff -write_id3v2 1 -metadata title=night",
        "-f flac",
        "-f mp3",
        "-f mp3 -ar 22050 -q:a 5 -write_xing 0",
        "-f mp3 -ar 44100 -ac 2 -write_id3v1 1 -metadata title=night",
        "-f ogg -c:a libvorbis",
        "-f ogg -c:a flac",
        "-f opus -compression_level 0",
        "-f webm -ac 2 -compression_level 0",
        "-f adts",
        "-f ipod -movflags faststart",
        "-f ipod -c:a alac -movflags faststart",
        "-f mp4 -movflags empty_moov -frag_duration 2000000",
        "-f ismv",
        "-map 0 -f segment -segment_format ogg -segment_time 60 -c:a libvorbis 'part%d' && mv part0",
    ];
    assert_all_read(forms.map(|form| format!("{FFMPEG} {form} out")));
}

#[test]
#[ignore = "needs sox"]
fn odd_and_extreme_rates_give_the_alarm() {
    let rates = [5000, 7119, 11_025, 12_001, 62_500, 288_000, 768_000];
    assert_all_read(rates.map(|hz| format!("sox -R in.wav -t wav -b 8 out rate -l {hz}")));
}

#[test]
#[ignore = "needs sox and ffmpeg"]
fn the_placeholder_lengths_of_a_pipe_give_the_alarm() {
    let folder = folder();
    let sox = "sox -V1 in.wav -t s16 - | sox -V1 -r 8000 -t s16 - -t";
    let pipes = ["wav", "aiff"].map(|f| [format!("{sox} {f} -"), format!("{FFMPEG} -f {f} -")]);
    for pipe in pipes.as_flattened() {
        let bytes = folder.shell(&format!("{pipe} | tee saved")).stdout;
        for (output, warning_count) in [
            (folder.detect_piped("--json -", &bytes), 0),
            (folder.detect("--json saved"), 1),
        ] {
            assert_one_alarm(&output, START_SECONDS);
            assert_eq!(number(&only(&output, "scanned"), "seconds"), 35.0, "{pipe}");
            assert_eq!(
                stderr(&output).matches("warning:").count(),
                warning_count,
                "{pipe}"
            );
        }
    }
}

#[test]
#[ignore = "needs sox"]
fn raw_samples_give_the_alarm() {
    let folder = folder();
    for (ours, theirs) in RAW_FORMATS {
        let bytes = folder
            .shell(&format!("sox in.wav -c 3 {theirs} - remix 0 0 1"))
            .stdout;
        let arguments = format!("--json --raw {ours} --rate 8000 --raw-channels 3 --channel 3 -");
        assert_one_alarm(&folder.detect_piped(&arguments, &bytes), START_SECONDS);
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn mp3_and_aac_frames_are_believed_over_raw() {
    let folder = folder();
    for format in ["mp3", "mp3 -id3v2_version 0", "adts"] {
        let bytes = folder.shell(&format!("{FFMPEG} -f {format} -")).stdout;
        let output = folder.detect_piped("--json --raw s16le --rate 48000 -", &bytes);
        assert_one_alarm(&output, START_SECONDS);
        assert!(stderr(&output).contains("has a header"), "{format}");
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn an_m4a_with_its_index_at_the_end_is_read_from_a_file_and_explained_on_a_pipe() {
    let folder = folder();
    folder.shell(&format!("{FFMPEG} out.m4a"));
    assert_one_alarm(&folder.detect("--json out.m4a"), START_SECONDS);
    assert_one_alarm(
        &folder.shell("\"$AUTOALARM\" detect --json - < out.m4a"),
        START_SECONDS,
    );
    assert_refused(
        &folder.detect_piped("-", &folder.read("out.m4a")),
        &["hint: name the file"],
    );
}

#[test]
#[ignore = "needs ffmpeg"]
fn an_unknown_format_is_refused_with_a_command_that_works() {
    let folder = folder();
    let file = "it's $late.nut";
    folder.shell(&format!("{FFMPEG} -c:a pcm_s16le out.nut"));
    folder.write(file, &folder.read("out.nut"));
    let output = folder.command("").arg(file).output().unwrap();
    assert_refused(&output, &[file, "not in any audio format"]);
    let said = stderr(&output);
    assert_one_alarm(
        &folder.follow(said.rsplit(" try ").next().unwrap()),
        START_SECONDS,
    );

    let error = Reader::open(folder.path(file)).err().unwrap().to_string();
    folder.shell(error.rsplit(" try ").next().unwrap());
    assert_one_alarm(&folder.detect("--json converted.wav"), START_SECONDS);
}
