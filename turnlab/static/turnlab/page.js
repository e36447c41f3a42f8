// What every participant page needs: a banner for trouble, and a form that is never sent into an outage.
"use strict";

const PATIENCE_MS = 4000; // how long the server may be silent before the banner shows

// oTree's live.js calls this. oTree's own version waits up to ten seconds between attempts.
const makeReconnectingWebSocket = turnlabSocket;

const troubles = new Set();

/** The banner shows while any cause lasts. */
function setTrouble(cause, present) {
  troubles[present ? "add" : "delete"](cause);
  document.getElementById("reconnecting").hidden = troubles.size === 0;
}

/** As the server writes numbers: in the language's way, unless the wording names a decimal mark. */
const formatNumber = (() => {
  const { locale, decimal } = document.body.dataset;
  const options = { maximumFractionDigits: 8, numberingSystem: "latn", useGrouping: !decimal };
  const [bare, withSign] = ["auto", "exceptZero"].map(
    (signDisplay) => new Intl.NumberFormat(decimal ? "en" : [locale, "en"], { ...options, signDisplay }),
  );
  return (value, signed = false) => {
    const text = (signed ? withSign : bare).format(value + 0);
    const marked = decimal ? text.replace(".", decimal) : text;
    return document.dir === "rtl" ? `\u2066${marked}\u2069` : marked;
  };
})();

/** Ask for this page until the server answers. A browser's own error page would be a dead end. */
async function reach(options) {
  const slow = setTimeout(() => setTrouble("form", true), PATIENCE_MS);
  // Each attempt waits longer, so that a server that is only slow is not swamped.
  for (let patience = 2 * PATIENCE_MS; ; patience = Math.min(1.5 * patience, 30000)) {
    const attempt = new AbortController();
    const giveUp = () => attempt.abort();
    const timer = setTimeout(giveUp, patience);
    document.addEventListener("back-in-touch", giveUp, { once: true });
    try {
      const response = await fetch(location.href, { ...options, redirect: "manual", signal: attempt.signal });
      const html = await response.text();
      if (![502, 503, 504].includes(response.status)) {
        clearTimeout(slow);
        setTrouble("form", false);
        return { status: response.status, html };
      }
    } catch {
      // The network failed, or was silent for too long.
    } finally {
      clearTimeout(timer);
      document.removeEventListener("back-in-touch", giveUp);
    }
    setTrouble("form", true);
    await new Promise((resume) => setTimeout(resume, 700 + Math.random() * 600));
  }
}

let leaving = false;

/** Load the page on which the person belongs now. `reachable` says that the server has just answered. */
async function goOn(reachable = false) {
  if (leaving) return;
  leaving = true;
  for (let patience = 2 * PATIENCE_MS; ; patience *= 1.5, reachable = false) {
    if (!reachable) await reach({ method: "GET" });
    location.replace(location.pathname);
    // This page lives on for as long as the next has not begun to arrive.
    await new Promise((resume) => setTimeout(resume, PATIENCE_MS));
    setTrouble("form", true);
    await new Promise((resume) => setTimeout(resume, patience - PATIENCE_MS));
    window.stop();
  }
}

{
  const form = document.getElementById("form");
  const dialog = document.getElementById("stop-dialog");
  let sending = false;

  function showProblem() {
    const first = document.querySelector(".wrong");
    (first?.querySelector(":checked") ?? first?.querySelector("input, textarea"))?.focus();
  }

  async function send(submitter) {
    const fields = new URLSearchParams(new FormData(form));
    if (submitter?.name) fields.append(submitter.name, submitter.value);
    sending = true;
    form.setAttribute("aria-busy", "true");
    const { status, html } = await reach({ method: "POST", body: fields });
    if (status === 0) return goOn(true); // a redirect
    const again = new DOMParser().parseFromString(html, "text/html");
    if (status !== 200 || again.body.dataset.step !== document.body.dataset.step) {
      // The server has something else to say, which no retry would change.
      const { name, value } = submitter ?? {};
      if (name) form.append(Object.assign(document.createElement("input"), { type: "hidden", name, value }));
      return HTMLFormElement.prototype.submit.call(form);
    }
    form.replaceChildren(...again.getElementById("form").childNodes);
    history.replaceState(null, ""); // it is a new page, for whatever watches the history
    form.removeAttribute("aria-busy");
    showProblem();
    sending = false;
  }

  // A doubled click or Enter would count as another attempt at the quiz, or skip the page that has just come.
  let sentAt = 0;
  const justSent = (event) => event.timeStamp - sentAt < 1000;
  form.addEventListener("click", (event) => {
    if (event.detail > 1 && justSent(event) && event.target.closest("button")?.type === "submit") event.preventDefault();
  });
  form.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && event.target.matches("input") && (event.repeat || (sentAt && justSent(event)))) event.preventDefault();
  });
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    dialog?.close();
    if (sending || leaving) return;
    sentAt = event.timeStamp;
    send(event.submitter);
  });

  // Some browsers keep a page for Back whatever its headers say.
  addEventListener("pageshow", (event) => event.persisted && location.reload());
  showProblem();
  turnlabKeepInTouch(document, { ...document.body.dataset, setTrouble, goOn });
}
