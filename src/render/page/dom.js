// Builds the page. Text only ever becomes text nodes, never markup.
/* exported byId, element, setText, percent, scale, pageData */

/**
 * @param {string} id
 * @returns {HTMLElement}
 */
function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** @returns {unknown} What the program wrote into the page. */
function pageData() {
  return JSON.parse(byId("data").textContent ?? "");
}

/**
 * A direction override in a file's name would reverse the words around it.
 * @param {string} text
 */
function withoutOverrides(text) {
  return text.replace(/[\u202a-\u202e\u2066-\u2069]/g, "\ufffd");
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} className
 * @param {...(Node | string)} children
 */
function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children.map((it) => (typeof it === "string" ? withoutOverrides(it) : it)));
  return made;
}

/**
 * Leaves unchanged text alone, so that a screen reader does not repeat it.
 * @param {HTMLElement} target
 * @param {string} text
 */
function setText(target, text) {
  const shown = withoutOverrides(text);
  if (target.textContent !== shown) target.textContent = shown;
}

/** @param {number} share */
function percent(share) {
  return `${100 * share}%`;
}

/**
 * A row of labels at the multiples of `step`, but for any that would hang over an end.
 * @param {number} from
 * @param {number} to
 * @param {number} step
 * @param {(value: number) => string} label
 */
function scale(from, to, step, label) {
  const row = element("div", "scale");
  for (let value = Math.ceil(from / step) * step; value < to; value += step) {
    const share = (value - from) / (to - from);
    if (share < 0.03 || share > 0.97) continue;
    row.appendChild(element("span", "", label(value))).style.left = percent(share);
  }
  return row;
}
