const [flame, hottest, reset] = ["flame", "hottest", "reset"].map(id => document.getElementById(id));
const figure = (bar, name) => Number(bar.style.getPropertyValue(name));
// Places are rounded to this, in percent.
const ROUNDING = 0.001;
let zoomed = null;

function zoom(bar) {
  zoomed = bar;
  const [from, span] = bar ? [figure(bar, "--left"), figure(bar, "--width")] : [0, 100];
  flame.style.setProperty("--from", from);
  flame.style.setProperty("--span", span);
  for (const other of flame.children) {
    const left = figure(other, "--left");
    other.hidden = left + figure(other, "--width") < from + ROUNDING || left > from + span - ROUNDING;
  }
  reset.disabled = !bar;
  document.querySelector(".chosen")?.classList.remove("chosen");
  const card = document.getElementById(bar?.dataset.card);
  card?.classList.add("chosen");
  // Only the list scrolls, so that the graph stays in sight.
  if (card) hottest.scrollTop += card.getBoundingClientRect().top - hottest.getBoundingClientRect().top;
}

flame.addEventListener("click", ({ target }) => zoom(target === flame || target === zoomed ? null : target));
reset.addEventListener("click", () => zoom(null));
addEventListener("keydown", ({ key }) => key === "Escape" && zoom(null));

for (const event of ["mouseover", "focusin"]) {
  flame.addEventListener(event, ({ target }) => (document.getElementById("pointed").textContent = target.title));
}
