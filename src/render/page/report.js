// The report of a scan.
/* exported showReport */

/**
 * One recording or pipe.
 * @typedef {object} ScannedInput
 * @property {Entry} last Its `scanned` event, or the fault that ended it.
 * @property {Entry[]} entries What happened in it.
 * @property {string[]} frequencies The radio frequencies that it holds, where they are known.
 * @property {number} seconds How much of it was read.
 * @property {number | undefined} utc When it starts.
 */

/**
 * @param {Entry[]} entries
 * @returns {ScannedInput[]}
 */
function inputsOf(entries) {
  /** @type {Entry[][]} */
  const groups = [];
  for (const entry of entries) {
    const group = groups.at(-1);
    const before = group?.at(-1);
    if (group && before?.source === entry.source && before.event !== "scanned") group.push(entry);
    else groups.push([entry]);
  }
  return groups.map((group) => {
    const last = group[group.length - 1];
    return {
      last,
      entries: group.filter(isListed),
      frequencies: last.frequency_hz ? [radioFrequency(last.frequency_hz)] : watchedFrequencies(group),
      seconds: last.seconds ?? last.at ?? 0,
      utc: last.start_utc === undefined ? undefined : Date.parse(last.start_utc) / 1000,
    };
  });
}

/** @param {ScannedInput} input */
function hasFailed(input) {
  return input.last.event !== "scanned";
}

/**
 * Joins the spans that touch, as a night's files do to within the second that their names state.
 * @param {[number, number][]} spans
 */
function joined(spans) {
  /** @type {[number, number][]} */
  const whole = [];
  for (const [from, to] of [...spans].sort((a, b) => a[0] - b[0])) {
    const last = whole.at(-1);
    if (last && from <= last[1] + 1) last[1] = Math.max(last[1], to);
    else whole.push([from, to]);
  }
  return whole;
}

/**
 * @param {ScannedInput} input
 * @param {number} origin Where on its lane it starts.
 * @returns {[number, number][]} The times that it has audio for.
 */
function spansOf({ last, seconds }, origin) {
  const gapEdges = last.gaps.flatMap(([start, length]) => [start, start + length]);
  const edges = [0, ...gapEdges, seconds].map((edge) => origin + edge);
  return edges.flatMap((edge, index) => (index % 2 === 0 ? [[edge, edges[index + 1]]] : []));
}

/**
 * @param {ScannedInput[]} inputs Those whose time of day is known.
 * @returns {[number, number]}
 */
function utcSpan(inputs) {
  return [
    inputs.reduce((first, { utc = 0 }) => Math.min(first, utc), Infinity),
    inputs.reduce((last, { utc = 0, seconds }) => Math.max(last, utc + seconds), -Infinity),
  ];
}

/**
 * @param {ScannedInput[]} inputs
 * @param {EventList} list
 */
function showScanTimeline(inputs, list) {
  /** @type {Map<string, Lane>} */
  const lanes = new Map();
  /** @param {string} frequency */
  const laneOf = (frequency) => {
    const name = frequency ? `${frequency}, UTC` : "UTC";
    const lane = lanes.get(name) ?? { name, heard: [], marks: [] };
    lanes.set(name, lane);
    return lane;
  };
  /** @type {Lane} */
  const undated = { name: "Audio with no time of day, end to end", heard: [], marks: [] };
  let undatedSeconds = 0;
  for (const input of inputs) {
    if (input.utc === undefined) {
      undated.heard.push(...spansOf(input, undatedSeconds));
      for (const entry of input.entries) {
        undated.marks.push({ entry, seconds: undatedSeconds + (entry.start ?? 0) });
      }
      undatedSeconds += input.seconds;
      continue;
    }
    const [first = "", ...others] = input.frequencies;
    for (const frequency of [first, ...others]) laneOf(frequency).heard.push(...spansOf(input, input.utc));
    for (const entry of input.entries) {
      const frequency = entry.frequency_hz ? radioFrequency(entry.frequency_hz) : first;
      laneOf(frequency).marks.push({ entry, seconds: utcOf(entry) ?? input.utc });
    }
  }
  for (const lane of [undated, ...lanes.values()]) lane.heard = joined(lane.heard);
  const span = utcSpan(inputs.filter((input) => input.utc !== undefined));
  const charts = [
    ...(lanes.size > 0 ? [timelineChart([...lanes.values()], span, true, list)] : []),
    ...(undatedSeconds > 0 ? [timelineChart([undated], [0, undatedSeconds], false, list)] : []),
  ];
  byId("charts").replaceChildren(...charts);
  byId("timeline").hidden = charts.length === 0;
}

/** @param {ScannedInput} input */
function inputRow(input) {
  const { last, seconds, utc } = input;
  const problems = hasFailed(input) ? [last.reason ?? ""] : (last.warnings ?? []);
  const failure = seconds > 0 ? "Partly read" : "Not read";
  const state = hasFailed(input) ? failure : problems.length > 0 ? "Warning" : "Read";
  const more = last.files ? ` and ${counted(last.files.length - 1, "file")} joined to it` : "";
  const since = utc === undefined ? "" : ` from ${date(utc)} ${timeOfDay(utc)}`;
  return element(
    "li",
    problems.length > 0 ? "fault" : "clear",
    element("span", "tag", state),
    element("span", "", sourceName(last.source) + more),
    element("span", "", seconds > 0 ? clock(seconds) + since : ""),
    ...problems.map((text) => element("p", "", text)),
  );
}

/** @param {ScannedInput[]} inputs */
function showInputs(inputs) {
  /** @type {(input: ScannedInput) => number} */
  const rank = (input) => (hasFailed(input) ? 0 : input.last.warnings ? 1 : 2);
  const troubledFirst = [...inputs].sort((a, b) => rank(a) - rank(b));
  for (const input of troubledFirst) byId("input-list").append(inputRow(input));
  byId("inputs").hidden = inputs.length === 0;
}

/** @param {ScannedInput[]} inputs */
function scanExtent(inputs) {
  const read = inputs.filter((input) => input.seconds > 0);
  const spans = read.flatMap((input) => spansOf(input, 0));
  const seconds = spans.reduce((sum, [from, to]) => sum + to - from, 0);
  const extent = `${clock(seconds)} of audio in ${counted(read.length, "recording")}`;
  if (read.length === 0 || read.some((input) => input.utc === undefined)) return `${extent}.`;
  const [from, to] = utcSpan(read).map((utc) => `${date(utc)} ${timeOfDay(utc).slice(0, 5)}`);
  return `${extent}, from ${from} to ${to} UTC.`;
}

/**
 * @param {ScanResult} scan
 * @param {ScannedInput[]} inputs
 */
function showScanVerdict(scan, inputs) {
  /** @type {(count: number, noun: string, rest: string) => string[]} */
  const some = (count, noun, rest) => (count > 0 ? [`${counted(count, noun)} ${rest}.`] : []);
  const warned = inputs.filter((input) => input.last.warnings);
  const troubles = [
    ...(scan.is_finished ? [] : ["The scan is still running, or was stopped before its end."]),
    ...some(inputs.filter(hasFailed).length, "recording", "could not be read to the end"),
    ...some(scan.not_begun, "recording", "went unread"),
    ...some(warned.length, "recording", "had a warning"),
  ];
  const found = findings(scan.entries);
  const suspects = scan.entries.filter((entry) => entry.event === "suspect").length;
  const hasRead = inputs.some((input) => input.seconds > 0);
  const isWhole = hasRead && troubles.length === 0;
  const nothing = hasRead ? "No alarm found in what was read" : "Nothing has been read";
  showVerdict({
    tone: found ? "alarm" : isWhole && suspects === 0 ? "clear" : "fault",
    headline: found || (isWhole ? "No alarm found" : nothing),
    extent: scanExtent(inputs),
    troubles: [...troubles, ...some(suspects, "suspect signal", "came close to an alarm")],
    notes: [
      ...modeCaveats(scan, "were"),
      ...some(scan.passed_over, "other file", "in the folders held no audio"),
      ...some(scan.clips, "saved clip", "in the folders went unread"),
      ...scan.notes.map((note) => `Note: ${note}.`),
    ],
  });
}

function showReport() {
  const scan = /** @type {ScanResult} */ (pageData());
  const inputs = inputsOf(scan.entries);
  setText(byId("purpose"), "report");
  showScanVerdict(scan, inputs);
  showInputs(inputs);

  // What has no time of day comes last, in the order in which it was scanned.
  const order = (/** @type {Entry} */ entry) => utcOf(entry) ?? Number.MAX_VALUE;
  const entries = inputs.flatMap((input) => input.entries).sort((a, b) => order(a) - order(b));
  const list = new EventList(scan, false);
  list.show(entries, scan.excerpts);
  const first = entries.find((entry) => toneOf(entry) === "alarm");
  if (first) list.open(first);

  showScanTimeline(inputs, list);
  addEventListener("resize", () => showScanTimeline(inputs, list));
}
