// oTree's admin acts on one click. Here the buttons that cannot be undone say what they will do, and ask.
"use strict";

(() => {
  const control = `/turnlab/control/${location.pathname.split("/").pop()}`;

  /** `decide` resolves to whether the button's own work may go ahead. */
  function guard(selector, decide) {
    let state = "idle";
    document.addEventListener("click", async (event) => {
      const button = event.target.closest(selector);
      if (!button || state === "agreed") return;
      event.preventDefault();
      event.stopPropagation();
      if (state === "asking") return;
      state = "asking";
      if (await decide(button).catch((error) => ask(error.message))) {
        state = "agreed";
        button.click();
      }
      state = "idle";
    }, true);
  }

  guard("#btn-delete-sessions", async () => {
    const sessions = [...document.querySelectorAll("[name=session]:checked")].map((box) => box.value);
    return ask((await call("/turnlab/sessions/deletion", { sessions })).question, "Delete");
  });

  guard("#save-properties", async (button) => {
    const { question } = await call(`${control}/repricing`, Object.fromEntries(new FormData(button.form)));
    return !question || ask(question, "Change the pay");
  });

  // oTree's own button would also move people who never came, and whoever is last once the dialog closes.
  guard("#advance_users", async () => {
    const named = await call(`${control}/slowest`);
    if (!named.length) return ask("Nobody can be advanced. Consent, a game and the pay are never skipped.");
    const seats = named.map((each) => each.seat).join(", ");
    if (!(await ask(`Move ${seats} past the page ${named[0].page}? Answers that they have not sent are lost.`, "Advance"))) return false;
    const csrftoken = document.querySelector("[name=csrftoken]").value;
    for (const { code, page } of await call(`${control}/slowest`)) {
      if (!named.some((each) => each.code === code && each.page === page)) continue;
      const answer = await fetch(advanceUrl, { method: "POST", body: new URLSearchParams({ csrftoken, selected_participant: code }) });
      if (!answer.ok) throw new Error("Not everyone could be advanced. The server's output says why.");
    }
    return false;
  });
})();
