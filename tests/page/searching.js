// Filtering, finding and following on the page of `explain`, with two files in a narrow window.
const goTo = async line => ((location.hash = `#L${line}`), await rest());
const find = wanted => (press("/"), (document.activeElement.value = wanted), press("Enter"));

await goTo(3);
shows("#source .current .comment", "(define 1) |#");
shows("#source-3 .string", '(if lines"');
check(!all("#source-2 .keyword, #source-3 .keyword").length, "a comment or a string is coloured as code");
await goTo(2);
shows("#optimized h2", "no counterpart");
check(new Set(all(".pane h2").map(heading => heading.offsetHeight)).size === 1, "a heading wraps");

await goTo(6);
check(all("#remarks code").some(code => code.textContent === "a`b"), "a backtick cut a name");
shows("#remarks button", "shelf.sld:3");
one("#only-missed").click();
check(all("#remarks .missed").length && !all("#remarks .applied, #source .applied").length, "the filter let some through");
one("#only-missed").click();
check(all("#remarks .applied").length, "the filter stayed on");
Object.assign(one("#remarks").style, { maxHeight: "20px" });
one("#remarks").scrollTop = 99;
press("m");
check(one("#remarks").scrollTop === 0, "the remarks stayed scrolled");
await goTo(6);
one("#remarks button").click();
shows("#source h2", "shelf.sld");
shows("#source .first .aside", "shelf.sld");

one("#optimized .view").focus();
find("NEEDLE");
shows("#optimized mark", "needle");
one("#source .view").focus();
find("needle");
const [mark, view] = [one("#source mark"), one("#source .view")].map(node => node.getBoundingClientRect());
check(mark.left > view.left && mark.right < view.right, "the match is out of sight");

const assembly = all("#toggles button").at(-1);
assembly.focus();
assembly.click();
await goTo(90);
assembly.focus();
assembly.click();
check(all("#assembly .lit").some(isVisible), "a pane that came back did not follow");
press("Enter");
press("ArrowRight"), press("ArrowRight"), press("ArrowRight");
const entered = Number(one("#assembly .current").dataset.index);
const sourceOf = index => data.stages[2][index].slice(1);
check(sourceOf(entered).includes(89) && !sourceOf(entered - 1).includes(89), "Enter did not go to the start of a block");
