// The page of a live watch.
/* exported LivePage */

/** The server answers four times a second. */
const LOST_AFTER_MS = 4000;
const RETRY_MS = 500;
const TIMELINE_INTERVAL_SECONDS = 2;

class LivePage {
  #setup = /** @type {Setup} */ (pageData());
  #list = new EventList(this.#setup, true);
  #alert = new ScreenAlert((entry) => this.#list.reveal(entry));
  /** @type {Map<number, Entry>} */
  #entries = new Map();
  /** @type {Map<string, SourceCard>} */
  #cards = new Map();
  /** @type {WatchNews | undefined} */
  #news;
  #forgotten = 0;
  #answeredMs = performance.now();
  #timelineUtc = 0;

  /** Asks for news for as long as the page is open. */
  async follow() {
    setText(byId("purpose"), "live watch");
    setText(byId("legend-heard"), "Heard");
    setText(byId("legend-unheard"), "Deaf");
    showVerdict({ tone: "note", headline: "Connecting", extent: "", troubles: [], notes: [] });
    setInterval(() => this.#checkContact(), RETRY_MS);
    for (;;) {
      // The server sets the pace, as a browser slows the timers of a hidden page.
      try {
        const signal = AbortSignal.timeout(3 * LOST_AFTER_MS);
        const response = await fetch(`news?${this.#news?.next ?? ""}`, { signal });
        this.#take(await response.json());
      } catch {
        this.#checkContact();
        await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
      }
    }
  }

  /** @param {WatchNews} news */
  #take(news) {
    if (news.run !== this.#news?.run) this.#startAfresh();
    if (news.log) {
      const known = this.#entries;
      for (const entry of news.log.entries) known.set(entry.key, entry);
      const kept = news.log.keys.flatMap((key) => known.get(key) ?? []);
      this.#entries = new Map(kept.map((entry) => [entry.key, entry]));
      this.#forgotten = news.log.forgotten;
      this.#alert.tell(news.run, news.log.entries);
      this.#list.show(kept.filter(isListed).reverse(), news.log.excerpts);
    }
    const entries = [...this.#entries.values()];
    setText(byId("clock"), `${timeOfDay(news.now)} UTC`);
    this.#showSources(news, entries);
    this.#showVerdict(news, entries);
    if (news.log || Math.abs(news.now - this.#timelineUtc) >= TIMELINE_INTERVAL_SECONDS) {
      this.#showTimeline(news, entries);
    }
    this.#alert.show(undefined);
    // Last, so that news which cannot be shown counts as none.
    this.#news = news;
    this.#answeredMs = performance.now();
  }

  #startAfresh() {
    this.#entries.clear();
    this.#cards.clear();
    this.#list.show([], []);
    byId("sources").replaceChildren();
  }

  #checkContact() {
    if (performance.now() - this.#answeredMs < LOST_AFTER_MS) return;
    const since = this.#news ? ` since ${timeOfDay(this.#news.now)} UTC` : "";
    const loss = `It has not answered${since}, so an alarm would not show here.`;
    const notes = ["This page keeps trying. Check the network, and that the watch is running."];
    showVerdict({ tone: "fault", headline: "The server is lost", extent: loss, troubles: [], notes });
    setText(byId("clock"), "");
    for (const card of this.#cards.values()) card.showUnknown();
    this.#alert.show(loss);
  }

  /**
   * @param {WatchNews} news
   * @param {Entry[]} entries
   */
  #showSources(news, entries) {
    for (const health of news.sources) {
      const card = this.#cards.get(health.name) ?? new SourceCard(health.name, this.#setup);
      if (!this.#cards.has(health.name)) byId("sources").append(card.article);
      this.#cards.set(health.name, card);
      card.show(health, entries.filter((entry) => entry.source === health.name));
    }
    byId("sources").hidden = news.sources.length === 0;
  }

  /**
   * @param {WatchNews} news
   * @param {Entry[]} entries
   */
  #showVerdict({ sources, speaker_faults, started }, entries) {
    const deaf = sources.filter(isDeaf);
    const found = findings(entries);
    /** @type {[boolean, Tone, string][]} */
    const verdicts = [
      [entries.some((entry) => entry.event === "begin"), "alarm", "An alarm is sounding"],
      [deaf.length === sources.length, "fault", "Nothing can be heard"],
      [deaf.length > 0, "fault", `Deaf on ${deaf.length} of ${sources.length} sources`],
      [speaker_faults.length > 0, "fault", "The loudspeaker has failed"],
      [found !== "", "alarm", `On watch: ${found}`],
    ];
    const [, tone, headline] = verdicts.find(([holds]) => holds) ?? [true, "clear", "On watch"];
    const since = `since ${date(started)} ${timeOfDay(started)} UTC`;
    const forgotten = `The list has let go of ${counted(this.#forgotten, "older event")}.`;
    showVerdict({
      tone,
      headline,
      extent: `${found || "No alarm"} heard ${since}.`,
      troubles: [
        ...deaf.map((health) => `Nothing is heard from ${sourceName(health.name)}.`),
        ...speaker_faults.map((cause) => `${capitalized(cause)}.`),
      ],
      notes: [...modeCaveats(this.#setup, "are"), ...(this.#forgotten > 0 ? [forgotten] : [])],
    });
  }

  /**
   * @param {WatchNews} news
   * @param {Entry[]} entries
   */
  #showTimeline({ sources, started, now }, entries) {
    this.#timelineUtc = now;
    const lanes = sources.map(({ name, heard }) => ({
      name: sourceName(name),
      heard,
      marks: entries
        .filter((entry) => entry.source === name && entry.event !== "self-test")
        .map((entry) => ({ entry, seconds: Math.max(utcOf(entry) ?? now, started) })),
    }));
    byId("charts").replaceChildren(timelineChart(lanes, [started, now], true, this.#list));
    byId("timeline").hidden = lanes.length === 0;
  }
}
