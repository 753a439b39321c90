// One live source: its health, its waterfall and its level.
/* exported SourceCard, isDeaf */

const WATERFALL_ROWS = 160;
const METER_RANGE_DB = 60;

/** @type {Record<SourceHealth["state"] | "unknown", [Tone, string, string]>} */
const SOURCE_STATES = {
  good: ["clear", "Listening", ""],
  quiet: ["suspect", "Too quiet", "Turn the input up, unless a squelch is closed."],
  clipping: ["suspect", "Clipping", "Turn the input down."],
  deaf: ["fault", "Deaf", ""],
  stalled: ["fault", "Stalled", "The watch on this source has stopped."],
  unknown: ["note", "Unknown", ""],
};

/** @param {SourceHealth} health */
function isDeaf(health) {
  return health.state === "deaf" || health.state === "stalled";
}

class SourceCard {
  #tag = element("span", "tag");
  #canvas = element("canvas", "");
  #bar = element("div", "");
  #meter = element("div", "meter", this.#bar);
  #peak = element("span", "");
  #advice = element("p", "advice");

  /**
   * @param {string} name
   * @param {Setup} setup
   */
  constructor(name, setup) {
    this.palette = setup.palette;
    this.#canvas.height = WATERFALL_ROWS;
    Object.assign(this.#canvas, { role: "img", ariaLabel: "Waterfall" });
    Object.assign(this.#meter, { role: "meter", ariaLabel: "Peak level in dBFS" });
    Object.assign(this.#meter, { ariaValueMin: -METER_RANGE_DB, ariaValueMax: 0 });
    this.article = element(
      "article",
      "source",
      element("header", "", element("h2", "", sourceName(name)), this.#tag),
      this.#canvas,
      scale(0, setup.top_hz, 500, (hz) => (hz === 500 ? "500 Hz" : String(hz))),
      element("div", "level", this.#meter, this.#peak),
      this.#advice,
    );
  }

  /**
   * @param {SourceHealth} health
   * @param {Entry[]} entries What has happened on it.
   */
  show(health, entries) {
    const fault = entries.findLast((entry) => entry.event === "fault");
    const watched = listed(watchedFrequencies(entries));
    const [, , advice] = SOURCE_STATES[health.state];
    const reasons = [fault?.reason, fault?.hint].filter(Boolean);
    const cause = health.state === "deaf" ? reasons.join("\n") : advice;
    const losses = health.overruns > 0 ? `Audio was lost ${counted(health.overruns, "time")}.` : "";
    const lines = [watched && `Watching ${watched}.`, cause, losses];
    const dbfs = isDeaf(health) ? undefined : health.peak_dbfs;
    this.#showState(health.state, dbfs, lines.filter(Boolean).join("\n"));
    this.#scroll(health.rows);
  }

  /** What was last heard of it may no longer be true. */
  showUnknown() {
    this.#showState("unknown", undefined, "");
  }

  /**
   * @param {keyof SOURCE_STATES} state
   * @param {number | undefined} dbfs
   * @param {string} advice
   */
  #showState(state, dbfs, advice) {
    const [tone, word] = SOURCE_STATES[state];
    const shownDbfs = Math.max(dbfs ?? -Infinity, -METER_RANGE_DB);
    this.article.className = `source ${tone}${dbfs === undefined ? " silent" : ""}`;
    this.#bar.style.width = percent(1 + shownDbfs / METER_RANGE_DB);
    this.#meter.ariaValueNow = String(shownDbfs);
    setText(this.#tag, word);
    setText(this.#peak, dbfs === undefined ? "no level" : `${Math.round(dbfs)} dBFS`);
    setText(this.#advice, advice);
  }

  /** @param {string[]} rows Oldest first. The newest is drawn at the top. */
  #scroll(rows) {
    const context = this.#canvas.getContext("2d");
    if (!context || rows.length === 0) return;
    const width = rows[0].length;
    if (this.#canvas.width !== width) this.#canvas.width = width;
    const image = context.createImageData(width, rows.length);
    [...rows].reverse().forEach((row, y) => {
      for (let x = 0; x < width; x++) {
        const shade = row.charCodeAt(x) - "0".charCodeAt(0);
        image.data.set([...this.palette[shade], 255], 4 * (y * width + x));
      }
    });
    context.drawImage(this.#canvas, 0, rows.length);
    context.putImageData(image, 0, 0);
  }
}
