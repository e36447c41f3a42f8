// Draws the play page from the server's view. It decides nothing.
"use strict";

const screenOf = (root) => {
  const setup = JSON.parse(root.dataset.setup);
  const element = (id) => document.getElementById(id);
  const buttons = [...root.querySelectorAll("[data-choice]")];
  const pair = setup.players === 2;
  let announced = {};

  const number = (value) => (typeof value === "number" ? formatNumber(value) : value);
  const say = (key, values = {}) => setup.texts[key].replace(/\{(\w+)\}/g, (all, name) => number(values[name]) ?? all);
  const name = (choice) => say(choice === 1 ? "choice.one" : "choice.two");
  const net = (result) => result.payoff - (result.charge ?? 0);

  function write(target, text) {
    if (target.textContent !== text) target.textContent = text;
  }

  function heading(view) {
    if (!view.round) return say("play.title");
    return say(view.stage === 0 ? "play.practice_round" : view.rounds ? "play.round" : "play.round_unknown", view);
  }

  function outcome(last) {
    const lines = [say(last.missed ? "play.result_missed" : "play.result", { round: last.round, own: name(last.choice) })];
    if (last.others_on_1 !== undefined) {
      const counts = { on_one: last.others_on_1, on_two: setup.players - 1 - last.others_on_1, one: name(1), two: name(2) };
      lines.push(pair ? say("play.other", { theirs: name(2 - last.others_on_1) }) : say("play.others", counts));
    }
    if (last.charge) {
      const values = { payoff: last.payoff, charge: Math.abs(last.charge) };
      lines.push(say(last.charge > 0 ? "play.charge" : "play.reward", values));
    }
    return lines.join("\n");
  }

  function lobby(view) {
    if (view.confirmed) return say("play.confirmed");
    if (view.sitting_out) return say("play.sitting_out", { match: view.match - 1 });
    if (view.match > 1) return say("play.lobby_match", view);
    if (view.returned) return say("play.returned");
    return say(setup.stage > 1 ? "play.lobby_merged" : "play.lobby");
  }

  function ending(view) {
    if (view.phase === "between") {
      const over = say(view.cause === "complete" ? "play.match_over" : "play.match_ended", view);
      return `${over}\n${say("play.match_points", { points: view.match_points })}\n${say(`play.next_${setup.rematching}`)}`;
    }
    if (view.cause === "complete") return say(view.stage === 0 ? "play.practice_over" : "play.complete");
    return say(`left.${view.cause}` in setup.texts ? `left.${view.cause}` : "play.ended");
  }

  function prompt(view, chosen) {
    if (view.phase === "lobby") return lobby(view);
    if (view.phase === "ready") return say("play.ready_question");
    if (view.phase === "paused") return say("play.paused");
    if (view.phase === "over" || view.phase === "between") return ending(view);
    if (chosen) return say(pair ? "play.wait_pair" : "play.wait", { own: name(chosen) });
    return (view.changed ? `${say("play.changed", { number: view.changed })} ` : "") + say("play.choose");
  }

  function drawResult({ last, briefing, phase }) {
    write(element("payoff"), last ? say("play.points", { points: formatNumber(net(last), true) }) : "");
    write(element("outcome"), last ? outcome(last) : briefing?.length === 0 ? say("play.first") : "");
    write(element("star"), last?.green ? say("play.green") : "");
    document.body.classList.toggle("green", Boolean(last?.green));
    element("result").hidden = ["over", "between"].includes(phase) && !last;
    element("result").classList.toggle("briefed", !last);
    // The server has escaped these sentences.
    element("briefing").innerHTML = (briefing ?? []).map((sentence) => `<p>${sentence}</p>`).join("");
    // Conditions that vary by group join the instructions, to be read again.
    if (briefing && element("briefed")) element("briefed").innerHTML = element("briefing").innerHTML;
  }

  function drawButtons(view, chosen, isArmed) {
    buttons.forEach((button, index) => {
      const advised = view.advice === index + 1;
      const price = () => say(view.charge > 0 ? "play.costs" : "play.earns", { points: Math.abs(view.charge) });
      const open = view.phase === "choose" && !chosen;
      // The moment after a missed deadline is long enough to be seen. The others would only flicker.
      button.setAttribute("aria-disabled", !open || Boolean(view.last?.missed && !isArmed(button)));
      button.toggleAttribute("data-armed", open && isArmed(button));
      button.setAttribute("aria-pressed", chosen === index + 1);
      button.classList.toggle("advised", advised);
      write(button.querySelector("em"), advised ? say("play.recommended") : view.charge ? price() : "");
    });
    const practised = view.phase === "over" && view.stage === 0 && view.cause === "complete";
    element("leave").hidden = !(view.phase === "lobby" && view.may_leave);
    element("ready").hidden = view.phase !== "ready";
    element("start").hidden = !practised && view.phase !== "between";
    element("lobby-notes").hidden = view.phase !== "lobby" || view.match > 1 || Boolean(view.confirmed);
    element("next").hidden = view.phase !== "over" || practised;
  }

  function drawTable({ table, changed }) {
    element("table").hidden = !table;
    element("table").classList.toggle("changed", Boolean(changed));
    for (const cell of table ? element("table").querySelectorAll("td[data-row]") : []) {
      write(cell, number(table[cell.dataset.row][cell.dataset.column]));
    }
  }

  function drawHistory(history) {
    element("history").hidden = !history;
    if (!history) return;
    const table = document.createElement("table");
    table.createCaption().textContent = say("play.history");
    const rows = [
      ["round", (result) => result.round],
      ["choice", (result) => result.choice],
      ["others", (result) => result.others_on_1],
      ["points", (result) => net(result)],
    ];
    for (const [key, value] of rows.filter(([, value]) => value(history[0]) !== undefined)) {
      const row = table.insertRow();
      const title = say(`play.history_${key}`, { one: name(1) });
      row.append(Object.assign(document.createElement("th"), { scope: "row", textContent: title }));
      for (const result of history) row.insertCell().textContent = number(value(result));
    }
    element("history").replaceChildren(table);
  }

  /** One sentence for a screen reader, whenever there is something new. */
  function announce(view, chosen) {
    const news = chosen ? ["prompt"] : ["outcome", "payoff", "star", "briefing", "match", "round", "prompt"];
    const parts = news.map((id) => element(id).textContent);
    if (view.advice && !chosen) parts.push(say("play.advice", { advice: name(view.advice) }));
    const agents = element("agents").textContent;
    if (announced.news === parts.join() && announced.agents === agents) return;
    const told = announced.agents === agents ? parts : [...parts, agents];
    announced = { news: parts.join(), agents };
    write(element("announcement"), told.filter(Boolean).map((part) => part.replace(/[^.…?\s]$/, "$&.")).join(" "));
  }

  /** `chosen` is the choice of the open round, even if the server has not confirmed it yet. */
  function draw(view, chosen, isArmed) {
    root.dataset.phase = view.phase === "choose" && chosen ? "wait" : view.phase;
    root.dataset.round = view.round ?? "";
    root.dataset.match = view.match ?? "";
    write(element("match"), view.match ? say("play.match", view) : "");
    write(element("round"), heading(view));
    write(element("total"), number(view.total));
    write(element("prompt"), prompt(view, chosen));
    write(element("agents"), view.agents ? say(pair ? "play.agent_pair" : "play.agents", view) : "");
    element("agents").hidden = !view.agents || view.phase === "between";
    element("progress").firstElementChild.style.width = view.rounds ? `${(100 * (view.last?.round ?? 0)) / view.rounds}%` : 0;
    if (view.phase === "over" && view.stage > 0 && setup.stopAfterGame) write(element("stop-terms"), setup.stopAfterGame);
    drawResult(view);
    drawButtons(view, chosen, isArmed);
    drawTable(view);
    drawHistory(view.history);
    announce(view, chosen);
  }

  function drawClock(view, seconds) {
    const long = view?.phase === "lobby" && seconds >= 60;
    const values = long ? { minutes: Math.floor(seconds / 60), seconds: seconds % 60 } : { seconds };
    write(element("clock"), seconds === null ? "" : say(long ? "play.minutes" : "play.seconds", values));
  }

  /** Says why a press did not count. With no reason, takes that away. */
  function ignore(reason, button, view) {
    write(element("ignored"), reason ? say(`play.ignored_${reason}`, { round: view.last?.round }) : "");
    if (reason && !matchMedia("(prefers-reduced-motion: reduce)").matches) {
      button.animate({ translate: ["0", "-5px", "5px", "0"] }, 160);
    }
  }

  const callText = setup.callBack && say("play.call");
  return { stage: setup.stage, callText, buttons, draw, drawClock, ignore };
};
