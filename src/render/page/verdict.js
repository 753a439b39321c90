// The few lines at the top that say how things stand.
/* exported showVerdict */

/**
 * @param {object} verdict
 * @param {Tone} verdict.tone
 * @param {string} verdict.headline
 * @param {string} verdict.extent What the headline rests on.
 * @param {string[]} verdict.troubles Why something may have been missed.
 * @param {string[]} verdict.notes
 */
function showVerdict({ tone, headline, extent, troubles, notes }) {
  byId("verdict").className = `verdict ${tone}`;
  setText(byId("headline"), headline);
  setText(byId("extent"), extent);
  byId("caveats").replaceChildren(
    ...troubles.map((text) => element("li", "fault", text)),
    ...notes.map((text) => element("li", "", text)),
  );
  document.title = `${headline} – autoalarm`;
}
