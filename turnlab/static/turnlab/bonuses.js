// What is copied, downloaded and marked is the list on the page, whoever has finished since.
"use strict";

document.addEventListener("click", async ({ target }) => {
  const lines = document.getElementById("lines");
  const send = (body) => call("paid", body).then(() => location.reload(), (error) => ask(error.message));
  if (target.id === "copy") {
    lines.select();
    if (document.execCommand("copy")) target.textContent = "Copied"; // the clipboard API needs HTTPS
  } else if (target.id === "download") {
    const href = URL.createObjectURL(new Blob([lines.value], { type: "text/csv" }));
    make("a", { href, download: `bonuses-${location.pathname.split("/").at(-2)}.csv` }).click();
  } else if (target.id === "mark") {
    if (await ask(`Has the panel paid this list of ${lines.dataset.total}? Later lists will hold only the rest.`, "Mark as paid")) send({ list: lines.value });
  } else if (target.dataset.undo) {
    if (await ask(`Count list ${target.dataset.undo} as unpaid? Its bonuses will be on the next list again.`, "Undo")) send({ undo: Number(target.dataset.undo) });
  }
});
