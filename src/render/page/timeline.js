// What was heard and when, as lanes over a common scale of time.
/* exported timelineChart */

const HOUR = 3600;
const DAY = 24 * HOUR;
const TICK_STEPS = [
  ...[1, 2, 5, 10, 15, 30].flatMap((step) => [step, 60 * step]),
  ...[1, 2, 3, 6, 12].map((hours) => hours * HOUR),
  ...[1, 2, 7, 14, 28].map((days) => days * DAY),
].sort((a, b) => a - b);
const TICK_PIXELS = 90;
/** A finger that lands this near an alarm means the alarm, however many messages are nearer. */
const REACH_PIXELS = 12;

/**
 * @param {number} utc
 * @param {number} step
 */
function utcTick(utc, step) {
  return utc % DAY === 0 ? date(utc) : timeOfDay(utc).slice(0, step < 60 ? 8 : 5);
}

/**
 * @param {Lane} lane
 * @param {(seconds: number) => number} share How far across a time lies.
 * @param {EventList} list
 */
function laneTrack({ heard, marks }, share, list) {
  const track = element("div", "track");
  /** @type {(className: string, from: number, to: number) => HTMLElement} */
  const bar = (className, from, to) => {
    const made = track.appendChild(element("div", className));
    made.style.left = `min(${percent(share(from))}, 100% - 5px)`;
    made.style.width = percent(share(to) - share(from));
    return made;
  };
  for (const [from, to] of heard) bar("heard", from, to);

  const shown = marks.filter(({ entry }) => entry.start !== undefined);
  for (const { entry, seconds } of shown) {
    const length = entry.end === undefined ? 0 : entry.end - (entry.start ?? 0);
    bar(`mark ${toneOf(entry)}`, seconds, seconds + length).title = titleOf(entry);
  }
  track.addEventListener("click", ({ clientX }) => {
    const { left, width } = track.getBoundingClientRect();
    /** @type {(mark: Lane["marks"][0]) => number} */
    const distance = ({ entry, seconds }) =>
      Math.abs(left + width * share(seconds) - clientX) -
      (toneOf(entry) === "alarm" ? REACH_PIXELS : 0);
    const [nearest] = [...shown].sort((a, b) => distance(a) - distance(b));
    if (nearest) list.reveal(nearest.entry);
  });
  return track;
}

/**
 * @param {Lane[]} lanes
 * @param {[number, number]} span
 * @param {boolean} isUtc Whether times are times of day.
 * @param {EventList} list
 */
function timelineChart(lanes, [from, end], isUtc, list) {
  const to = Math.max(end, from + 1);
  const chart = element("div", "chart");
  for (const lane of lanes) {
    const track = laneTrack(lane, (seconds) => (seconds - from) / (to - from), list);
    chart.append(element("h3", "", lane.name), track);
  }
  const finest = ((to - from) * TICK_PIXELS) / Math.max(byId("verdict").clientWidth, TICK_PIXELS);
  const step = TICK_STEPS.find((it) => it >= finest) ?? DAY * Math.ceil(finest / DAY);
  chart.append(scale(from, to, step, (it) => (isUtc ? utcTick(it, step) : clock(it))));
  return chart;
}
