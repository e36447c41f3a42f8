// Checks a seat's label and code, and goes straight on if the link already holds them.
"use strict";

const form = document.getElementById("seat");
const help = form.querySelector(".help");
const mismatch = help.textContent;
const query = new URLSearchParams(location.search);
let again;

function complain(text) {
  help.textContent = text;
  help.hidden = false;
}

async function enter() {
  clearTimeout(again);
  const entry = Object.fromEntries(new FormData(form));
  try {
    const options = { method: "POST", body: JSON.stringify(entry), signal: AbortSignal.timeout(30000) };
    const response = await fetch(location.pathname, options);
    if (response.status === 429) return complain(help.dataset.slow);
    if ((await response.json()).status !== "ok") return complain(mismatch);
  } catch {
    again = setTimeout(enter, 2000);
    return complain(help.dataset.away);
  }
  for (const [name, value] of Object.entries(entry)) query.set(name, value.trim());
  location.replace(`?${query}`);
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  enter();
});
for (const field of form.querySelectorAll("[required]")) field.value = query.get(field.name) ?? "";
if (help.hidden && form.checkValidity()) enter();
