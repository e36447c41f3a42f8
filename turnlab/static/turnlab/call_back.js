// Calls someone who waits in another tab back to the game, with the tab's title and a sound.
"use strict";

const callBack = (() => {
  const title = document.title;
  let audio = null;

  /** Browsers allow a sound only after a press, which for some must have been on this very page. */
  function prepare() {
    if (!window.AudioContext) return;
    audio ??= new AudioContext();
    audio.resume().catch(() => {});
  }

  function chime() {
    prepare();
    if (!audio) return;
    [660, 880, 660, 880].forEach((pitch, k) => {
      const [tone, volume] = [new OscillatorNode(audio, { frequency: pitch }), new GainNode(audio, { gain: 0.25 })];
      const start = audio.currentTime + 0.25 * k;
      volume.gain.setTargetAtTime(0, start + 0.1, 0.04);
      tone.connect(volume).connect(audio.destination);
      tone.start(start);
      tone.stop(start + 0.25);
    });
  }

  function call(text) {
    document.title = `🔔 ${text}`;
    chime();
  }

  const hangUp = () => { document.title = title; };
  return { prepare, chime, call, hangUp };
})();
