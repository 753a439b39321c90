// An event's spectrogram, and its sound.
/* exported excerptPlayer, clipPlayer */

/** @param {string} address */
function audioPlayer(address) {
  const audio = element("audio", "");
  Object.assign(audio, { controls: true, preload: "metadata", src: address });
  audio.addEventListener("play", () => {
    for (const other of document.querySelectorAll("audio")) {
      if (other !== audio) other.pause();
    }
  });
  return audio;
}

/**
 * @param {Excerpt} excerpt
 * @param {Setup} setup
 */
function excerptPlayer({ name, lead, seconds }, setup) {
  const address = `${setup.excerpt_folder}/${name}`;
  const audio = audioPlayer(`${address}.wav`);
  const image = element("img", "");
  Object.assign(image, { alt: "Spectrogram", src: `${address}.png` });
  const playhead = element("div", "playhead");
  playhead.hidden = true;
  const picture = element("div", "spectrogram", image, playhead);
  for (let hz = 1000; hz < setup.top_hz; hz += 1000) {
    const label = picture.appendChild(element("span", "", `${hz / 1000} kHz`));
    label.style.bottom = percent(hz / setup.top_hz);
  }
  audio.addEventListener("timeupdate", () => {
    playhead.hidden = false;
    playhead.style.left = percent(audio.currentTime / seconds);
  });
  picture.addEventListener("click", ({ clientX }) => {
    const { left, width } = picture.getBoundingClientRect();
    audio.currentTime = (seconds * (clientX - left)) / width;
    // Pausing before the sound has loaded rejects this, and is no failure.
    audio.play().catch(() => {});
  });

  const step = [1, 2, 5, 10, 20].find((it) => seconds / it < 8) ?? 30;
  const times = scale(0, seconds, step, (it) => `${it} s`);
  const figure = element("figure", "", picture, times, audio);
  if (lead < 0) figure.append(element("figcaption", "", `Its first ${clock(-lead)} was not kept.`));
  return figure;
}

/** @param {Entry} entry */
function clipPlayer(entry) {
  const caption = element("figcaption", "", "The whole clip so far, with what followed");
  return element("figure", "", caption, audioPlayer(`clips/${entry.key}.wav`));
}
