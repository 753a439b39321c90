// Fills the screen for an alarm or a lost server, until someone dismisses it.
/* exported ScreenAlert */

/** How much of a message fits under the large words. */
const ALERT_CHARACTERS = 240;

class ScreenAlert {
  #dialog = /** @type {HTMLDialogElement} */ (byId("alert"));
  #chime = new Chime();
  /**
   * What nobody has dismissed, by run and key. It outlasts the run that it came from.
   * @type {Map<string, Entry>}
   */
  #waiting = new Map();
  /** @type {Set<string>} */
  #dismissed = new Set();
  /** @type {string | undefined} */
  #loss;
  #isLossDismissed = false;

  /** @param {(entry: Entry) => void} onDismissed */
  constructor(onDismissed) {
    try {
      this.#dismissed = new Set(JSON.parse(localStorage.getItem("dismissed") ?? "[]"));
    } catch {
      // Without storage, a reloaded page alerts again.
    }
    byId("dismiss").addEventListener("click", () => {
      const entry = this.#foremost();
      this.#dismiss();
      if (entry) onDismissed(entry);
    });
  }

  /**
   * @param {string} run
   * @param {Entry[]} entries Those that are new or have changed.
   */
  tell(run, entries) {
    for (const entry of entries.filter((it) => it.summons)) {
      const name = `${run} ${entry.key}`;
      if (entry.event === "fault") this.#chime.ring();
      else if (!this.#dismissed.has(name)) this.#waiting.set(name, entry);
    }
  }

  /** @param {string | undefined} loss What to say of the server, if it is lost. */
  show(loss) {
    this.#loss = loss;
    this.#isLossDismissed &&= loss !== undefined;
    const entry = this.#foremost();
    if (entry) {
      const utc = utcOf(entry) ?? 0;
      const others = this.#waiting.size - 1;
      this.#fill(toneOf(entry), tagOf(entry), titleOf(entry), [
        gistOf(entry).replace(/\s+/g, " ").slice(0, ALERT_CHARACTERS),
        `${date(utc)} ${timeOfDay(utc)} UTC, ${whereOf(entry)}`,
        others > 0 ? `The list has ${counted(others, "other new alert")}.` : "",
        loss ? `The server is lost. ${loss}` : "",
      ]);
    } else if (loss && !this.#isLossDismissed) {
      this.#fill("fault", "No watch", "The server is lost", [loss]);
    } else {
      this.#dialog.close();
    }
  }

  /** The latest, but a real alarm before any self-test. */
  #foremost() {
    const entries = [...this.#waiting.values()];
    return entries.findLast((entry) => toneOf(entry) === "alarm") ?? entries.at(-1);
  }

  /**
   * @param {Tone} tone
   * @param {string} word
   * @param {string} title
   * @param {string[]} lines
   */
  #fill(tone, word, title, lines) {
    this.#dialog.className = `alert ${tone}`;
    this.#dialog.style.setProperty("--letters", String(word.length));
    setText(byId("alert-word"), word.toUpperCase());
    setText(byId("alert-title"), title);
    setText(byId("alert-detail"), lines.filter(Boolean).join("\n"));
    document.title = `${word.toUpperCase()}: ${title}`;
    if (!this.#dialog.open) {
      this.#dialog.showModal();
      // A key that was meant for the search box must not press the button.
      byId("dismiss").blur();
    }
    this.#chime.ring();
  }

  #dismiss() {
    for (const name of this.#waiting.keys()) this.#dismissed.add(name);
    this.#waiting.clear();
    this.#isLossDismissed = true;
    try {
      const MOST_REMEMBERED = 5000;
      localStorage.setItem("dismissed", JSON.stringify([...this.#dismissed].slice(-MOST_REMEMBERED)));
    } catch {
      // As above.
    }
    this.show(this.#loss);
  }
}
