// Tells a press that was meant from the second half of a double click, double tap or held key.
"use strict";

const presses = (() => {
  const DOUBLE_MS = { pointer: 550, key: 350 }; // systems count clicks half a second apart as one double click
  const LONGEST_RUN_MS = 1000; // so that someone who keeps pressing gets through in the end
  const SAME_PLACE_PX = 30;
  let down = null; // the pointer or key that is on its way to a click
  let last = null;

  for (const type of ["pointerdown", "keydown"]) {
    addEventListener(type, (event) => { down = event; }, true);
  }

  /** What made this click or key event, and when it began. */
  function of(event, target) {
    const origin = event.type === "click" && down?.target.closest?.("button") === target ? down : event;
    const key = origin.type === "keydown" ? origin.code || origin.key : null;
    down = null;
    return { target, key, at: origin.timeStamp, x: event.clientX, y: event.clientY, held: origin.repeat, clicks: event.detail };
  }

  const endOfRun = () => Math.min(last.at + DOUBLE_MS[last.key ? "key" : "pointer"], last.runAt + LONGEST_RUN_MS);

  /** A new view can put another button under the pointer, or give it the focus, so the place and the key count too. */
  function isAlike(press) {
    if (press.key || last.key) return press.key === last.key;
    return press.target === last.target || (press.clicks > 0 && Math.hypot(press.x - last.x, press.y - last.y) < SAME_PLACE_PX);
  }

  /** Notes the press, and says whether it only repeats the one before. */
  function repeats(press) {
    if (press.held) return true;
    // The system knows of a double click that is set to be slow, or that began on the page before.
    const doubled = press.clicks === 2 && (!last || (isAlike(press) && press.at < last.runAt + LONGEST_RUN_MS));
    const repeated = doubled || Boolean(last && isAlike(press) && press.at < endOfRun());
    last = { ...press, runAt: repeated && last ? last.runAt : press.at };
    return repeated;
  }

  /** The button that a press of the same kind would not work on, and until when. */
  const resting = () => last && { target: last.target, until: endOfRun() };
  return { of, repeats, resting };
})();
