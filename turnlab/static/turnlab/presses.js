// Tells a press that was meant from the second half of a double click, double tap or held key.
"use strict";

const presses = (() => {
  const DOUBLE_MS = 550; // systems count clicks half a second apart as one double click
  const RHYTHM_MS = 1000; // no slip lasts this long, so whoever still presses steadily means each press
  const QUICKEST_BEAT_MS = 300;
  const SAME_PLACE_PX = 30;
  let down = null; // the pointer or key that is on its way to a click
  let last = null;
  let pointedAt = [0, 0]; // the last two times that a pointer went down, anywhere

  for (const type of ["pointerdown", "keydown"]) {
    addEventListener(type, (event) => { down = event; }, true);
  }
  addEventListener("pointerdown", (event) => { pointedAt = [pointedAt[1], event.timeStamp]; }, true);

  /** What made this click or key event, and when it began. */
  function of(event, target) {
    const origin = event.type === "click" && down?.target.closest?.("button") === target ? down : event;
    const key = origin.type === "keydown" ? origin.code || origin.key : null;
    down = null;
    return { target, key, at: origin.timeStamp, x: event.clientX, y: event.clientY, held: origin.repeat, clicks: event.detail };
  }

  /** When a press like the last one counts again. Even someone who hammers gets through once a second. */
  function rested() {
    const inRhythm = Math.max(last.runAt + RHYTHM_MS, last.at + QUICKEST_BEAT_MS);
    return Math.min(last.at + DOUBLE_MS, inRhythm, last.countedAt + RHYTHM_MS);
  }

  /** A new view can put another button under the pointer, or give it the focus, so the place and the key count too. */
  function isAlike(press) {
    if (press.key || last.key) return press.key === last.key;
    return press.target === last.target || (press.clicks > 0 && Math.hypot(press.x - last.x, press.y - last.y) < SAME_PLACE_PX);
  }

  /** Notes the press, and says whether it only repeats the one before. One that is `inVain` sets no rhythm. */
  function repeats(press, inVain = false) {
    if (press.held) return true;
    const alike = Boolean(last) && isAlike(press);
    // The system knows of a double click that is set to be slow, or that began on another page or a dialog.
    const beganElsewhere = !last || last.at < pointedAt[0];
    const doubled = press.clicks === 2 && (beganElsewhere || (alike && press.at < last.runAt + RHYTHM_MS));
    const repeated = doubled || (alike && press.at < rested());
    const inRun = alike && !inVain && (repeated || press.at < last.at + DOUBLE_MS);
    last = { ...press, runAt: inRun ? last.runAt : press.at, countedAt: inRun && repeated ? last.countedAt : press.at };
    return repeated;
  }

  /** The button that a press of the same kind would not work on, and until when. */
  const resting = () => last && { target: last.target, until: rested() };
  return { of, repeats, resting };
})();
