//! Formats that are handed to ffmpeg.

use std::io::ErrorKind;
use std::net::TcpListener;

use crate::common::{events, stderr};
use crate::formats::{FFMPEG, START_SECONDS, assert_all_read, folder};
use crate::recording::*;

#[test]
#[ignore = "needs sox and ffmpeg"]
fn other_formats_give_the_alarm() {
    let forms = [
        "-f mpegts -ar 32000",
        "-f mpegts -c:a aac -mpegts_m2ts_mode 1",
        "-f w64",
        "-f caf",
        "-f au",
        "-f asf",
        "-f asf -ar 44100",
        "-f wav -c:a libmp3lame",
        "-f wav -c:a libgsm_ms",
        "-f aiff -c:a adpcm_ima_qt",
        "-f opus -af 'pan=2.1|c0=c0|c1=c0|c2=c0' -mapping_family 255 -compression_level 0",
        "-f ogg -c:a libspeex",
        "-f mp2 -ar 16000",
        "-f ac3 -ar 32000",
        "-f matroska -c:a mp2 -ar 16000",
        "-f wv",
        "-f tta",
        "-f voc",
        "-f rm -ar 32000",
        "-f avi -c:a pcm_s16le",
        "-f flv -c:a nellymoser",
        "-f mpeg -ar 32000",
        "-f vob -c:a ac3 -ar 44100",
        "-f adts -af 'pan=4.0|c0=c0|c1=c0|c2=c0|c3=c0'",
    ];
    assert_all_read(forms.map(|form| format!("{FFMPEG} {form} out")));

    assert_all_read(["sox -R in.wav -b 16 -e signed -t sph out".into()]);
}

/// In the quiet SoX sends only comfort noise, which ffmpeg does not decode.
#[test]
#[ignore = "needs sox and ffmpeg"]
fn the_pauses_in_amr_are_silence_and_damage_is_still_damage() {
    let alarm = alarm_between(70.0, 20.0)
        .samples(RATE_HZ)
        .map(|it| 0.25 * it);
    let folder = TestFolder::with("in.wav", &wav_of(&[alarm.collect()], RATE_HZ));
    folder.shell("sox -V1 -D in.wav -C 7 a.amr-nb && ffmpeg -v error -i a.amr-nb -c copy a.3gp");
    for name in ["a.amr-nb", "a.3gp"] {
        let output = folder.detect(&format!("--json {name}"));
        assert_one_alarm(&output, 70.0);
        assert!(
            only(&output, "scanned")["warnings"].is_null(),
            "{}",
            stderr(&output)
        );
    }
    let mut bytes = folder.read("a.amr-nb");
    bytes[20_000..21_000].fill(0xff);
    folder.write("bad.amr", &bytes);
    assert_eq!(folder.detect("bad.amr").status.code(), Some(2));
}

#[test]
#[ignore = "needs sox and ffmpeg"]
fn formats_with_an_index_at_their_end_give_the_alarm() {
    let folder = folder();
    for command in [
        "sox -V1 in.wav -C 7 in.amr-nb && ffmpeg -v error -y -i in.amr-nb -c copy -f 3gp out",
        "ffmpeg -v error -y -i in.wav -af aformat=cl=mono -c:a alac -f caf out",
    ] {
        folder.shell(command);
        assert_one_alarm(&folder.detect("--json out"), START_SECONDS);
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn what_follows_a_file_of_chunks_is_read_and_one_that_is_cut_gets_a_warning() {
    let folder = folder();
    folder.write("quiet.wav", &wav(&quiet(4.0)));
    for form in [
        "-f wav -c:a libgsm_ms",
        "-f aiff -c:a adpcm_ima_qt",
        "-f caf",
        "-f w64",
        "-f asf",
        "-f mp4 -c:a ac3 -ar 32000 -movflags faststart",
    ] {
        println!("{form}");
        let first = FFMPEG.replace("in.wav", "quiet.wav");
        folder.shell(&format!("{first} -y {form} a && cat a in.wav >both"));
        let output = folder.detect("--json both");
        assert_one_alarm(&output, 4.0 + START_SECONDS);
        assert!(!stderr(&output).contains("warning"), "{}", stderr(&output));

        let whole = folder.read("a");
        let said = stderr(&folder.detect_piped("-", &whole[..whole.len() * 3 / 4]));
        assert!(said.contains("is cut short"), "{said}");
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn audio_past_the_length_in_a_header_is_a_failure_and_never_no_alarm() {
    let folder = folder();
    for (form, at, length) in [
        ("-f wav -c:a libgsm_ms", 4, &650u32.to_le_bytes()[..]),
        ("-f caf", 4, &16_004u64.to_be_bytes()),
        ("-f w64", 16, &16_024u64.to_le_bytes()),
    ] {
        folder.shell(&format!("{FFMPEG} -y {form} out"));
        let mut file = folder.read("out");
        let data = file.array_windows().position(|it| it == b"data").unwrap();
        file[data + at..][..length.len()].copy_from_slice(length);
        folder.write("out", &file);
        assert_refused(&folder.detect("out"), &["past the length in its header"]);
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn without_ffmpeg_the_format_is_named_and_the_others_are_still_read() {
    let folder = folder();
    folder.shell(&format!(
        "{FFMPEG} out.wma && {FFMPEG} -compression_level 0 out.opus"
    ));
    let run = |name| folder.command(name).env("PATH", "").output().unwrap();
    let said = "out.wma is Windows Media audio, which needs ffmpeg\nhint: install ffmpeg";
    assert_refused(&run("out.wma"), &[said]);
    assert_one_alarm(&run("--json out.opus"), START_SECONDS);
}

#[test]
#[ignore = "needs ffmpeg"]
fn what_ffmpeg_cannot_read_is_a_failure_with_its_reason() {
    let output = TestFolder::with("in.au", &b".snd".repeat(100)).detect("in.au");
    assert_refused(&output, &["in.au needs ffmpeg, which failed: ", "\nhint: "]);

    let folder = TestFolder::with("in.wav", &wav(&quiet(0.0)));
    folder.shell(&format!("{FFMPEG} empty.au"));
    assert_refused(&folder.detect("empty.au"), &["it found no audio"]);
}

#[test]
#[ignore = "needs ffmpeg"]
fn a_hole_in_a_transport_stream_is_a_warning_and_later_times_stay_right() {
    let folder = TestFolder::with("in.wav", &wav(&alarm_between(120.0, 2.0)));
    folder.shell(&format!("{FFMPEG} -ar 16000 -b:a 32k -f mpegts whole"));
    let whole = folder.read("whole");
    let hole = 11 * whole.len() / 152 / 188 * 188;
    // It starts in the middle of a packet, too.
    let cut = [&whole[100..188 * 500], &whole[188 * 500 + hole..]].concat();
    let output = folder.detect_piped("--json -", &cut);
    assert_one_alarm(&output, 120.0);
    assert!(
        stderr(&output).contains("missing or damaged"),
        "{}",
        stderr(&output)
    );
}

#[test]
#[ignore = "needs ffmpeg"]
fn a_file_cannot_make_ffmpeg_open_another_file_or_the_network() {
    let folder = folder();
    folder.shell(&format!("{FFMPEG} -ar 32000 other.ts"));
    let server = TcpListener::bind("127.0.0.1:0").unwrap();
    server.set_nonblocking(true).unwrap();
    let url = format!("http://{}/other.ts", server.local_addr().unwrap());
    let playlist = |entry: &str| {
        format!("#EXTM3U\n#EXT-X-TARGETDURATION:35\n#EXTINF:35,\n{entry}\n#EXT-X-ENDLIST\n")
    };
    let script = "ffconcat version 1.0\nfile other.ts\n".to_owned();
    folder.write("list", script.as_bytes());
    let followed = folder.shell("ffmpeg -v error -i list -f wav -").stdout;
    assert!(followed.len() > 1_000_000, "ffmpeg itself follows no list");

    for list in [playlist("other.ts"), playlist(&url), script] {
        // With these bytes it passes for a transport stream or for AVI, and so reaches ffmpeg.
        let packets = format!("#G{}\n", " ".repeat(185)).repeat(8);
        let disguised = [
            format!("\n{list}{packets}"),
            format!("RIFF    AVI \n{list}"),
        ];
        for text in [list].into_iter().chain(disguised) {
            folder.write("in.ts", text.as_bytes());
            let output = folder.detect("--json in.ts");
            assert_refused(&output, &["in.ts"]);
            assert!(events(&output, "begin").is_empty());
        }
    }
    assert_eq!(server.accept().unwrap_err().kind(), ErrorKind::WouldBlock);
}

#[test]
#[cfg(unix)]
fn ffmpeg_is_given_no_path_one_demuxer_and_no_protocol_but_its_pipe() {
    let folder = TestFolder::with("ffmpeg", b"#!/bin/sh\necho \"$@\" >arguments\nexit 1\n");
    folder.shell("chmod +x ffmpeg");
    for (head, expected) in [
        ("#!AMR\n", "-f amr -protocol_whitelist pipe -i pipe:0 "),
        (
            "caff",
            "-f caf -protocol_whitelist cache,pipe -read_ahead_limit -1 -i cache:pipe:0 ",
        ),
    ] {
        folder.write("concat:night", head.as_bytes());
        let mut command = folder.command("concat:night");
        let output = command.env("PATH", folder.path("")).output().unwrap();
        assert_refused(&output, &["needs ffmpeg, which failed"]);
        let arguments = String::from_utf8(folder.read("arguments")).unwrap();
        assert!(
            arguments.contains(expected) && !arguments.contains("night"),
            "{arguments}"
        );
    }
}
