// Checks a seat's label and code, and goes straight on if the link already holds them.
"use strict";

const form = document.getElementById("seat");
const query = new URLSearchParams(location.search);

async function enter() {
  const seat = {
    participant_label: form.elements.participant_label.value.trim(),
    hash: form.elements.hash.value.trim().toLowerCase(),
  };
  const response = await fetch(location.pathname, { method: "POST", body: JSON.stringify(seat) });
  const accepted = (await response.json()).status === "ok";
  form.querySelector(".help").hidden = accepted;
  if (accepted) location.replace(`?${new URLSearchParams({ ...seat, welcome_page_ok: 1 })}`);
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  enter();
});
for (const name of ["participant_label", "hash"]) form.elements[name].value = query.get(name) ?? "";
if (form.checkValidity()) enter();
