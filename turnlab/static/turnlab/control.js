// The control room. It asks for the session's state once a second, and redraws only what changed.
"use strict";

(() => {
  const root = document.getElementById("control");
  const element = (id) => document.getElementById(id);
  const TITLE = document.title;
  const MOST_SHOWN = 48; // of groups and people who are done, since an online session gathers hundreds
  let latest;
  let complaintUntil = 0;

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

  function withoutTheOldest(items, isDone) {
    const dropped = new Set(items.filter(isDone).slice(0, -MOST_SHOWN));
    return items.filter((item) => !dropped.has(item));
  }

  function summary(status, calling) {
    const count = (state) => status.people.filter((person) => person.state === state).length;
    const left = status.groups.map((group) => group.seconds_left).filter((seconds) => seconds !== null);
    const troubled = status.groups.filter((group) => alarms(group, status).length).length;
    const stuck = status.people.filter((person) => person.stuck);
    const [completed, wanted] = status.completed;
    return [
      status.paused && "PAUSED",
      wanted ? `${completed} of ${wanted} groups completed, ${count("playing")} people playing`
        : `${count("playing")} of ${status.people.length} people playing, ${count("finished")} finished`,
      status.matches === 1 && left.length && `last group ends about ${timeIn(Math.max(...left))}`,
      troubled && `${troubled} ${troubled === 1 ? "group needs" : "groups need"} attention`,
      stuck.length && `${seatNames(stuck)} stuck in the quiz`,
      calling.length && `${calling.length} calling for help`,
    ].filter(Boolean).join(" · ");
  }

  function draw(status) {
    latest = status;
    status.byNumber = Object.fromEntries(status.people.map((person) => [person.number, person]));
    const calling = status.people.filter((person) => person.calling !== null);
    document.title = calling.length ? `Help: ${seatNames(calling)}` : TITLE;
    element("summary").textContent = summary(status, calling);
    patchChildren(element("steering"), steering(status));
    patchChildren(element("calls"), calling.map(callRow));
    patchChildren(element("said"), status.said.map(({ person, text }) =>
      make("p", {}, make("small", {}, `To ${person ? seatName(status.byNumber[person]) : "everyone"}: `), text)));
    // In a room where all goes to plan, the funnel would only repeat the summary.
    element("funnel").hidden = !element("link") && status.people.every((person) => !person.came || ["", "Finished"].includes(person.outcome));
    patchChildren(element("funnel").tBodies[0], funnelRows(status.funnel));
    patchChildren(element("groups"), withoutTheOldest(status.groups, (group) => !isRunning(group)).map((group) => card(group, status)));
    root.querySelector(".legend").hidden = !status.groups.length;
    const outside = status.people.filter(({ state }) => !["playing", "finished"].includes(state) && !(status.completed[1] && state === "absent"));
    element("outside").hidden = !outside.length;
    patchChildren(element("outside").querySelector("tbody"), withoutTheOldest(outside, (person) => person.outcome).map((person) => personRow(person, status)));
  }

  function complain(message, seconds = 0) {
    if (!message && Date.now() < complaintUntil) return;
    complaintUntil = Date.now() + 1000 * seconds;
    Object.assign(element("trouble"), { textContent: message, hidden: !message });
  }

  const refresh = () => call(`${root.dataset.base}status`).then((status) => { draw(status); complain(""); })
    .catch((error) => complain(`${error.message} This page keeps trying.`));

  const menu = (id, label, options) =>
    make("label", {}, label, make("select", { id, class: "form-select" }, ...options.map(([value, text]) => make("option", { value }, text))));

  /** The request with what the host filled in, or nothing if they cancelled. */
  async function confirmed(request, question, yes) {
    if (request.action === "say") {
      const seats = latest.people.filter((person) => person.came).map((person) => [person.number, seatName(person)]);
      const to = menu("to", "To", [["", "Everyone"], ...seats]);
      const text = make("textarea", { id: "message", class: "form-control", required: "", maxlength: 1000, autofocus: "" });
      to.control.value = request.person ?? "";
      const agreed = await ask(question, "Send", to, make("label", {}, "Message", text));
      return agreed && { ...request, person: Number(to.control.value) || null, text: text.value };
    }
    const agent = ["hand_over", "start_with_agents"].includes(request.action)
      && menu("agent", "Agent", Object.entries(AGENTS).map(([kind, [, text]]) => [kind, text]));
    return (await ask(question, yes, agent)) && { ...request, agent: agent ? agent.control.value : undefined };
  }

  root.addEventListener("click", async ({ target, detail }) => {
    // The second half of a double click would undo a pause, or hit the row that has moved up.
    if (!target.dataset.request || detail > 1) return;
    let request = JSON.parse(target.dataset.request);
    if (target.dataset.question) request = await confirmed(request, target.dataset.question, target.textContent);
    if (!request) return;
    await call(`${root.dataset.base}action`, request).catch((error) => complain(`That did not work: ${error.message}`, 6));
    await refresh();
  });

  (async function watch() {
    await refresh();
    setTimeout(watch, 1000);
  })();
})();
