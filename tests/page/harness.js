// Checks use a page as a person would, through its document alone, and leave a verdict on the root element.
const all = selector => [...document.querySelectorAll(selector)];
const text = selector => all(selector).map(node => node.textContent).join("\n");
const check = (holds, what) => { if (!holds) throw new Error(what); };
const shows = (selector, wanted) => check(text(selector).includes(wanted), `${selector} lacks ${wanted}`);
const press = key => document.activeElement.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
const point = id => document.getElementById(id).dispatchEvent(new MouseEvent("mousemove", { bubbles: true }));
const rest = () => new Promise(resolve => setTimeout(resolve, 500));
const isDark = () => parseInt(getComputedStyle(document.body).backgroundColor.slice(4)) < 128;
const isVisible = row => {
  const [inner, outer] = [row, row.closest(".view")].map(node => node.getBoundingClientRect());
  return inner.top >= outer.top - 1 && inner.bottom <= outer.bottom + 1;
};
const one = selector => document.querySelector(selector);
const verify = checks =>
  checks().catch(error => error.message).then(verdict => (document.documentElement.dataset.verdict = verdict ?? "passed"));
