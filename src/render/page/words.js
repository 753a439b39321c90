// Times, numbers and events in words.
/* exported clock, timeOfDay, date, counted, listed, capitalized, sourceName, radioFrequency, utcOf,
   toneOf, tagOf, titleOf, gistOf, whereOf, factsOf, findings, modeCaveats, isListed,
   watchedFrequencies */

/** @type {Record<string, string>} */
const SIGNAL_NAMES = {
  radiotelephone: "radiotelephone alarm",
  radiotelegraph: "radiotelegraph alarm",
  "navigational-warning": "navigational warning signal",
  morse: "Morse",
  dsc: "DSC",
  telex: "telex",
};

/** @type {Record<string, string>} */
const KIND_NAMES = {
  distress: "distress call",
  relay: "distress relay",
  acknowledge: "distress acknowledgement",
  "relay-acknowledge": "relay acknowledgement",
  cancel: "distress cancellation",
  overboard: "person overboard",
};

/** @param {number} seconds A length of time, to be shown as h:mm:ss. */
function clock(seconds) {
  const whole = Math.max(0, Math.round(seconds));
  return `${Math.floor(whole / 3600)}:${timeOfDay(whole).slice(3)}`;
}

/** @param {number} utc */
function timeOfDay(utc) {
  return new Date(1000 * utc).toISOString().slice(-13, -5);
}

/** @param {number} utc */
function date(utc) {
  return new Date(1000 * utc).toISOString().slice(0, -14);
}

/**
 * @param {number} count
 * @param {string} noun
 */
function counted(count, noun) {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

/** @param {string[]} items */
function listed(items) {
  return new Intl.ListFormat("en-GB").format(items);
}

/** @param {string} text */
function capitalized(text) {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** @param {string} source */
function sourceName(source) {
  return source === "-" ? "standard input" : source;
}

/** @param {number} hz */
function radioFrequency(hz) {
  return hz < 30e6 ? `${Math.round(hz) / 1e3} kHz` : `${Math.round(hz) / 1e6} MHz`;
}

/**
 * @param {Entry} entry
 * @returns {number | undefined} When it started, if the time of day is known.
 */
function utcOf(entry) {
  // These two tell when their audio started, and happened later.
  const isLater = entry.event === "fault" || entry.event === "unacknowledged";
  const text = isLater ? (entry.utc ?? entry.start_utc) : (entry.start_utc ?? entry.utc);
  if (text === undefined) return undefined;
  const delay = isLater && !entry.utc ? (entry.at ?? 0) - (entry.start ?? 0) : 0;
  return Date.parse(text) / 1000 + delay;
}

/** @param {Entry} entry Whether something happened, as against what was listened to. */
function isListed(entry) {
  return entry.event !== "scanned" && entry.event !== "watching";
}

/**
 * @param {Entry[]} entries Those of one source.
 * @returns {string[]} The radio frequencies that are watched in it, if it is IQ.
 */
function watchedFrequencies(entries) {
  const watched = entries.findLast((entry) => entry.watched)?.watched ?? [];
  return [...new Set(watched.flatMap((it) => it.frequency_hz ?? []))].map(radioFrequency);
}

/** @param {Entry} entry */
function isAlarmSignal(entry) {
  return entry.event === "begin" || entry.event === "end";
}

/**
 * @param {Entry} entry
 * @returns {Tone}
 */
function toneOf(entry) {
  switch (entry.event) {
    case "fault":
    case "suspect":
      return entry.event;
    case "recovered":
      return "clear";
    case "self-test":
      return "note";
    default:
      return entry.summons || entry.kind === "distress" ? "alarm" : "message";
  }
}

/** @param {Entry} entry */
function tagOf(entry) {
  if (toneOf(entry) === "alarm") return isAlarmSignal(entry) ? "Alarm" : "Distress";
  return entry.text === undefined ? capitalized(entry.event) : "Message";
}

/** @param {Entry} entry */
function titleOf(entry) {
  const signal = SIGNAL_NAMES[entry.signal ?? ""] ?? entry.signal;
  switch (entry.event) {
    case "begin":
      return capitalized(`${signal}, sounding now`);
    case "end":
      return capitalized(signal);
    case "suspect":
      return `Nearly a ${signal}`;
    case "self-test":
      return `A made-up ${signal} was heard`;
    case "fault":
      return entry.reason ?? "";
    case "recovered":
      return entry.source.startsWith("speaker:") ? "The loudspeaker is back" : "Hearing again";
  }
  const state = entry.event === "message" ? "" : `${entry.event} `;
  const kind = entry.kind ?? entry.category;
  const form = kind === undefined ? "message" : (KIND_NAMES[kind] ?? `${kind} message`);
  const sender = entry.from ?? entry.casualty;
  return capitalized(`${state}${signal} ${form}${sender ? ` from ${sender}` : ""}`);
}

/** @param {Entry} entry */
function strengthOf({ snr_db }) {
  return snr_db === undefined ? undefined : `${snr_db > 0 ? "+" : ""}${snr_db.toFixed(1)} dB`;
}

/** @param {Entry} entry */
function tonesOf({ tones_hz }) {
  return tones_hz && `${tones_hz.map(Math.round).join(" and ")} Hz`;
}

/** @param {Entry} entry */
function lengthOf({ start, end }) {
  if (start === undefined || end === undefined) return undefined;
  return `${(end - start).toFixed(end - start < 10 ? 1 : 0)} s`;
}

/** @param {Entry} entry The line under its title. */
function gistOf(entry) {
  if (entry.event === "fault") return entry.hint ?? "";
  const figures = [lengthOf(entry), tonesOf(entry), entry.tones_hz && `SNR ${strengthOf(entry)}`];
  return entry.text ?? entry.reason ?? figures.filter(Boolean).join(", ");
}

/** @param {Entry} entry */
function whereOf({ source, file, frequency_hz }) {
  return (frequency_hz ? `${radioFrequency(frequency_hz)}, ` : "") + (file ?? sourceName(source));
}

/**
 * @param {Entry} entry
 * @returns {string[][]} The name and the value of each thing that is known of it.
 */
function factsOf(entry) {
  const place = entry.file_start ?? entry.start ?? entry.at;
  const facts = [
    ["From", entry.from],
    ["To", entry.to],
    ["In distress", entry.casualty],
    ["Nature", entry.nature],
    ["Position", entry.position],
    ["Cause", entry.reason],
    ["Hint", entry.hint],
    ["Length", lengthOf(entry)],
    ["Tones", tonesOf(entry)],
    ["SNR in 3 kHz", strengthOf(entry)],
    ["Speed", entry.wpm && `${entry.wpm} words a minute`],
    ["Lost", entry.lost_characters && counted(entry.lost_characters, "character")],
    ["Copies", entry.copies > 1 && entry.copies],
    ["Frequency", entry.frequency_hz && radioFrequency(entry.frequency_hz)],
    ["Source", entry.file ?? sourceName(entry.source)],
    ["Channel", entry.channels?.join() !== "1" && entry.channels?.join(", ")],
    ["Audio time", place !== undefined && clock(place)],
    ["Clip", entry.clip],
  ];
  return facts.filter(([, value]) => value).map((fact) => fact.map(String));
}

/**
 * @param {Entry[]} entries
 * @returns {string} Such as "2 alarms and 1 distress call", or nothing if there are neither.
 */
function findings(entries) {
  const urgent = entries.filter((it) => toneOf(it) === "alarm" && it.event !== "unacknowledged");
  const alarms = urgent.filter(isAlarmSignal).length;
  const calls = urgent.length - alarms;
  return listed([
    ...(alarms ? [counted(alarms, "alarm")] : []),
    ...(calls ? [counted(calls, "distress call")] : []),
  ]);
}

/**
 * @param {Setup} setup
 * @param {"were" | "are"} verb
 */
function modeCaveats({ unread_modes }, verb) {
  const modes = listed(unread_modes.map((mode) => SIGNAL_NAMES[mode] ?? mode));
  return modes ? [`Messages in ${modes} ${verb} not read.`] : [];
}
