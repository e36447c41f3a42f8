// One side of the replay: a whole game as strips and running totals, and a close-up of some rounds.
// Text from the data only ever goes into text nodes.
const LINES = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#1f2933"];
const DASHES = ["none", "6 3", "9 3 2 3", "2 3"];

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) if (value) node.setAttribute(name, value);
  node.append(...children);
  return node;
}
const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
const range = (count, first = 0) => Array.from({ length: count }, (_, k) => first + k);
const numeral = new Intl.NumberFormat("en", { maximumSignificantDigits: 7 });
const number = (value) => numeral.format(Number(value.toFixed(9)) || 0).replace("-", "−");

// An outline over the rounds (from 0) that pass the test.
function boxes(rounds, test, top, height) {
  let outline = "";
  for (let t = 0; t < rounds; t++) {
    const first = t;
    while (t < rounds && test(t)) t++;
    if (t > first) outline += `M${first} ${top}H${t}v${height}H${first}z`;
  }
  return outline;
}

// Stretched to any width, so that it needs no redrawing for a phone or for print.
function stretched(rounds, height, marks) {
  const shape = { viewBox: `0 0 ${rounds} ${height}`, preserveAspectRatio: "none", height };
  return svg("svg", shape, ...marks);
}

function strips(game) {
  const { rounds, names } = game;
  const pitch = names.length > 4 ? 14 : 26;
  const height = 0.62 * pitch;
  const marks = names.flatMap((_, seat) => {
    const [top, at] = [(seat + 0.3) * pitch, (t) => game.decisions[t][seat]];
    const ticks = range(rounds).filter((t) => at(t).surprise);
    return [
      svg("path", { class: "two", d: boxes(rounds, () => true, top, height) }),
      svg("path", { class: "one", d: boxes(rounds, (t) => at(t).choice === 1, top, height) }),
      svg("path", { class: "automatic", d: boxes(rounds, (t) => at(t).automatic, top + 0.65 * height, 0.35 * height) }),
      svg("path", { class: "surprise", d: ticks.map((t) => `M${t + 0.5} ${top - 1}v${-0.2 * pitch}`).join("") }),
    ];
  });
  const bottom = names.length * pitch + 4;
  marks.push(svg("path", { class: "optimal", d: boxes(rounds, (t) => game.optimal[t], bottom, 6) }));
  return stretched(rounds, bottom + 6, marks);
}

const stroke = (seat) => ({ stroke: LINES[seat % LINES.length], "stroke-dasharray": DASHES[seat % DASHES.length] });

function totals(game, [low, high]) {
  const y = (total) => (3 + (84 * (high - total)) / (high - low || 1)).toFixed(1);
  const lines = game.names.map((_, seat) => {
    const points = game.decisions.map((round, t) => `${t + 0.5},${y(round[seat].total)}`).join(" ");
    return svg("polyline", { points: `0,${y(0)} ${points}`, ...stroke(seat) });
  });
  const zero = svg("path", { class: "zero", d: `M0 ${y(0)}H${game.rounds}` });
  const scale = html("span", {}, `Total payoff, from ${number(low)} to ${number(high)}`);
  return html("div", { class: "totals" }, scale, stretched(game.rounds, 90, [zero, ...lines]));
}

function timeline(game, limits) {
  const onset = html("div", { class: "onset" });
  onset.style.left = `${(100 * (game.onset - 0.5)) / game.rounds}%`;
  const label = `All rounds. ${game.outcome}.`;
  const marks = [strips(game), totals(game, limits), html("div", { class: "future" }), ...(game.onset ? [onset] : [])];
  return html("div", { class: "timeline", role: "img", "aria-label": label }, ...marks);
}

function closeUp(game, now, width) {
  const columns = Math.min(width, game.rounds);
  const shown = range(columns, Math.max(0, Math.min(now - columns + 3, game.rounds - columns)));
  const when = (t) => (t === now ? "now" : t > now ? "later" : "");
  const row = (heading, cell) =>
    html("tr", {}, html("th", { scope: "row" }, ...heading), ...shown.map((t) => html("td", { class: when(t) }, cell(t))));
  const rounds = shown.map((t) =>
    html("th", { scope: "col", class: `${when(t)} ${game.optimal[t] ? "optimal" : ""}` }, number(t + 1)),
  );
  const players = game.names.map((name, seat) => {
    const at = (t) => game.decisions[t][seat];
    const sample = svg("svg", { width: 18, height: 6, "aria-hidden": "true" }, svg("path", { d: "M0 3H18", ...stroke(seat) }));
    const chip = (t) => html("b", { class: `${at(t).choice === 1 ? "one" : "two"} ${at(t).automatic ? "automatic" : ""}` }, at(t).choice);
    const chance = (t) => html("span", { class: at(t).surprise ? "surprise" : "" }, at(t).chance + (at(t).surprise ? "!" : ""));
    const rows = [
      row([game.simulated || name.length > 8 ? "" : "Player ", html("bdi", { title: name }, name)], chip),
      row(["Payoff"], (t) => number(at(t).payoff)),
      ...(game.advised ? [row(["Advice"], (t) => at(t).advice || "–")] : []),
      ...(game.scored ? [row(["Model's chance"], chance)] : []),
      row([sample, " Total"], (t) => (t === now ? number(at(t).total) : "")),
    ];
    return html("tbody", {}, ...rows);
  });
  const head = html("thead", {}, html("tr", {}, html("th", { scope: "col" }, "Round"), ...rounds));
  return html("table", { "aria-label": `${game.title}, around round ${now + 1}` }, head, ...players);
}
