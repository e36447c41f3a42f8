// What every participant page needs: follow the experimenter's "Advance", and never submit into an outage.
"use strict";

// oTree's live.js calls this. oTree's own version waits up to ten seconds between attempts.
function makeReconnectingWebSocket(path) {
  const scheme = location.protocol === "https:" ? "wss" : "ws";
  return new ReconnectingWebSocket(`${scheme}://${location.host}${path}`, [], {
    minReconnectionDelay: 300 + Math.random() * 400,
    maxReconnectionDelay: 1500,
    connectionTimeout: 10000,
  });
}

const troubles = new Set();

/** The banner shows while any cause lasts. */
function setTrouble(cause, present) {
  troubles[present ? "add" : "delete"](cause);
  document.getElementById("reconnecting").hidden = troubles.size === 0;
}

{
  const form = document.getElementById("form");
  const socket = makeReconnectingWebSocket(document.body.dataset.advanceSocket);
  let down = false;
  let held = null;
  let sentAt = -Infinity;

  socket.onmessage = (message) => {
    if (JSON.parse(message.data).auto_advanced) location.replace(location.href);
  };
  socket.onclose = () => { down = true; };
  socket.onopen = () => {
    down = false;
    setTrouble("form", false);
    if (held) form.requestSubmit(held.submitter);
  };
  form.addEventListener("submit", (event) => {
    held = down ? event : null;
    // A double click would count as two attempts at the quiz.
    if (down || event.timeStamp - sentAt < 2000) event.preventDefault();
    else sentAt = event.timeStamp;
    setTrouble("form", down);
  });
  document.querySelector(".wrong input:checked, .wrong:not(:has(:checked)) input")?.focus();
}
