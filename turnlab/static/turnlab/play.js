// The play page's conversation with the server. A message is repeated until a view confirms it.
"use strict";

const RESEND_MS = 1000;
const ASK_MS = 4000; // how long the server may be silent before we ask, and then before we reconnect
const REACTION_MS = 100; // nobody answers faster to a round that opens unannounced
const UNANNOUNCED_MS = 500; // after a wait this long, a person cannot tell when the round will open
const LATE_MS = 800; // a press this soon after a missed deadline was meant for that round

const display = screenOf(document.getElementById("play"));
const [startButton, readyButton, leaveButton, nextButton] = ["start", "ready", "leave", "next"].map((id) => document.getElementById(id));
let view = null;
let unconfirmed = null; // the choice, or the wish to go on, that no view has answered yet
let opening = { at: 0, armedAt: 0, timed: false }; // of the round on the screen
let viewAt = 0;
let actedAt = -Infinity;
let sentAt = 0;
let heardAt = performance.now();
let owedSince = null; // when we sent the first message that has had no answer
let armTimer = null;

function send(message) {
  if (liveSocket.readyState !== WebSocket.OPEN) return;
  sentAt = performance.now();
  owedSince ??= sentAt;
  liveSend(message);
}

const ask = () => send({ type: "hello" });
const chosen = () => view.choice ?? unconfirmed?.choice;
const isSameRound = (a, b) => ["stage", "match", "round"].every((key) => a[key] === b[key]);
const sleptMs = () => Date.now() - performance.now(); // it jumps when the computer has been asleep

function act(message) {
  [unconfirmed, actedAt] = [message, performance.now()];
  display.ignore(null);
  callBack.hangUp();
  send(message);
  draw();
}

/** Why this press cannot be the choice of the open round, if it cannot. */
function objection(press) {
  let closed = null;
  if (view.phase === "paused") closed = "paused";
  else if (chosen()) closed = "chosen";
  else if (press.at < opening.armedAt) closed = view.last?.missed ? "late" : "early";
  const repeated = presses.repeats(press, Boolean(closed));
  return closed ?? (repeated ? "double" : null);
}

function choose(event, button) {
  if (!["choose", "wait", "paused"].includes(view?.phase)) return;
  const press = presses.of(event, button);
  const reason = objection(press);
  if (reason) {
    display.ignore(reason, button, view);
    return draw();
  }
  const timed = opening.timed && Math.abs(sleptMs() - opening.slept) < 1000;
  const ms = timed ? Math.round(press.at - opening.at) : null;
  act({ type: "choose", stage: view.stage, match: view.match, round: view.round, choice: Number(button.dataset.choice), ms });
}

/** A response time is kept only if this page has shown the round from its start, without a break. */
function open(message, now, troubled) {
  const sameRound = view && isSameRound(view, message);
  // A round that one's own press opens is expected, but a finger that hits both keys must not play it.
  let guard = now - actedAt > UNANNOUNCED_MS ? REACTION_MS : Math.max(0, actedAt + REACTION_MS - now);
  if (!view) guard = 0; // a page that has just loaded has no earlier round for a press to belong to
  else if (!sameRound && message.last?.missed) guard = Math.min(LATE_MS, (message.ms_left ?? Infinity) / 2);
  const fromStart = view ? !sameRound && !troubled : message.new;
  opening = { at: now, armedAt: now + guard, slept: sleptMs(), timed: Boolean(fromStart) && !document.hidden };
  display.ignore(null);
}

function receive(message) {
  const troubled = troubles.size > 0;
  heardAt = performance.now();
  owedSince = null;
  setTrouble("play", Boolean(message.retry));
  if (message.retry) return;
  if (message.stage > display.stage) return goOn(); // another tab has moved on
  if (message.ping) ask(); // from here, since a tab in the background has slow timers

  const before = view;
  const moved = !before || !isSameRound(before, message);
  if (moved || (before.phase === "paused" && message.phase !== "paused")) open(message, heardAt, troubled);
  if (moved || message.phase !== before.phase) unconfirmed = null;
  [view, viewAt] = [message, heardAt];
  draw();
  if (view.phase !== before?.phase) enter(before?.phase);
}

function enter(from) {
  if (view.phase !== "wait") display.ignore(null);
  document.querySelector("#play .buttons .primary:not([hidden])")?.focus();
  if (from === "ready") callBack.hangUp();
  const called = view.phase === "ready" || (["lobby", "between"].includes(from) && view.phase === "choose" && document.hidden);
  if (display.callText && called) callBack.call(display.callText);
}

function draw() {
  const now = performance.now();
  const resting = presses.resting();
  const armedAt = (button) => Math.max(opening.armedAt, button === resting?.target ? resting.until : 0);
  display.draw(view, chosen(), (button) => now >= armedAt(button));
  drawClock();
  clearTimeout(armTimer);
  const next = Math.min(...display.buttons.map(armedAt).filter((at) => at > now));
  if (next < Infinity) armTimer = setTimeout(draw, next - now + 1);
}

function drawClock() {
  const running = view?.ms_left !== undefined && !chosen() && troubles.size === 0;
  display.drawClock(view, running ? Math.max(0, Math.ceil((view.ms_left - performance.now() + viewAt) / 1000)) : null);
}

function keepInTouch() {
  const now = performance.now();
  drawClock();
  if (troubles.size > 0) opening.timed = false;
  if (liveSocket.readyState !== WebSocket.OPEN) {
    if (now - heardAt > RESEND_MS) setTrouble("play", true);
  } else if (owedSince !== null && now - owedSince > ASK_MS) {
    // A connection can die without closing.
    setTrouble("play", true);
    owedSince = null;
    liveSocket.reconnect();
  } else if (now - sentAt > RESEND_MS && (unconfirmed || !view || troubles.has("play"))) {
    unconfirmed ? send(unconfirmed) : ask();
  } else if (owedSince === null && now - Math.min(heardAt, sentAt) > ASK_MS && view?.phase !== "over") {
    ask();
  }
}

function greet() {
  owedSince = null;
  ask();
  if (unconfirmed) send(unconfirmed);
}

window.liveRecv = receive;
liveSocket.addEventListener("open", greet);
liveSocket.addEventListener("close", () => { opening.timed = false; });
if (liveSocket.readyState === WebSocket.OPEN) greet();
setInterval(keepInTouch, 250);
// Browsers do not freeze a background tab that holds a lock.
navigator.locks?.request("turnlab-play", { mode: "shared" }, () => new Promise(() => {})).catch(() => {});
document.addEventListener("visibilitychange", () => {
  opening.timed = false;
  if (document.hidden) return;
  if (view?.phase !== "ready") callBack.hangUp();
  ask();
});

for (const button of display.buttons) button.addEventListener("click", (event) => choose(event, button));
document.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.altKey || event.metaKey || document.querySelector("dialog[open]")) return;
  // By position too: a French keyboard has no unshifted digits.
  const digit = /^[12]$/.exec(event.key) ?? /^(?:Digit|Numpad)([12])$/.exec(event.code);
  if (digit) choose(event, display.buttons[digit.at(-1) - 1]);
});

function onPress(button, then) {
  button.addEventListener("click", (event) => {
    if (!presses.repeats(presses.of(event, button))) return then();
    event.preventDefault();
    display.ignore("double", button, view);
  });
}

onPress(startButton, () => act({ type: "start", match: view.stage === 0 ? undefined : view.match + 1 }));
onPress(readyButton, () => act({ type: "ready" }));
onPress(leaveButton, () => act({ type: "leave" }));
onPress(nextButton, () => {});
document.getElementById("sound").addEventListener("click", callBack.chime);
if (display.callText) for (const type of ["click", "keydown"]) addEventListener(type, callBack.prepare);
