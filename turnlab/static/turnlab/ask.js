// Dialogs for the host. Cancel has the focus, so that a second Enter or click changes nothing.
"use strict";

/** Text is only ever appended as text, so a label cannot become markup. */
function make(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children.filter((child) => child || child === 0));
  return node;
}

/** Resolves to whether the host agreed. Without `yes`, it only tells. `more` are fields of the dialog. */
function ask(question, yes = "", ...more) {
  const agree = yes && make("button", { class: "btn btn-danger", value: "yes", id: "yes", disabled: "" }, yes);
  const cancel = make("button", { class: "btn btn-outline-dark", value: "cancel", formnovalidate: "", autofocus: "" }, yes ? "Cancel" : "Close");
  const dialog = make("dialog", { id: "confirm", "aria-labelledby": "question" },
    make("form", { method: "dialog" }, make("p", { id: "question" }, question), ...more, cancel, " ", agree));
  document.body.append(dialog);
  dialog.showModal();
  // Enter in a field would press the form's first button, which is Cancel.
  dialog.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || !event.target.matches("input")) return;
    event.preventDefault();
    if (agree) agree.click();
  });
  // The second half of a double click may land where this button appears.
  if (agree) setTimeout(() => (agree.disabled = false), 500);
  return new Promise((resolve) => dialog.addEventListener("close", () => {
    dialog.remove();
    resolve(dialog.returnValue === "yes");
  }));
}

/** The server's JSON, or an error in its words. */
async function call(path, body) {
  const post = body && { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  const response = await fetch(path, { ...post, signal: AbortSignal.timeout(body ? 60000 : 10000) }).catch(() => null);
  if (!response?.ok) throw new Error(response ? await response.text() : "The server is not answering.");
  return response.json();
}
