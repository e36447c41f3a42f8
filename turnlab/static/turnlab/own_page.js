// For the pages of a researcher's own app. It keeps to a shadow root, so their names and styles stay theirs.
"use strict";

{
  const template = document.getElementById("turnlab-in-touch");
  const host = Object.assign(document.createElement("div"), { lang: template.lang, dir: template.dir });
  host.style.cssText = "max-width: 60rem; margin: auto; padding: 0 1rem";
  const root = host.attachShadow({ mode: "open" });
  root.append(template.content);
  document.body.append(host);

  const troubles = new Set();
  const setTrouble = (cause, present) => {
    troubles[present ? "add" : "delete"](cause);
    root.getElementById("reconnecting").hidden = troubles.size === 0;
  };
  const line = turnlabKeepInTouch(root, { ...template.dataset, setTrouble, goOn: () => location.reload() });
  root.getElementById("stop-yes").addEventListener("click", () => {
    root.getElementById("stop-dialog").close();
    line.ask("stop");
  });

  const probe = document.currentScript.src;
  function isReachable() {
    const attempt = new AbortController();
    setTimeout(() => attempt.abort(), 4000);
    return fetch(probe, { method: "HEAD", cache: "no-store", signal: attempt.signal }).then(({ ok }) => ok, () => false);
  }

  // Their form leaves in the ordinary way, but only just after the server has answered.
  let state = "";
  addEventListener("submit", async (event) => {
    const { target: form, submitter } = event;
    if (state === "reachable" || form.getAttribute("id") !== "form") return;
    event.preventDefault();
    event.stopImmediatePropagation();
    if (state) return;
    state = "asking";
    while (!(await isReachable())) {
      setTrouble("form", true);
      await new Promise((resume) => setTimeout(resume, 1000));
    }
    setTrouble("form", false);
    state = "reachable";
    try {
      form.requestSubmit(submitter);
    } finally {
      state = "";
    }
  }, true);
}
