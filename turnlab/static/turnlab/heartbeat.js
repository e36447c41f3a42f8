// Keeps every page in touch: notices a silent network, shows what the experimenter says, and reports on the tab.
"use strict";

function turnlabSocket(path) {
  const scheme = location.protocol === "https:" ? "wss" : "ws";
  return new ReconnectingWebSocket(`${scheme}://${location.host}${path}`, [], {
    minReconnectionDelay: 300 + Math.random() * 400,
    maxReconnectionDelay: 1500,
    connectionTimeout: 10000,
  });
}

/** `root` holds the elements of in_touch.html. */
function turnlabKeepInTouch(root, { step, advanceSocket, setTrouble, goOn }) {
  const element = (id) => root.getElementById(id);
  const SILENCE_MS = 4000;
  const BEAT_MS = 2000;
  const socket = turnlabSocket(advanceSocket);
  const counts = step !== "pay";

  let heardAt = performance.now();
  let owedSince = null; // when we sent the first beat that has had no answer
  let pauseMs = BEAT_MS;
  let inTouch = true;
  let active = true;
  const wishes = {}; // each is repeated until the server has granted it
  let reloads = Number(counts && performance.getEntriesByType("navigation")[0]?.type === "reload");
  let hiddenMs = 0;
  let hiddenSince = document.hidden ? performance.now() : null;

  function beat() {
    if (socket.readyState !== WebSocket.OPEN) return;
    const now = performance.now();
    const message = { active, ...wishes };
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

  function setInTouch(state) {
    inTouch = state;
    setTrouble("beat", !state);
  }

  function ask(wish) {
    wishes[wish] = true;
    beat();
  }

  function hear(news) {
    if (news.auto_advanced) return goOn(true);
    if (!news.beat) return;
    [heardAt, owedSince] = [performance.now(), null];
    if (step === "play") pauseMs = Math.max(BEAT_MS, news.play_pause_ms);
    if (!inTouch) document.dispatchEvent(new Event("back-in-touch"));
    setInTouch(true);
    if (news.left && ["consent", "before", "instructions", "quiz"].includes(step)) return goOn(true);
    if (element("held")) [element("held").hidden, element("read").disabled] = [!news.held, news.held];
    if (element("call")) {
      if (news.calling) delete wishes.call;
      element("called").hidden = !news.calling;
    }
    messages(news.messages);
  }

  function keepInTouch() {
    const now = performance.now();
    if (socket.readyState !== WebSocket.OPEN) {
      if (now - heardAt > SILENCE_MS) setInTouch(false);
    } else if (owedSince !== null && now - owedSince > SILENCE_MS) {
      // A connection can die without closing.
      setInTouch(false);
      socket.reconnect();
    } else if (owedSince === null && now - heardAt >= pauseMs) {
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
  element("call")?.addEventListener("click", () => ask("call"));

  const dialog = element("stop-dialog");
  if (dialog) {
    const yes = element("stop-yes");
    let arming;
    element("stop").addEventListener("click", () => {
      dialog.showModal();
      // Not at once, or a double click could land on it.
      arming = setTimeout(() => { yes.disabled = false; }, 500);
    });
    element("stop-no").addEventListener("click", () => dialog.close());
    dialog.addEventListener("close", () => {
      clearTimeout(arming);
      yes.disabled = true;
    });
  }
  return { ask };
}
