// Keeps the door's ticket with the tab, so that Back leads to the same seat in a browser without cookies.
"use strict";

{
  for (const field of document.querySelectorAll("[name=ticket]")) {
    if (history.state?.ticket) field.value = history.state.ticket;
    else history.replaceState({ ticket: field.value }, "");
  }
  const form = document.getElementById("door");
  const method = form?.dataset.retries;
  if (method) setTimeout(() => (method === "POST" ? form.submit() : location.reload()), 2000);
}
