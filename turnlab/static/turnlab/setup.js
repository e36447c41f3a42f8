// The Create form. After every change the server says what the design would do, or why it cannot run.
"use strict";

(() => {
  const element = (id) => document.getElementById(id);
  const form = element("setup");
  const menu = element("session_config");
  let designs = [];
  let latest = 0; // the preview that was asked for last, since an earlier one may answer later
  let timer;

  const keyOf = (design) => (design.saved ? `saved: ${design.saved}` : design.config);
  const chosen = () => designs.find((design) => keyOf(design) === menu.value);
  const inputs = (within = form) => [...within.querySelectorAll("[data-kind]")];

  function valueOf(input) {
    if (input.dataset.kind === "bool") return input.checked;
    const number = Number(input.value.replace(/^(\s*(0|\d+(?=,\d{1,2}\s*$))),/, "$1.")); // 5,50 is a decimal comma, and 1,000 is not
    return input.dataset.kind === "str" || !input.value.trim() || Number.isNaN(number) ? input.value : number;
  }

  const isChanged = (input) => valueOf(input) !== chosen().values[input.name];

  function request() {
    const values = Object.fromEntries(inputs().map((input) => [input.name, valueOf(input)]));
    // Where the host asks for completed groups, the session starts with one and grows.
    element("count").hidden = values.completed_groups > 0;
    const participants = element("count").hidden ? null : Number(element("num_participants").value);
    const saved = inputs().some(isChanged) ? undefined : chosen().saved;
    return { config: chosen().config, saved, participants, values, room: form.dataset.room };
  }

  function field({ name, label, kind, meaning = "", menu = {}, suggestions = [] }, value) {
    const common = { name, "data-kind": kind, "aria-label": label, "aria-describedby": `about-${name}` };
    const help = make("small", { id: `about-${name}` }, `${meaning} `, meaning && make("code", {}, name));
    if (kind === "bool") {
      return make("label", {}, Object.assign(make("input", { ...common, type: "checkbox", class: "form-check-input" }), { checked: value }), ` ${label}`, help);
    }
    const options = Object.entries(menu).map(([option, text]) => make("option", { value: option }, text));
    const input = options.length ? make("select", { ...common, class: "form-select" }, ...options)
      : make("input", { ...common, class: "form-control", inputmode: kind === "str" ? "text" : "decimal", list: `for-${name}` });
    input.value = value;
    return make("label", {}, label, input, make("datalist", { id: `for-${name}` }, ...suggestions.map((each) => make("option", { value: each }))), help);
  }

  function show() {
    const { sections, values, doc, participants, saved } = chosen();
    const fieldsOf = (section) => make("div", { class: "fields" }, ...section.fields.map((each) => field(each, values[each.name])));
    const folded = (section) => make("details", {}, make("summary", {}, section.title, make("span")), fieldsOf(section));
    element("sections").replaceChildren(fieldsOf(sections[0]), ...sections.slice(1).map(folded));
    if (values.completed_groups) form.querySelector("[name=completed_groups]").closest("details").open = true;
    element("doc").textContent = doc;
    element("remove").hidden = !saved;
    if (saved || !element("num_participants").dataset.typed) element("num_participants").value = participants;
    preview();
  }

  function complain(message = "") {
    Object.assign(element("create-session-error"), { textContent: message, hidden: !message });
    element("outlook").hidden = element("read").disabled = element("save").disabled = Boolean(message);
  }

  async function preview() {
    const asked = ++latest;
    for (const section of form.querySelectorAll("details")) {
      const changed = inputs(section).filter(isChanged).length;
      section.querySelector("summary span").textContent = changed ? ` · ${changed} changed` : "";
    }
    const answer = await call("/turnlab/setup/preview", request()).catch((error) => ({ error: error.message }));
    if (asked !== latest) return;
    complain(answer.error);
    if (answer.error) return;
    const figure = (name) => make("p", {}, make("strong", {}, answer[name]), make("small", {}, answer[`${name}_basis`]));
    element("outlook").replaceChildren(make("p", {}, answer.sentences.join(" ")), figure("duration"), figure("cost"),
      ...answer.warnings.map((text) => make("p", { class: "alert alert-warning" }, text)));
    element("reading").querySelector("iframe").srcdoc = `<!DOCTYPE html><link rel="stylesheet" href="/static/turnlab/turnlab.css"><main>${answer.instructions}</main>`;
  }

  async function load(key) {
    designs = await call("/turnlab/setup/designs");
    if (!designs.length) return location.replace("?plain=1");
    const options = (saved) => designs.filter((design) => Boolean(design.saved) === saved).map((design) => make("option", { value: keyOf(design) }, design.title));
    menu.replaceChildren(...options(false), ...(options(true).length ? [make("optgroup", { label: "Saved designs" }, ...options(true))] : []));
    if (key) menu.value = key;
    show();
  }

  form.addEventListener("input", ({ target }) => {
    if (target === menu) return show();
    target.dataset.typed = "yes";
    clearTimeout(timer);
    timer = setTimeout(preview, 250);
  });

  element("btn-create-session").addEventListener("click", async () => {
    element("btn-create-session").disabled = true;
    try {
      location.assign((await call("/turnlab/setup/create", request())).url);
    } catch (error) {
      complain(error.message);
      element("btn-create-session").disabled = false;
    }
  });
  addEventListener("pageshow", () => (element("btn-create-session").disabled = false));

  element("read").addEventListener("click", () => element("reading").showModal());

  element("save").addEventListener("click", async () => {
    const name = make("input", { id: "design-name", class: "form-control", required: "", maxlength: 100, autofocus: "", value: chosen().saved ?? "" });
    if (!(await ask("Save these settings with the study, to use them again.", "Save", make("label", {}, "Name", name)))) return;
    const wanted = name.value.trim().replace(/\s+/g, " "); // as the server stores it
    const stored = await call("/turnlab/setup/designs").catch(() => designs); // another tab may have saved one
    const taken = wanted !== chosen().saved && stored.some((design) => design.saved === wanted);
    if (taken && !(await ask(`Replace the saved design “${wanted}”?`, "Replace"))) return;
    await call("/turnlab/setup/save", { ...request(), name: name.value }).then((saved) => load(`saved: ${saved.name}`), (error) => ask(error.message));
  });

  element("remove").addEventListener("click", async () => {
    const name = chosen().saved;
    if (!(await ask(`Delete the saved design “${name}”? The sessions that used it stay.`, "Delete"))) return;
    await call("/turnlab/setup/remove", { name }).then(() => load(), (error) => ask(error.message));
  });

  load().catch((error) => complain(`${error.message} Reload the page.`));
})();
