// The list of events, with its filters. A row gets its picture and player only when it is opened.
/* exported EventList */

/** @type {[string, Tone | undefined][]} */
const FILTERS = [
  ["All", undefined],
  ["Alarm or distress", "alarm"],
  ["Suspects", "suspect"],
  ["Messages", "message"],
  ["Faults", "fault"],
];

class EventRow {
  details = element("details", "");
  #summary = element("summary", "");
  #facts = element("dl", "");
  #words = element("p", "words");
  #players = element("div", "");
  /** What the players were made for. */
  #shownMedia = "";

  /**
   * @param {Entry} entry
   * @param {EventList} list
   */
  constructor(entry, list) {
    this.entry = entry;
    this.list = list;
    this.searchText = "";
    this.details.append(this.#summary);
    this.details.addEventListener("toggle", () => this.showBody());
    this.#players.addEventListener("ended", () => this.showBody(), { capture: true });
    this.update(entry);
  }

  /** @param {Entry} entry */
  update(entry) {
    this.entry = entry;
    const utc = utcOf(entry);
    const [time, day] =
      utc === undefined
        ? [clock(entry.file_start ?? entry.start ?? entry.at ?? 0), "into the audio"]
        : [timeOfDay(utc), date(utc)];
    this.details.className = `entry ${toneOf(entry)}`;
    const parts = [
      element("span", "when", time, element("small", "", day)),
      element("span", "tag", tagOf(entry)),
      element("span", "title", titleOf(entry)),
      element("span", "where", whereOf(entry)),
      element("span", "gist", gistOf(entry)),
    ];
    this.#summary.replaceChildren(...parts);
    this.searchText = parts.map((part) => part.textContent).join(" ").toLowerCase();
    this.showBody();
  }

  showBody() {
    const { entry, details } = this;
    if (!details.open) {
      // A browser has only so many players to give.
      this.#players.replaceChildren();
      this.#shownMedia = "";
      return;
    }
    if (details.children.length === 1) {
      details.append(element("div", "body", this.#words, this.#players, this.#facts));
    }
    setText(this.#words, entry.text ?? "");
    this.#words.hidden = !entry.text;
    this.#players.hidden = !entry.excerpt && !entry.clip;
    const facts = factsOf(entry);
    this.#facts.replaceChildren(
      ...facts.flatMap(([name, value]) => [element("dt", "", name), element("dd", "", value)]),
    );
    this.#showPlayers();
  }

  #showPlayers() {
    const { entry, list } = this;
    const excerpt = list.excerpts.has(entry.excerpt?.name ?? "") ? entry.excerpt : undefined;
    const hasClip = list.isLive && entry.clip !== undefined;
    const media = `${excerpt?.name} ${hasClip}`;
    const isPlaying = [...this.#players.querySelectorAll("audio")].some((it) => !it.paused);
    if (media === this.#shownMedia || isPlaying) return;
    this.#shownMedia = media;
    this.#players.replaceChildren(
      excerpt ? excerptPlayer(excerpt, list.setup) : element("p", "", "Its sound is not kept."),
      ...(hasClip ? [clipPlayer(entry)] : []),
    );
  }
}

class EventList {
  /** @type {Set<string>} */
  excerpts = new Set();
  /** @type {Map<number, EventRow>} */
  #rows = new Map();
  /** @type {Tone | undefined} */
  #tone;
  #search = /** @type {HTMLInputElement} */ (byId("search"));
  #buttons = FILTERS.map(([, tone]) => {
    const button = element("button", "");
    button.addEventListener("click", () => this.#filter(tone));
    return button;
  });

  /**
   * @param {Setup} setup
   * @param {boolean} isLive
   */
  constructor(setup, isLive) {
    this.setup = setup;
    this.isLive = isLive;
    byId("filters").append(...this.#buttons);
    this.#search.addEventListener("input", () => this.#filter(this.#tone));
  }

  /**
   * Touches only the rows that have changed, so that what is playing plays on.
   * @param {Entry[]} entries In the order in which to show them.
   * @param {string[]} excerpts The names of those that can be had.
   */
  show(entries, excerpts) {
    this.excerpts = new Set(excerpts);
    const keys = new Set(entries.map((entry) => entry.key));
    for (const [key, row] of this.#rows) {
      if (keys.has(key)) continue;
      row.details.remove();
      this.#rows.delete(key);
    }
    const list = byId("list");
    let next = list.firstElementChild;
    for (const entry of entries) {
      const row = this.#rows.get(entry.key) ?? new EventRow(entry, this);
      this.#rows.set(entry.key, row);
      if (row.entry !== entry || row.details.open) row.update(entry);
      if (row.details === next) next = next.nextElementSibling;
      else list.insertBefore(row.details, next);
    }
    byId("events").hidden = entries.length === 0;
    this.#filter(this.#tone);
  }

  /** @param {Entry} entry */
  open(entry) {
    const row = this.#rows.get(entry.key);
    if (row) row.details.open = true;
    row?.showBody();
    return row?.details;
  }

  /** @param {Entry} entry The one to open and scroll to, whatever the filters were hiding. */
  reveal(entry) {
    const details = this.open(entry);
    if (details?.hidden) {
      this.#search.value = "";
      this.#filter(undefined);
    }
    details?.scrollIntoView({ block: "center" });
    details?.querySelector("summary")?.focus({ preventScroll: true });
  }

  /** @param {Tone | undefined} tone */
  #filter(tone) {
    this.#tone = tone;
    const rows = [...this.#rows.values()];
    /** @type {(row: EventRow, wanted: Tone | undefined) => boolean} */
    const fits = (row, wanted) => wanted === undefined || toneOf(row.entry) === wanted;
    const words = this.#search.value.toLowerCase().split(/\s+/);
    for (const row of rows) {
      row.details.hidden = !fits(row, tone) || !words.every((it) => row.searchText.includes(it));
    }
    FILTERS.forEach(([name, wanted], index) => {
      const button = this.#buttons[index];
      const count = rows.filter((row) => fits(row, wanted)).length;
      setText(button, `${name} ${count.toLocaleString("en")}`);
      button.hidden = count === 0 && wanted !== tone;
      button.setAttribute("aria-pressed", String(wanted === tone));
    });
    byId("no-match").hidden = rows.some((row) => !row.details.hidden);
  }
}
