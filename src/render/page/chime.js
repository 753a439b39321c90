// The page's own sound. A browser allows it only after a press of its button.
/* exported Chime */

/** Three falling notes that die away, which no watch that overhears them can take for an alarm. */
const CHIME_NOTES_HZ = [1047, 831, 659];
const CHIME_NOTE_SECONDS = 0.22;
const CHIME_INTERVAL_SECONDS = 2;

class Chime {
  /** @type {AudioContext | undefined} */
  #context;
  #nextSeconds = 0;

  constructor() {
    const button = byId("chime");
    button.hidden = false;
    button.addEventListener("click", () => {
      const wasOn = this.#context?.state === "running";
      this.#context?.close();
      this.#context = wasOn ? undefined : new AudioContext();
      this.#nextSeconds = 0;
      // The button follows the browser, which may silence the page of its own accord.
      this.#context?.addEventListener("statechange", () => {
        const isOn = this.#context?.state === "running";
        button.setAttribute("aria-pressed", String(isOn));
        setText(button, isOn ? "Sound is on" : "Sound is off");
      });
      this.ring();
    });
  }

  /** Rings, unless it has just done so. */
  ring() {
    const context = this.#context;
    if (!context || context.currentTime < this.#nextSeconds) return;
    this.#nextSeconds = context.currentTime + CHIME_INTERVAL_SECONDS;
    CHIME_NOTES_HZ.forEach((frequency, index) => {
      const start = context.currentTime + index * CHIME_NOTE_SECONDS;
      const end = start + 3 * CHIME_NOTE_SECONDS;
      const note = new OscillatorNode(context, { type: "triangle", frequency });
      const volume = new GainNode(context);
      volume.gain.setValueAtTime(0.6, start).exponentialRampToValueAtTime(0.01, end);
      note.connect(volume).connect(context.destination);
      note.start(start);
      note.stop(end);
    });
  }
}
