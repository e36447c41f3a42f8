// The replay's data and controls. replay/player.py writes the data, and replay_drawing.js draws them.
function startReplay(data) {
  const root = document.querySelector(".replay");
  const part = (name) => document.getElementById(`replay-${name}`);
  const [chooser, slider, sides] = [part("group"), part("round"), root.querySelector(".sides")];
  const [facts, ...chances] = [data.facts, ...data.chances].map(atob);
  let end = 0;
  for (const group of data.groups) [group.first, end] = [end, end + group.rounds * group.size];
  let games = [];
  let now = 0; // rounds count from 0 here
  let timer = null;

  function percent(steps) {
    if (!(steps <= data.steps)) return "–";
    if (steps === 1) return "<1%";
    return steps === data.steps ? ">99%" : `${Math.floor((100 * steps) / data.steps)}%`;
  }

  // Run 0 is the group itself, and the others are the models'.
  function unpack(group, run, model) {
    const { games: tables, phases } = data.schedules[group.schedule];
    const names = run ? group.players.map((_, seat) => `Agent ${seat + 1}`) : group.players;
    const [running, optimal] = [names.map(() => 0), []];
    let phase = 0;
    const decisions = range(group.rounds).map((t) => {
      if (phases[phase + 1]?.[0] === t + 1) phase++;
      const table = tables[phases[phase][1]];
      const first = group.first + t * group.size;
      const onTwo = range(group.size, first).map((k) => (facts.charCodeAt(k) >> (4 + run)) & 1);
      const twos = onTwo.reduce((sum, two) => sum + two);
      optimal.push(table.optima.includes(group.size - twos));
      return names.map((_, seat) => {
        const [two, fact] = [onTwo[seat], run ? 0 : facts.charCodeAt(first + seat)];
        const steps = run ? NaN : chances[model]?.charCodeAt(first + seat);
        const payoff = table.pays[two][twos - two] - ((!run && group.charges[t * group.size + seat]) || 0);
        const by = data.chosenBy[fact & 3];
        return {
          choice: two + 1,
          payoff,
          total: (running[seat] += payoff),
          automatic: by === "timeout" || by === "agent" ? by : "",
          advice: (fact >> 2) & 3,
          chance: percent(steps),
          surprise: steps <= data.surprise,
        };
      });
    });
    const [onset, outcome] = group.runs[run];
    const any = (test) => decisions.some((round) => round.some(test));
    const title = run ? `Simulated: ${data.models[model]}` : `${group.simulated ? "Simulated group" : "Group"} ${name(group)}`;
    const [scored, advised] = [any((d) => d.chance !== "–"), any((d) => d.advice)];
    return { title, simulated: run > 0, rounds: group.rounds, names, decisions, optimal, onset, outcome, scored, advised, any };
  }

  const name = (group) => group.id + (group.session ? ` of session ${group.session}` : "");

  function show({ from = 0 } = {}) {
    const [group, model] = [data.groups[chooser.value], Number(part("model").value)];
    games = [0, model + 1].filter((run) => group.runs[run]).map((run) => unpack(group, run, model));
    const limits = [0, 0];
    for (const { total } of games.flatMap((game) => game.decisions.flat())) {
      [limits[0], limits[1]] = [Math.min(limits[0], total), Math.max(limits[1], total)];
    }
    const surprises = games[0].decisions.flat().filter((decision) => decision.surprise).length;
    const remarks = [
      group.condition,
      group.match && `match ${group.match}`,
      games[0].scored && `${number(surprises)} surprise${surprises === 1 ? "" : "s"}`,
      group.size > group.players.length && `the first ${group.players.length} of ${number(group.size)} players`,
      Object.keys(group.charges).length > 0 && "payoffs after charges",
    ].filter(Boolean);
    const side = (game, k) => {
      const outcome = html("p", {}, [game.outcome, ...(k ? [] : remarks)].join("; "));
      const ends = html("div", { class: "ends" }, html("span", {}, "Round 1"), html("span", {}, number(game.rounds)));
      return html("div", {}, html("h3", {}, game.title), outcome, html("div", {}, timeline(game, limits), ends), html("table"));
    };
    sides.replaceChildren(...games.map(side));
    for (const k of [1, 2]) part(`label-${k}`).textContent = group.labels ? ` (${group.labels[k - 1]})` : "";
    slider.max = group.rounds;
    part("onset").disabled = !games[0].onset;
    part("surprise").disabled = !surprises;
    part("automatic").hidden = !games[0].any((decision) => decision.automatic);
    go(from);
  }

  function go(round) {
    const { rounds, decisions, names } = games[0];
    now = Math.max(0, Math.min(round, rounds - 1));
    slider.value = now + 1;
    part("clock").textContent = `Round ${number(now + 1)} of ${number(rounds)}`;
    root.style.setProperty("--now", `${(100 * (now + 1)) / rounds}%`);
    const columns = matchMedia("(max-width: 30rem)").matches ? 5 : 7;
    games.forEach((game, k) => sides.children[k].lastChild.replaceWith(closeUp(game, now, columns)));
    if (now === rounds - 1) pause();
    if (!timer) part("told").textContent = `Round ${now + 1}. ${decisions[now].map((d, k) => tell(names[k], d)).join(" ")}`;
  }

  function tell(player, { choice, payoff, automatic, chance, surprise }) {
    const odds = chance === "–" ? "" : ` The model gave that ${chance}${surprise ? ", a surprise" : ""}.`;
    return `Player ${player}${automatic && ` (by ${automatic})`} chose ${choice} and got ${number(payoff)}.${odds}`;
  }

  function play() {
    clearInterval(timer);
    if (now === games[0].rounds - 1) go(0);
    timer = setInterval(() => go(now + 1), 1000 / part("speed").value);
    part("play").textContent = "Pause";
  }

  function pause() {
    clearInterval(timer);
    timer = null;
    part("play").textContent = "Play";
  }

  function step(round) {
    pause();
    go(round);
  }

  function choose(position) {
    chooser.value = (position + data.groups.length) % data.groups.length;
    pause();
    show();
  }

  function nextSurprise() {
    const rounds = range(games[0].rounds).filter((t) => games[0].decisions[t].some((d) => d.surprise));
    step(rounds.find((t) => t > now) ?? rounds[0]);
  }

  // A large study's page holds only some groups: then the nearest in the overview stands in.
  function nearest(place) {
    const gap = (k) => Math.abs(data.groups[k].place - place);
    return range(data.groups.length).reduce((best, k) => (gap(k) < gap(best) ? k : best));
  }

  function watch(position) {
    choose(position);
    unfold("#replay").scrollIntoView();
    part("play").focus({ preventScroll: true });
  }

  for (const picker of document.querySelectorAll(".picker")) {
    const [first, count] = [Number(picker.dataset.first), Number(picker.dataset.count)];
    const rowAt = ({ clientY }) => {
      const { top, height } = picker.getBoundingClientRect();
      return Math.max(0, Math.min(count - 1, Math.floor((count * (clientY - top)) / height)));
    };
    picker.classList.add("live");
    picker.style.setProperty("--rows", count);
    picker.addEventListener("click", (event) => watch(nearest(first + rowAt(event))));
    picker.addEventListener("pointermove", (event) => {
      picker.style.setProperty("--row", rowAt(event));
      picker.title = `Watch group ${name(data.groups[nearest(first + rowAt(event))])}`;
    });
  }
  for (const link of document.querySelectorAll("a[data-place]")) {
    link.addEventListener("click", (event) => {
      event.preventDefault();
      watch(nearest(Number(link.dataset.place)));
    });
  }

  const lists = new Map();
  data.groups.forEach((group, k) => {
    if (!lists.has(group.condition)) {
      lists.set(group.condition, group.condition ? chooser.appendChild(html("optgroup", { label: group.condition })) : chooser);
    }
    lists.get(group.condition).append(new Option(`${name(group)} · ${group.runs[0][1].split(";")[0]}`, k));
  });
  part("model").append(...data.models.map((title, k) => new Option(title[0].toUpperCase() + title.slice(1), k)));
  part("model").parentNode.hidden = data.models.length < 2;

  const on = (control, type, act) => part(control).addEventListener(type, act);
  on("group", "change", () => choose(Number(chooser.value)));
  on("earlier", "click", () => choose(Number(chooser.value) - 1));
  on("later", "click", () => choose(Number(chooser.value) + 1));
  on("model", "change", () => show({ from: now }));
  on("play", "click", () => (timer ? step(now) : play()));
  on("back", "click", () => step(now - 1));
  on("on", "click", () => step(now + 1));
  on("round", "input", () => step(slider.value - 1));
  on("onset", "click", () => step(games[0].onset - 1));
  on("surprise", "click", nextSurprise);
  on("speed", "change", () => timer && play());
  root.closest("details").addEventListener("toggle", ({ target }) => target.open || pause());
  root.addEventListener("keydown", (event) => {
    const round = { ArrowLeft: now - 1, ArrowRight: now + 1, Home: 0, End: Infinity }[event.key];
    if (round === undefined || !event.target.matches("button") || event.altKey || event.metaKey) return;
    event.preventDefault();
    step(round);
  });
  sides.addEventListener("click", ({ target, clientX }) => {
    const box = target.closest(".timeline")?.getBoundingClientRect();
    if (box) step(Math.floor((games[0].rounds * (clientX - box.left)) / box.width));
  });

  root.hidden = false;
  choose(0);
}

const replayData = document.getElementById("replay-data");
if (replayData) startReplay(JSON.parse(replayData.textContent));
