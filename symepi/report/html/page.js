document.addEventListener("click", async (event) => {
  const button = event.target.closest(".copy");
  if (!button) return;
  try {
    await navigator.clipboard.writeText(button.dataset.latex);
    button.textContent = "Copied";
    setTimeout(() => (button.textContent = "LaTeX"), 1200);
  } catch {
    prompt("Copy the LaTeX from here:", button.dataset.latex);
  }
});
