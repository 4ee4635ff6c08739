// The page of `profile`, for a program that works under `guard` and then fails.
const bar = name => all("#flame button").find(button => button.textContent === name);
const card = name => all("article").find(it => it.querySelector("code").textContent === name);
const share = name => Number(bar(name)?.style.getPropertyValue("--width") ?? 0);

shows("#ending", "ended in an error: \x3cno luck>");
check(share("(top level)") > 90 && share("(frames not seen)") < 10, "the frames under guard were not seen");
check(card("right").textContent.includes("a closure is allocated"), "a remark on a line with no sample is missing");
check(!card("left").textContent.includes("closure"), "a remark is on another procedure's card");
check(all(".hot-remark code").length && !text(".hot-remark").includes("`"), "a remark shows its backticks");

bar("right").click();
check(scrollY === 0, "zooming scrolled the page");
check(bar("left").offsetParent === null && bar("right").offsetParent !== null, "a bar out of sight can still take the focus");
press("Escape");
check(bar("left").offsetParent !== null && one("#reset").disabled, "Esc did not zoom out");
bar("left").click();
one("#reset").click();
check(!one(".chosen") && bar("right").offsetParent !== null, "the button did not zoom out");
