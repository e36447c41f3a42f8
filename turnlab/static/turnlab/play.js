// The play page's conversation with the server. A choice is repeated until a view confirms it.
"use strict";

const RESEND_MS = 1000;
const ASK_MS = 4000; // how long the server may be silent before we ask, and then before we reconnect
const DOUBLE_CLICK_MS = 250;

const display = screenOf(document.getElementById("play"));
let view = null;
let unconfirmed = null;
let shownAt = 0;
let viewAt = 0;
let actedAt = 0;
let sentAt = 0;
let heardAt = 0;
let owedSince = null; // when we sent the first message that has had no answer
let starting = false;

function send(message) {
  if (liveSocket.readyState !== WebSocket.OPEN) return;
  sentAt = performance.now();
  owedSince ??= sentAt;
  liveSend(message);
}

const ask = () => send({ type: starting ? "start" : "hello" });
const chosen = () => view.choice ?? unconfirmed?.choice;

function choose(choice) {
  if (view?.phase !== "choose" || unconfirmed) return;
  actedAt = performance.now();
  unconfirmed = { type: "choose", stage: view.stage, round: view.round, choice, ms: Math.round(actedAt - shownAt) };
  send(unconfirmed);
  display.draw(view, chosen());
}

function receive(message) {
  heardAt = performance.now();
  owedSince = null;
  setTrouble("play", Boolean(message.retry));
  if (message.retry) return;
  if (message.stage > display.stage) return location.replace(location.href); // another tab has moved on

  const sameRound = view && view.stage === message.stage && view.round === message.round;
  const wasOver = view?.phase === "over";
  if (!sameRound || view.phase === "paused") shownAt = heardAt;
  if (!sameRound || message.phase !== "choose") unconfirmed = null;
  if (message.stage !== 0) starting = false;
  [view, viewAt] = [message, heardAt];
  display.draw(view, chosen());
  drawClock();
  if (view.phase === "over" && !wasOver) document.querySelector("#next:not([hidden]), #start:not([hidden])").focus();
}

function drawClock() {
  const running = view?.ms_left !== undefined && !chosen() && troubles.size === 0;
  display.drawClock(running ? Math.max(0, Math.ceil((view.ms_left - performance.now() + viewAt) / 1000)) : null);
}

function keepInTouch() {
  const now = performance.now();
  drawClock();
  if (liveSocket.readyState !== WebSocket.OPEN) {
    if (now - heardAt > RESEND_MS) setTrouble("play", true);
  } else if (owedSince !== null && now - owedSince > ASK_MS) {
    // A connection can die without closing.
    setTrouble("play", true);
    owedSince = null;
    liveSocket.reconnect();
  } else if (now - sentAt > RESEND_MS && (unconfirmed || starting || !view || troubles.has("play"))) {
    unconfirmed ? send(unconfirmed) : ask();
  } else if (owedSince === null && now - heardAt > ASK_MS && view?.phase !== "over") {
    ask();
  }
}

function greet() {
  owedSince = null;
  ask();
  if (unconfirmed) send(unconfirmed);
}

heardAt = performance.now();
window.liveRecv = receive;
liveSocket.addEventListener("open", greet);
if (liveSocket.readyState === WebSocket.OPEN) greet();
setInterval(keepInTouch, 250);

/** A new view can arrive between the halves of a double click, and put another button under the pointer. */
function onClick(button, act) {
  button.addEventListener("click", (event) => {
    if (event.detail < 2 || performance.now() - actedAt > DOUBLE_CLICK_MS) act();
  });
}

for (const button of display.buttons) onClick(button, () => choose(Number(button.dataset.choice)));
document.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.altKey || event.metaKey) return;
  // By position too: a French keyboard has no unshifted digits.
  const digit = /^[12]$/.exec(event.key) ?? /^(?:Digit|Numpad)([12])$/.exec(event.code);
  if (event.repeat && event.key === "Enter") event.preventDefault();
  if (digit && !event.repeat) choose(Number(digit.at(-1)));
});
onClick(document.getElementById("start"), () => {
  [starting, actedAt] = [true, performance.now()];
  ask();
});
onClick(document.getElementById("leave"), () => send({ type: "leave" }));
