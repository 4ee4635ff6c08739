// Reading the page of `explain`.
press("Home");
shows("#source .current", "\x3c/script>\x3cscript>document.title='run'\x3c/script>\x3c!-- \x3cimg src=x> &amp;");
check(document.title !== "run" && !all("img, .view b, footer b").length, "program text became markup");
check(/-O0 → -O2\s*[\d,]+ → [\d,]+/.test(text("#sizes")), "the sizes are missing");

press("m");
shows("#source .current .margin .missed", "!1");
shows("#remarks", "a closure is allocated");

press("Escape");
point("source-8");
await rest();
shows("#source .lit", "(vector-ref x 1)");
shows("#optimized .lit", "(vector-ref x 1)");
shows("#cps .lit", "vector-ref");
check(!text("#optimized .lit").includes("(vector-ref x 0)"), "an unrelated line is lit");
check(all("#assembly .lit").some(isVisible), "no assembly is lit in view");

for (const key of ["End", "ArrowUp", "ArrowUp"]) press(key);
const lines = Number(text("#source .current .number")) + 2;
const last = text("#source .current .text").trim();
shows("#optimized .lit", last.slice(0, -1));
for (const pane of all(".pane")) check([...pane.querySelectorAll(".lit")].some(isVisible), `${pane.id} did not follow`);
check(all(".row").length < 1000, "rows out of view are in the document");

for (const key of ["ArrowRight", "ArrowRight", "ArrowRight"]) press(key);
check(document.activeElement.closest("#assembly"), "the arrows did not cross the panes");
shows("#source .lit", last);

press("/");
document.activeElement.value = ";; <b>adder";
press("Enter");
shows("#source .lit", "(define (<b>adder n)");

const wasDark = isDark();
document.getElementById("theme").click();
check(isDark() !== wasDark, "the theme did not change");
return `passed: ${lines} lines, ${wasDark ? "dark" : "light"}`;
