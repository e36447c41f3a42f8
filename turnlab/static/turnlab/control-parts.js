// The control room's parts, each drawn from the session's state. A button carries its request and its question.
"use strict";

const AGENTS = {
  learner: ["learner", "The paper's learning model"],
  convention: ["convention", "The convention model, which takes turns as people do"],
  turn_taker: ["turn-taker", "A patient turn-taker"],
  always_1: ["always 1", "Always choice 1"],
  always_2: ["always 2", "Always choice 2"],
};
const PLACES = { absent: "Has not opened the link", practice: "Practising", between: "Has yet to go on to the next match" };

const duration = (seconds) => (seconds < 90 ? `${Math.round(seconds)} s` : `${Math.round(seconds / 60)} min`);
const timeIn = (seconds) => new Date(Date.now() + 1000 * seconds).toLocaleTimeString([], { timeStyle: "short" });
const seatName = (person) => person.label || `P${person.number}`;
const isRunning = (group) => ["playing", "paused"].includes(group.state);
const button = (text, request, question = "", style = "act") =>
  make("button", { type: "button", class: style, "data-request": JSON.stringify(request), "data-question": question }, text);
const strip = (classes, label) =>
  make("span", { class: "strip", role: "img", "aria-label": label }, ...classes.map((name) => make("i", { class: name })));

function seatNames(people) {
  const names = people.map(seatName);
  if (names.length > 13) names.splice(12, Infinity, `${names.length - 12} more`);
  return new Intl.ListFormat("en-GB").format(names);
}

const peopleOf = (group, status) => group.seats.filter((seat) => !seat.agent).map((seat) => status.byNumber[seat.person]);

function replaceButton(person, alone) {
  const name = seatName(person);
  const question = `Hand ${name}'s seat to an agent? ${name} keeps the points so far and cannot come back.`;
  return button("Replace", { action: "hand_over", person: person.number }, question + (alone ? " No other person is left, so the game ends." : ""));
}

function seatRow(seat, group, status) {
  const person = status.byNumber[seat.person];
  const name = seat.agent ? "Agent" : seatName(person);
  return make("div", { class: "seat" },
    make("span", { title: name }, name),
    strip(seat.choices.map((choice) => `c${choice}`), `Last choices: ${seat.choices.slice(-10).join(" ")}`),
    seat.agent
      ? make("small", {}, AGENTS[seat.agent][0])
      : isRunning(group) && status.agents && replaceButton(person, peopleOf(group, status).length === 1));
}

function alarms(group, status) {
  if (!isRunning(group)) return [];
  return group.seats.filter((seat) => !seat.agent).flatMap((seat) => {
    const person = status.byNumber[seat.person];
    if (!person.connected) return [`${seatName(person)} is disconnected`];
    if (seat.misses) return [`${seatName(person)} missed ${seat.misses} in a row`];
    return seat.late ? [`Waiting ${duration(group.waited)} for ${seatName(person)}`] : [];
  });
}

function verdict({ cooperation, onset, too_short }, running) {
  if (too_short) return make("span", { class: "verdict" }, running ? "Too early to tell" : "Too short to tell");
  if (cooperation === "none") return make("span", { class: "verdict" }, `No lasting cooperation${running ? " so far" : ""}`);
  const what = cooperation === "alternating" ? "Taking turns" : "Cooperating";
  return make("span", { class: "verdict good" }, `${what} since round ${onset}`);
}

function card(group, status) {
  const running = isRunning(group);
  const name = `Group ${group.number}${status.stages > 1 ? `, part ${group.stage}` : ""}`;
  const trouble = alarms(group, status);
  const outlook = group.seconds_left === null
    ? { playing: "Starting", paused: "Paused", complete: "Complete", ended: "Ended early" }[group.state]
    : `${group.pace.toFixed(1)} s a round · ends ${timeIn(group.seconds_left)}`;
  const match = status.matches > 1 ? `Match ${group.match} of ${status.matches}: ` : "";
  const ending = `End the ${match ? "match" : "game"} of ${seatNames(peopleOf(group, status))} now? They are paid for the finished rounds.`;
  return make("section", { class: `group ${group.state}${trouble.length ? " trouble" : ""}`, "aria-label": name },
    make("div", { class: "line" },
      make("h3", {}, `${name} `, make("small", {}, group.treatment.replaceAll("+", ", "))),
      running && button(group.paused ? "Resume" : "Pause", { action: group.paused ? "resume" : "pause", group: group.index }),
      running && button("End", { action: "end", group: group.index }, ending)),
    make("div", { class: "line" }, make("span", {}, `${match}${group.played} of ${group.rounds} rounds`), make("small", {}, outlook)),
    make("progress", { value: group.played, max: group.rounds, "aria-label": "Rounds played" }),
    ...group.seats.map((seat) => seatRow(seat, group, status)),
    make("div", { class: "seat" }, make("span"),
      strip(group.optimal.map((best) => (best ? "best" : "other")), `${group.optimal.filter(Boolean).length} recent rounds at the optimum`)),
    make("div", { class: "line" }, trouble.length ? make("span", { class: "alarm" }, trouble.join(" · ")) : verdict(group, running)));
}

function whereabouts(person, status) {
  if (person.state === "waiting") return `Waiting for a group for ${duration(person.waited)}`;
  if (person.state !== "reading") return PLACES[person.state] ?? (person.came ? person.outcome : "Did not come");
  if (person.page === "Instructions" && status.held) return "Held at the instructions";
  return person.page === "Play" ? "Has yet to press Continue" : `On the page ${person.page}`;
}

function personRow(person, status) {
  const name = seatName(person);
  const waiting = person.state === "waiting";
  const partners = person.partners.map((number) => status.byNumber[number]);
  const late = partners.filter((partner) => partner.state !== "waiting");
  const start = `Start ${name}'s game now, with agents in the empty seats?${late.length ? ` This takes the place of ${seatNames(late)}.` : ""}`;
  const going = person.came ? `Send ${name} home with ${status.sent_home_with}?` : `Mark ${name} as absent? Nobody can take that seat afterwards.`;
  const dismiss = going + (partners.length ? ` Then ${seatNames(partners)} will be matched anew, or sent home if no other group is possible.` : "");
  const errors = person.quiz_errors ? `, ${person.quiz_errors} failed attempts` : "";
  return make("tr", {},
    make("th", { scope: "row" }, name),
    make("td", {}, whereabouts(person, status),
      person.stuck && make("span", { class: "alarm" }, ` · stuck${errors}`),
      (waiting || person.state === "between") && !person.connected && make("span", { class: "alarm" }, " · disconnected")),
    make("td", {},
      status.agents && waiting && !person.gathered && button("Start with agents", { action: "start_with_agents", person: person.number }, start),
      status.agents && person.may_dismiss && person.gathered && replaceButton(person),
      person.may_dismiss && button(person.came ? "Send home" : "Mark absent", { action: "dismiss", person: person.number }, dismiss)));
}

function callRow(person) {
  const name = seatName(person);
  return make("p", { class: "alert alert-warning line" },
    make("strong", {}, `${name} has been calling for help for ${duration(person.calling)}.`),
    button("Reply", { action: "say", person: person.number }, "Send a message. It is logged with the session."),
    button("Done", { action: "helped", person: person.number }));
}

function steering(status) {
  const style = "btn btn-outline-dark btn-sm";
  const unfinished = status.people.filter((person) => !person.outcome);
  const present = unfinished.filter((person) => person.came);
  const reading = status.intro && unfinished.some((person) => ["absent", "reading"].includes(person.state));
  const ending = `End the whole session now${present.length ? ` for ${seatNames(present)}` : ""}? Games stop, and their players are paid for the finished rounds. `
    + "Whoever has a game ahead is sent home, and nobody else can join.";
  const open = unfinished.length || status.completed[0] < status.completed[1];
  // Each button keeps its place, so that none slides under the pointer.
  const shown = (node, applies) => Object.assign(node, { disabled: !applies });
  return [
    shown(button(status.paused ? "Resume everyone" : "Pause everyone", { action: status.paused ? "resume" : "pause", group: null }, "", style), open || status.paused),
    status.intro && shown(button(status.held ? "Let everyone go on" : "Hold at instructions", { action: status.held ? "release" : "hold" }, "", status.held ? "btn btn-warning btn-sm" : style), reading || status.held),
    button("Message", { action: "say", person: null }, "Send a message. It is logged with the session.", style),
    shown(button("End session", { action: "end_session" }, ending, style), open),
  ].filter(Boolean);
}

function funnelRows(funnel) {
  const rows = Object.entries(funnel).map(([treatment, counts]) => [treatment.replaceAll("+", ", ") || "Not yet assigned", counts]);
  if (rows.length > 1) rows.push(["All", rows[0][1].map((_, step) => rows.reduce((sum, [, counts]) => sum + counts[step], 0))]);
  return rows.map(([name, counts]) => make("tr", {}, make("th", { scope: "row" }, name), ...counts.map((count) => make("td", {}, count))));
}
