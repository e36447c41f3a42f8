// Draws the play page from the server's view. It decides nothing.
"use strict";

const screenOf = (root) => {
  const setup = JSON.parse(root.dataset.setup);
  const element = (id) => document.getElementById(id);
  const buttons = [...root.querySelectorAll("[data-choice]")];
  const pair = setup.players === 2;
  let announced = "";

  const number = (value) => String(Number(value.toFixed(8))).replace(".", setup.decimal);
  const signed = (value) => (value > 0 ? "+" : "") + number(value);
  const say = (key, values = {}) =>
    setup.texts[key].replaceAll("**", "").replace(/\{(\w+)\}/g, (all, name) => values[name] ?? all);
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
      const values = { payoff: number(last.payoff), charge: number(Math.abs(last.charge)) };
      lines.push(say(last.charge > 0 ? "play.charge" : "play.reward", values));
    }
    return lines.join("\n");
  }

  function prompt(view, chosen) {
    if (view.phase === "lobby") return `${say(setup.stage > 1 ? "play.lobby_merged" : "play.lobby")} ${setup.lobbyLimit}`;
    if (view.phase === "paused") return say("play.paused");
    if (view.phase === "over") {
      if (view.cause === "complete") return say(view.stage === 0 ? "play.practice_over" : "play.complete");
      return say(`left.${view.cause}` in setup.texts ? `left.${view.cause}` : "play.ended");
    }
    if (chosen) return say(pair ? "play.wait_pair" : "play.wait", { own: name(chosen) });
    return (view.changed ? `${say("play.changed", { number: view.changed })} ` : "") + say("play.choose");
  }

  function drawResult({ last, briefing, phase }) {
    write(element("payoff"), last ? say("play.points", { points: signed(net(last)) }) : "");
    write(element("outcome"), last ? outcome(last) : briefing?.length === 0 ? say("play.first") : "");
    write(element("star"), last?.green ? say("play.green") : "");
    document.body.classList.toggle("green", Boolean(last?.green));
    element("result").hidden = phase === "over" && !last;
    element("result").classList.toggle("briefed", !last);
    // The server has escaped these sentences.
    element("briefing").innerHTML = (briefing ?? []).map((sentence) => `<p>${sentence}</p>`).join("");
    // Conditions that vary by group join the instructions, to be read again.
    if (briefing && element("briefed")) element("briefed").innerHTML = element("briefing").innerHTML;
  }

  function drawButtons(view, chosen) {
    buttons.forEach((button, index) => {
      const advised = view.advice === index + 1;
      const price = () => say(view.charge > 0 ? "play.costs" : "play.earns", { points: number(Math.abs(view.charge)) });
      button.setAttribute("aria-disabled", view.phase !== "choose" || Boolean(chosen));
      button.setAttribute("aria-pressed", chosen === index + 1);
      button.classList.toggle("advised", advised);
      write(button.querySelector("em"), advised ? say("play.recommended") : view.charge ? price() : "");
    });
    const practised = view.phase === "over" && view.stage === 0 && view.cause === "complete";
    element("leave").hidden = !(view.phase === "lobby" && setup.mayLeave);
    element("start").hidden = !practised;
    element("next").hidden = view.phase !== "over" || practised;
  }

  function drawTable({ table, changed }) {
    element("table").hidden = !table;
    element("table").classList.toggle("changed", Boolean(changed));
    if (table) element("table").querySelectorAll("td").forEach((cell, k) => write(cell, number(table.flat()[k])));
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
      ["points", (result) => number(net(result))],
    ];
    for (const [key, value] of rows.filter(([, value]) => value(history[0]) !== undefined)) {
      const row = table.insertRow();
      const title = say(`play.history_${key}`, { one: name(1) });
      row.append(Object.assign(document.createElement("th"), { scope: "row", textContent: title }));
      for (const result of history) row.insertCell().textContent = value(result);
    }
    element("history").replaceChildren(table);
  }

  /** One sentence for a screen reader, whenever there is something new. */
  function announce(view, chosen) {
    const news = chosen ? ["prompt"] : ["outcome", "payoff", "star", "briefing", "round", "prompt"];
    const parts = news.map((id) => element(id).textContent);
    if (view.advice && !chosen) parts.push(say("play.advice", { advice: name(view.advice) }));
    if (element("agents").textContent !== announced) parts.push((announced = element("agents").textContent));
    write(element("announcement"), parts.filter(Boolean).map((part) => part.replace(/[^.…\s]$/, "$&.")).join(" "));
  }

  /** `chosen` is the choice of the open round, even if the server has not confirmed it yet. */
  function draw(view, chosen) {
    root.dataset.phase = view.phase === "choose" && chosen ? "wait" : view.phase;
    root.dataset.round = view.round ?? "";
    write(element("round"), heading(view));
    write(element("total"), number(view.total));
    write(element("prompt"), prompt(view, chosen));
    write(element("agents"), view.agents ? say(pair ? "play.agent_pair" : "play.agents", view) : "");
    element("agents").hidden = !view.agents;
    element("progress").firstElementChild.style.width = view.rounds ? `${(100 * (view.last?.round ?? 0)) / view.rounds}%` : 0;
    drawResult(view);
    drawButtons(view, chosen);
    drawTable(view);
    drawHistory(view.history);
    announce(view, chosen);
  }

  const drawClock = (seconds) => write(element("clock"), seconds === null ? "" : say("play.seconds", { seconds }));
  return { stage: setup.stage, buttons, draw, drawClock };
};
