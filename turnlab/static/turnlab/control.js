// The control room. It asks for the session's state once a second, and redraws only what changed.
"use strict";

(() => {
  const root = document.getElementById("control");
  const element = (id) => document.getElementById(id);
  const AGENTS = { learner: "learner", turn_taker: "turn-taker", always_1: "always 1", always_2: "always 2" };
  const PLACES = {
    absent: "Has not opened the link",
    practice: "Practising",
    declined: "Declined consent",
    left_over: "Left without a group",
    gave_up: "Stopped waiting",
    dismissed: "Sent home",
    missed: "Dropped out",
    replaced: "Replaced by an agent",
  };
  let paused = false;
  let complaintUntil = 0;

  // Text is only ever appended as text, so a label cannot become markup.
  function make(tag, attributes = {}, ...children) {
    const node = document.createElement(tag);
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
    node.append(...children.filter((child) => child || child === 0));
    return node;
  }

  /** Bring `old` up to date in place: replacing a button would swallow a click, or the keyboard's focus. */
  function patch(old, wanted) {
    if (old.isEqualNode(wanted)) return;
    if (old.nodeName !== wanted.nodeName || !(old instanceof Element)) return old.replaceWith(wanted);
    for (const name of old.getAttributeNames()) if (!wanted.hasAttribute(name)) old.removeAttribute(name);
    for (const { name, value } of wanted.attributes) old.setAttribute(name, value);
    patchChildren(old, [...wanted.childNodes]);
  }

  function patchChildren(parent, wanted) {
    const old = [...parent.childNodes];
    wanted.forEach((node, k) => (old[k] ? patch(old[k], node) : parent.append(node)));
    for (const node of old.slice(wanted.length)) node.remove();
  }

  const duration = (seconds) => (seconds < 90 ? `${Math.round(seconds)} s` : `${Math.round(seconds / 60)} min`);
  const timeIn = (seconds) => new Date(Date.now() + 1000 * seconds).toLocaleTimeString([], { timeStyle: "short" });
  const seatName = (person) => person.label || `P${person.number}`;
  const button = (text, request, question = "") =>
    make("button", { type: "button", class: "act", "data-request": JSON.stringify(request), "data-question": question }, text);
  const strip = (classes, label) =>
    make("span", { class: "strip", role: "img", "aria-label": label }, ...classes.map((name) => make("i", { class: name })));

  function seatRow(seat, person, running) {
    const name = seat.agent ? "Agent" : seatName(person);
    const question = `Hand ${name}'s seat to an agent? ${name} keeps the points so far and cannot come back.`;
    return make("div", { class: "seat" },
      make("span", { title: name }, name),
      strip(seat.choices.map((choice) => `c${choice}`), `Last choices: ${seat.choices.slice(-10).join(" ")}`),
      seat.agent
        ? make("small", {}, AGENTS[seat.agent])
        : running && button("Replace", { action: "hand_over", person: person.number }, question));
  }

  function alarms(group, people) {
    if (!["playing", "paused"].includes(group.state)) return [];
    return group.seats.filter((seat) => !seat.agent).flatMap((seat) => {
      const person = people[seat.person - 1];
      if (!person.connected) return [`${seatName(person)} is disconnected`];
      if (seat.misses) return [`${seatName(person)} missed ${seat.misses} in a row`];
      return seat.late ? [`Waiting ${duration(group.waited)} for ${seatName(person)}`] : [];
    });
  }

  function verdict({ cooperation, onset }, running) {
    if (cooperation === "none") return make("span", { class: "verdict" }, `No lasting cooperation${running ? " so far" : ""}`);
    const what = cooperation === "alternating" ? "Taking turns" : "Cooperating";
    return make("span", { class: "verdict good" }, `${what} since round ${onset}`);
  }

  function card(group, status) {
    const running = ["playing", "paused"].includes(group.state);
    const name = `Group ${group.number}${status.stages > 1 ? `, part ${group.stage}` : ""}`;
    const trouble = alarms(group, status.people);
    const outlook = group.seconds_left === null
      ? { playing: "Starting", paused: "Paused", complete: "Complete", ended: "Ended early" }[group.state]
      : `${group.pace.toFixed(1)} s a round · ends ${timeIn(group.seconds_left)}`;
    const ending = `End the game of ${name.toLowerCase()} now? Its players are paid for the finished rounds.`;
    return make("section", { class: `group ${group.state}${trouble.length ? " trouble" : ""}`, "aria-label": name },
      make("div", { class: "line" },
        make("h3", {}, `${name} `, make("small", {}, group.treatment.replaceAll("+", ", "))),
        running && button(group.paused ? "Resume" : "Pause", { action: group.paused ? "resume" : "pause", group: group.index }),
        running && button("End", { action: "end", group: group.index }, ending)),
      make("div", { class: "line" }, make("span", {}, `${group.played} of ${group.rounds} rounds`), make("small", {}, outlook)),
      make("progress", { value: group.played, max: group.rounds, "aria-label": "Rounds played" }),
      ...group.seats.map((seat) => seatRow(seat, status.people[seat.person - 1], running)),
      make("div", { class: "seat" }, make("span"),
        strip(group.optimal.map((best) => (best ? "best" : "other")), `${group.optimal.filter(Boolean).length} recent rounds at the optimum`)),
      make("div", { class: "line" }, trouble.length ? make("span", { class: "alarm" }, trouble.join(" · ")) : verdict(group, running)));
  }

  function whereabouts(person) {
    if (person.state === "waiting") return `Waiting for a group for ${duration(person.waited)}`;
    if (person.state === "reading") return person.page === "Play" ? "Has yet to press Continue" : `On the page ${person.page}`;
    return person.came || person.state === "absent" ? PLACES[person.state] : "Did not come";
  }

  function personRow(person) {
    const name = seatName(person);
    const waiting = person.state === "waiting";
    const start = `Start ${name}'s game now, with agents in the empty seats? Planned partners who are not waiting yet lose their place.`;
    const dismiss = `Send ${name} home with the show-up fee and any points? Their planned partners are matched anew, or are left over.`;
    return make("tr", {},
      make("th", { scope: "row" }, name),
      make("td", {}, whereabouts(person), waiting && !person.connected && make("span", { class: "alarm" }, " · disconnected")),
      make("td", {},
        waiting && button("Start with agents", { action: "start_with_agents", person: person.number }, start),
        person.may_dismiss && button(person.came ? "Send home" : "Mark absent", { action: "dismiss", person: person.number }, dismiss)));
  }

  function draw(status) {
    const count = (...states) => status.people.filter((person) => states.includes(person.state)).length;
    const left = status.groups.map((group) => group.seconds_left).filter((seconds) => seconds !== null);
    const troubled = status.groups.filter((group) => alarms(group, status.people).length).length;
    paused = status.paused;
    element("summary").textContent = [
      paused && "PAUSED",
      `${count("playing")} of ${status.people.length} people playing, ${count("finished")} finished`,
      left.length && `last group ends about ${timeIn(Math.max(...left))}`,
      troubled && `${troubled} ${troubled === 1 ? "group needs" : "groups need"} attention`,
    ].filter(Boolean).join(" · ");
    element("pause-all").textContent = paused ? "Resume everyone" : "Pause everyone";
    patchChildren(element("groups"), status.groups.map((group) => card(group, status)));
    root.querySelector(".legend").hidden = !status.groups.length;
    const outside = status.people.filter((person) => !["playing", "finished"].includes(person.state));
    element("outside").hidden = !outside.length;
    patchChildren(element("outside").querySelector("tbody"), outside.map(personRow));
  }

  async function call(path, options) {
    const response = await fetch(root.dataset.base + path, { ...options, signal: AbortSignal.timeout(10000) }).catch(() => null);
    if (!response?.ok) throw new Error(response ? await response.text() : "The server is not answering. Retrying; nothing is lost.");
    return response.json();
  }

  function complain(message, seconds = 0) {
    if (!message && Date.now() < complaintUntil) return;
    complaintUntil = Date.now() + 1000 * seconds;
    Object.assign(element("trouble"), { textContent: message, hidden: !message });
  }

  const refresh = () => call("status").then((status) => { draw(status); complain(""); }).catch((error) => complain(error.message));

  async function act(request) {
    const options = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(request) };
    await call("action", options).catch((error) => complain(`That did not work: ${error.message}`, 6));
    await refresh();
  }

  root.addEventListener("click", ({ target }) => {
    if (!target.dataset.request) return;
    const request = JSON.parse(target.dataset.request);
    if (!target.dataset.question) return act(request);
    const dialog = element("confirm");
    element("question").textContent = target.dataset.question;
    element("yes").textContent = target.textContent;
    element("agent-choice").hidden = !["hand_over", "start_with_agents"].includes(request.action);
    dialog.returnValue = "";
    dialog.onclose = () => dialog.returnValue === "yes" && act({ ...request, agent: element("agent").value });
    dialog.showModal();
  });
  element("pause-all").addEventListener("click", () => act({ action: paused ? "resume" : "pause", group: null }));

  (async function watch() {
    await refresh();
    setTimeout(watch, 1000);
  })();
})();
