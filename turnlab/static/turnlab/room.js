// Shows a seat as present in its room, and opens the seat's link when the room has a new session.
"use strict";

{
  const { socket: path, news, session, seat } = document.currentScript.dataset;
  const note = document.getElementById("next-session"); // only on the page with the pay
  // Someone who gets to their pay after the next session has begun needs time to read it.
  const PAY_SECONDS = 5, LATE_PAY_SECONDS = 20, ASK_SECONDS = 3;
  let needed = null, shown = 0, ticks = 0, isNew = false, leaving = false;

  async function ask() {
    try {
      const answer = await fetch(news, { signal: AbortSignal.timeout(5000) });
      const now = (await answer.json()).session;
      isNew = Boolean(now) && now !== session;
    } catch {
      isNew = false; // never leave for a server that does not answer
      return;
    }
    needed ??= note ? (isNew ? LATE_PAY_SECONDS : PAY_SECONDS) : 0;
    if (note) note.hidden = !isNew;
    if (isNew && shown >= needed && !leaving) {
      leaving = true;
      setTimeout(() => { leaving = false; }, 10000);
      if (seat) location.replace(seat);
      else location.reload();
    }
  }

  function connect() {
    const socket = new WebSocket(`${location.protocol === "https:" ? "wss" : "ws"}://${location.host}${path}`);
    socket.onmessage = ask;
    socket.onclose = () => setTimeout(connect, 1000 + Math.random() * 1000);
  }

  setInterval(() => {
    if (!document.hidden) shown += 1;
    if (++ticks % ASK_SECONDS === 0 || isNew) ask();
  }, 1000);
  connect();
  ask();
}
