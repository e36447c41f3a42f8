// Keeps every page in touch: notices a silent network, shows what the experimenter says, and reports on the tab.
"use strict";

{
  const element = (id) => document.getElementById(id);
  const { step, advanceSocket } = document.body.dataset;
  const BEAT_MS = step === "play" ? 4000 : 2000; // a hall full of play pages must cost the server little
  const socket = makeReconnectingWebSocket(advanceSocket);
  const counts = step !== "pay";

  let heardAt = performance.now();
  let owedSince = null; // when we sent the first beat that has had no answer
  let active = false;
  let calling = false;
  let reloads = Number(counts && performance.getEntriesByType("navigation")[0]?.type === "reload");
  let hiddenMs = 0;
  let hiddenSince = document.hidden ? performance.now() : null;

  function beat() {
    if (socket.readyState !== WebSocket.OPEN) return;
    const now = performance.now();
    const message = { active, call: calling };
    active = false;
    if (hiddenSince !== null && now - hiddenSince > 60000) [hiddenMs, hiddenSince] = [hiddenMs + now - hiddenSince, now];
    // These add up on the server, so they are sent only once, and only over a line that has been working.
    if (owedSince === null) {
      if (reloads) [message.reloads, reloads] = [1, 0];
      if (counts && hiddenMs >= 500) [message.hidden, hiddenMs] = [hiddenMs / 1000, 0];
    }
    owedSince ??= now;
    socket.send(JSON.stringify(message));
  }

  const messages = (() => {
    const key = `turnlab read ${new URLSearchParams(advanceSocket.split("?")[1]).get("participant_code")}`;
    const box = element("messages");
    let [all, read] = [[], 0];
    const remembering = (use) => {
      try { use(sessionStorage); } catch { /* Without storage, a message shows again on the next page. */ }
    };
    remembering((storage) => { read = Number(storage.getItem(key)); });
    box.querySelector("button").addEventListener("click", () => {
      [read, box.hidden] = [all.length, true];
      remembering((storage) => storage.setItem(key, read));
    });
    return (texts) => {
      if (texts.length === all.length) return;
      all = texts;
      const lines = texts.slice(read).map((text) => Object.assign(document.createElement("p"), { dir: "auto", textContent: text }));
      box.querySelector("div").replaceChildren(...lines);
      box.hidden = lines.length === 0;
    };
  })();

  function hear(news) {
    if (news.auto_advanced) return goOn(true);
    if (!news.beat) return;
    [heardAt, owedSince] = [performance.now(), null];
    if (troubles.has("beat")) document.dispatchEvent(new Event("back-in-touch"));
    setTrouble("beat", false);
    // The play page shows by itself why it is over.
    if (news.left && !["play", "after", "pay"].includes(step)) return goOn(true);
    if (element("held")) [element("held").hidden, element("read").disabled] = [!news.held, news.held];
    if (element("call")) {
      calling &&= !news.calling;
      element("called").hidden = !news.calling;
    }
    messages(news.messages);
  }

  function keepInTouch() {
    const now = performance.now();
    if (socket.readyState !== WebSocket.OPEN) {
      if (now - heardAt > PATIENCE_MS) setTrouble("beat", true);
    } else if (owedSince !== null && now - owedSince > PATIENCE_MS) {
      // A connection can die without closing.
      setTrouble("beat", true);
      socket.reconnect();
    } else if (owedSince === null && now - heardAt >= BEAT_MS) {
      beat();
    }
  }

  socket.onmessage = (message) => hear(JSON.parse(message.data));
  socket.onopen = () => {
    owedSince = null;
    beat();
  };
  setInterval(keepInTouch, 250);

  for (const kind of ["pointerdown", "pointermove", "keydown", "scroll", "input"]) {
    addEventListener(kind, () => { active = true; }, { capture: true, passive: true });
  }
  function endAbsence() {
    if (hiddenSince !== null) [hiddenMs, hiddenSince] = [hiddenMs + performance.now() - hiddenSince, null];
    beat();
  }
  document.addEventListener("visibilitychange", () => {
    if (document.hidden) hiddenSince = performance.now();
    else endAbsence();
  });
  addEventListener("pagehide", () => hiddenSince !== null && endAbsence());
  element("call")?.addEventListener("click", () => {
    calling = true;
    beat();
  });
}
