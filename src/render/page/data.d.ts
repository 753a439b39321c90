// What the program gives the page. Times are seconds, and a time of day counts from 1970.

/** An event as docs/events.md describes it, and what the page needs besides. */
interface Entry {
  /** Stays the same when an alarm's end takes the place of its beginning. */
  key: number;
  /** Whether it calls for someone. */
  summons: boolean;
  copies: number;
  excerpt?: Excerpt;
  /** The start and the length of each gap between joined files. */
  gaps: [number, number][];

  event: string;
  source: string;
  signal?: string;
  kind?: string;
  category?: string;
  channels?: number[];
  frequency_hz?: number;
  start?: number;
  end?: number;
  at?: number;
  seconds?: number;
  utc?: string;
  start_utc?: string;
  snr_db?: number;
  tones_hz?: number[];
  text?: string;
  from?: string;
  to?: string;
  casualty?: string;
  nature?: string;
  position?: string;
  wpm?: number;
  lost_characters?: number;
  reason?: string;
  hint?: string;
  warnings?: string[];
  clip?: string;
  file?: string;
  file_start?: number;
  files?: string[];
  watched?: { frequency_hz?: number }[];
}

/** The sound of an event and its picture. */
interface Excerpt {
  name: string;
  /** From the excerpt's start to the event's. It is negative if the event's start is missing. */
  lead: number;
  seconds: number;
}

/** What is written into every page. */
interface Setup {
  /** The colours of a waterfall, from the noise up. */
  palette: number[][];
  /** The highest frequency of a waterfall or a spectrogram. */
  top_hz: number;
  excerpt_folder: string;
  unread_modes: string[];
}

interface ScanResult extends Setup {
  entries: Entry[];
  /** The names of the excerpts that were saved. */
  excerpts: string[];
  is_finished: boolean;
  not_begun: number;
  passed_over: number;
  clips: number;
  notes: string[];
}

interface SourceHealth {
  name: string;
  state: "good" | "quiet" | "clipping" | "deaf" | "stalled";
  peak_dbfs: number;
  overruns: number;
  /** The times of day between which it could hear. */
  heard: [number, number][];
  /** New rows of its waterfall, oldest first: a character a cell, "0" being the noise. */
  rows: string[];
}

/** What has changed on a live watch. */
interface WatchNews {
  /** Tells one run of the program from the next. */
  run: string;
  started: number;
  now: number;
  /** The query that asks for what comes after this. */
  next: string;
  sources: SourceHealth[];
  /** Why each loudspeaker that has failed would wake nobody. */
  speaker_faults: string[];
  log: { entries: Entry[]; keys: number[]; excerpts: string[]; forgotten: number } | null;
}

/** A class that gives something its colour. */
type Tone = "alarm" | "suspect" | "message" | "fault" | "clear" | "note";

/** One row of the timeline. */
interface Lane {
  name: string;
  heard: [number, number][];
  marks: { entry: Entry; seconds: number }[];
}
