// Folds, printing and copying. The page reads without any of it.
const folds = [...document.querySelectorAll("details.fold")];

function unfold(anchor) {
  const fold = folds.find((candidate) => `#${candidate.id}` === anchor);
  if (fold) fold.open = true;
  return fold;
}

addEventListener("hashchange", () => unfold(location.hash));
unfold(location.hash)?.scrollIntoView();
for (const link of document.querySelectorAll('a[href^="#"]')) {
  link.addEventListener("click", () => unfold(link.hash));
}

// Older browsers print a closed fold as closed, whatever the style sheet says.
let closed = [];
addEventListener("beforeprint", () => {
  closed.push(...folds.filter((fold) => !fold.open));
  for (const fold of closed) fold.open = true;
});
addEventListener("afterprint", () => {
  for (const fold of closed) fold.open = false;
  closed = [];
});

for (const box of document.querySelectorAll(".copyable")) {
  const button = box.querySelector("button");
  button.addEventListener("click", async () => {
    getSelection().selectAllChildren(box.lastElementChild);
    try {
      await navigator.clipboard.writeText(box.lastElementChild.textContent);
      button.textContent = "Copied";
    } catch {
      // A page served without TLS, as in a lab, has no clipboard object.
      button.textContent = document.execCommand("copy") ? "Copied" : "Selected: now copy it";
    }
    setTimeout(() => (button.textContent = "Copy"), 3000);
  });
}
