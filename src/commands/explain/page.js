// Four panes of rows. A row is its text, then the numbers of the source lines that it comes from.
// Only the rows in view are in the document, so the size of the program does not matter.
"use strict";

const data = JSON.parse(document.getElementById("data").textContent);
const ROW = parseInt(getComputedStyle(document.documentElement).getPropertyValue("--row"));
// About the width of a character, in pixels.
const CHARACTER = 7.2;
const SPARE_ROWS = 20;
// Past this many characters a line is cut, since it was not written for people.
const LONGEST_LINE = 2000;
// The other panes follow the pointer once it has rested for so many milliseconds.
const DWELL = 120;

const byId = id => document.getElementById(id);

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

function append(map, key, value) {
  map.has(key) ? map.get(key).push(value) : map.set(key, [value]);
}

// A grammar is a pattern whose named groups are the classes of what they match.
const KEYWORDS = `and apply begin branch call case case-lambda cond define define-library define-record-type
  define-syntax define-values do else guard if import jump lambda let let\\* let-values letcont letfun letrec
  or parameterize set! stop switch syntax-rules unless when`.split(/\s+/).join("|");
const SCHEME = new RegExp(
  String.raw`(?<comment>;.*)|(?<keyword>(?<=\()(?:${KEYWORDS})(?![^\s()]))|` +
  String.raw`(?<constant>#\\.[^\s()]*|(?<![^\s()])(?:#[tf]\w*|[-+]?\.?\d[^\s()]*|'[^\s()]+))`, "g");
const ASSEMBLY =
  /(?<heading>^;; .*)|(?<comment>;.*)|(?<offset>^ *[\da-f]+(?=  ))|(?<keyword>(?<=^.{8})\S+)|(?<label>\bL\d+:?)|(?<constant>\b0x[\da-f]+|\b\d+\b)/g;

// What a line starts inside of is CODE, a STRING, or else so many block comments.
const [CODE, STRING] = [0, -1];
const EDGES = { code: /#\\.|;.*|#\||\|(?:[^|\\]|\\.)*\||"/g, string: /\\.|"/g, comment: /#\||\|#/g };
const contextOf = state => (state === CODE ? "code" : state === STRING ? "string" : "comment");

// Cuts a line of Scheme where strings and block comments start and end, and gives the state after it.
function stretches(text, state) {
  const parts = [];
  let start = 0;
  for (let at = 0; ; ) {
    const context = contextOf(state);
    EDGES[context].lastIndex = at;
    const edge = EDGES[context].exec(text);
    if (!edge) return { parts: [...parts, [text.slice(start), context]], state };
    at = edge.index + edge[0].length;
    state += { '"': context === "code" ? STRING : -STRING, "#|": 1, "|#": -1 }[edge[0]] ?? 0;
    if (contextOf(state) === context) continue;
    const end = context === "code" ? edge.index : at;
    parts.push([text.slice(start, end), context]);
    start = end;
  }
}

function tokens(text, grammar) {
  const parts = [];
  let end = 0;
  for (const match of text.matchAll(grammar)) {
    const kind = Object.keys(match.groups).find(name => match.groups[name] !== undefined);
    parts.push([text.slice(end, match.index), ""], [match[0], kind]);
    end = match.index + match[0].length;
  }
  return [...parts, [text.slice(end), ""]];
}

// The text from `from` up to `to` is marked.
function coloured(text, grammar, state, [from, to] = [0, 0]) {
  if (text.length > LONGEST_LINE) text = text.slice(0, LONGEST_LINE) + "…";
  const parts = (grammar === SCHEME ? stretches(text, state).parts : [[text, "code"]])
    .flatMap(([part, context]) => (context === "code" ? tokens(part, grammar) : [[part, context]]));
  let at = 0;
  const nodes = parts.flatMap(([part, kind]) => {
    const [start, end] = [from, to].map(place => Math.max(0, place - at));
    const found = part.slice(start, end);
    const pieces = found ? [part.slice(0, start), element("mark", "", found), part.slice(end)] : [part];
    at += part.length;
    return kind ? [element("span", kind, ...pieces)] : pieces;
  });
  return element("span", "text", ...nodes);
}

// The file and line that each number stands for.
const places = data.files.flatMap(file => file.lines.map((text, index) => ({ file: file.name, line: index + 1, text })));
const remarks = new Map();
data.remarks.forEach(remark => append(remarks, remark.line, remark));
// The one kind of remark that is shown, if the reader has picked one.
let shownKind = null;
const shown = number => (remarks.get(number) ?? []).filter(remark => !shownKind || remark.kind === shownKind);
const notable = number => shown(number).filter(remark => !remark.trivial);

// The row that is chosen, and the row under the pointer. A pinned choice ignores the pointer.
let chosen = null;
let pointed = null;
let pinned = false;
// The pane that has the keyboard or last had it, and what Find last found.
let current = null;
let found = null;

class Pane {
  constructor(id, title, rows, grammar) {
    Object.assign(this, { id, title, rows, grammar, cursor: 0, counterparts: new Map(), drawn: new Map() });
    rows.forEach((row, index) => row.slice(1).forEach(number => append(this.counterparts, number, index)));
    let state = CODE;
    this.states = rows.map(([text], index) => {
      if (id !== "source") return CODE;
      const before = places[index].line === 1 ? CODE : state;
      state = stretches(text, before).state;
      return before;
    });
    const widest = rows.reduce((most, row) => Math.max(most, Math.min(row[0].length, LONGEST_LINE)), 0);
    this.sheet = element("div", "sheet");
    Object.assign(this.sheet.style, { height: `${rows.length * ROW}px`, width: `calc(${widest}ch + 120px)` });
    this.view = element("div", "view", this.sheet);
    Object.assign(this.view, { tabIndex: 0, role: "listbox", ariaLabel: title });
    this.heading = element("b", "", title);
    this.count = element("span");
    this.section = element("section", "pane", element("h2", "", this.heading, this.count), this.view);
    this.section.id = id;
    this.view.addEventListener("scroll", () => this.draw());
    new ResizeObserver(() => this.draw()).observe(this.view);
  }

  // The rows that correspond to a row of any pane.
  related(target) {
    if (!target) return [];
    if (target.pane === this) return [target.index];
    const numbers = target.pane.rows[target.index].slice(1);
    return this === source ? numbers : (this.counterparts.get(numbers[0]) ?? []);
  }

  draw() {
    const first = Math.max(0, Math.floor(this.view.scrollTop / ROW) - SPARE_ROWS);
    const end = Math.min(this.rows.length, first + Math.ceil(this.view.clientHeight / ROW) + 2 * SPARE_ROWS);
    const [lit, near] = [chosen, pointed].map(target => new Set(this.related(target)));
    const drawn = new Map();
    for (let index = first; index < end; index++) {
      const row = this.drawn.get(index) ?? this.row(index);
      row.classList.toggle("lit", lit.has(index));
      row.classList.toggle("near", near.has(index));
      row.ariaSelected = row.classList.toggle("current", chosen?.pane === this && index === chosen.index);
      drawn.set(index, row);
    }
    if (drawn.size !== this.drawn.size || !this.drawn.has(first) || !this.drawn.has(end - 1)) {
      this.sheet.style.paddingTop = `${first * ROW}px`;
      this.sheet.replaceChildren(...drawn.values());
    }
    this.drawn = drawn;
    const total = this.rows.length.toLocaleString("en");
    const follows = chosen && chosen.pane !== this;
    const isLost = this.section.classList.toggle("lost", Boolean(follows && !lit.size));
    this.count.textContent = isLost ? "no counterpart" : follows ? `${lit.size} of ${total} lines` : `${total} lines`;
    if (this === source && data.files.length > 1) {
      const top = chosenNumber() !== undefined && this.isInView(chosenNumber()) ? chosenNumber() : this.view.scrollTop / ROW;
      this.heading.textContent = `${this.title}: ${places[Math.min(Math.round(top), places.length - 1)].file}`;
    }
  }

  redraw() {
    this.drawn.clear();
    this.draw();
  }

  row(index) {
    const margin = element("span", "margin");
    const marked = found?.pane === this && found.index === index ? found.range : undefined;
    const row = element("div", "row", margin, coloured(this.rows[index][0], this.grammar, this.states[index], marked));
    Object.assign(row, { id: `${this.id}-${index}`, role: "option" });
    row.dataset.index = index;
    if (this === source) annotate(row, margin, index);
    return row;
  }

  isInView(index) {
    return index * ROW >= this.view.scrollTop && (index + 1) * ROW <= this.view.scrollTop + this.view.clientHeight;
  }

  // Scrolls a little for a row that is just out of view, and otherwise puts the row a third of the way down.
  reveal(index) {
    const { view } = this;
    if (this.isInView(index)) return;
    if (this.isInView(index + 1)) view.scrollTop = index * ROW;
    else if (this.isInView(index - 1)) view.scrollTop = (index + 1) * ROW - view.clientHeight;
    else view.scrollTop = (index - Math.floor(view.clientHeight / ROW / 3)) * ROW;
  }

  // Scrolls sideways to a row that is deeply indented.
  slideTo(index) {
    const start = Math.max(0, this.rows[index][0].search(/\S/)) * CHARACTER;
    const { view } = this;
    if (start < view.scrollLeft || start > view.scrollLeft + view.clientWidth / 2) {
      view.scrollLeft = start < view.clientWidth / 2 ? 0 : start - view.clientWidth / 5;
    }
  }

  // Brings a counterpart into view, and makes it the row at which the keyboard enters this pane.
  follow(advance) {
    const rows = this.related(chosen);
    if (!rows.length) return;
    const startsBlock = (index, rank) => rows[rank - 1] !== index - 1;
    const isNext = (index, rank) => index > this.cursor && startsBlock(index, rank);
    this.cursor = rows.find(advance ? isNext : index => this.isInView(index)) ?? rows[0];
    this.reveal(this.cursor);
    if (chosen.pane !== this) this.slideTo(this.cursor);
  }
}

// Puts a line's number and its remarks in the margins.
function annotate(row, margin, number) {
  for (const kind of ["applied", "missed"]) {
    const messages = notable(number).filter(remark => remark.kind === kind).map(remark => remark.message.join("`"));
    if (!messages.length) continue;
    const badge = element("span", `badge ${kind}`, `${kind === "missed" ? "!" : ""}${messages.length}`);
    badge.title = messages.join("\n");
    margin.append(badge);
  }
  margin.append(element("span", "number", places[number].line));
  if (data.files.length > 1 && places[number].line === 1) {
    row.classList.add("first");
    row.append(element("span", "aside", places[number].file));
  }
}

const source = new Pane("source", "Source", places.map((place, number) => [place.text, number]), SCHEME);
const panes = [
  source,
  new Pane("optimized", "Optimized", data.stages[0], SCHEME),
  new Pane("cps", "CPS", data.stages[1], SCHEME),
  new Pane("assembly", "Assembly", data.stages[2], ASSEMBLY),
];

const drawAll = () => panes.forEach(pane => pane.draw());
const chosenNumber = () => chosen?.pane.rows[chosen.index]?.[1];

function choose(pane, index, { pin = true, advance = false } = {}) {
  if (!pane.rows.length) return;
  chosen = { pane, index: Math.max(0, Math.min(index, pane.rows.length - 1)) };
  pinned = pin;
  panes.forEach(other => (other !== pane || pin) && other.follow(advance));
  pane.view.setAttribute("aria-activedescendant", `${pane.id}-${chosen.index}`);
  drawAll();
  listRemarks(chosenNumber());
}

function listRemarks(number) {
  const place = places[number];
  byId("place").textContent = place ? `${place.file}:${place.line}` : "This line comes from no line of the source";
  const here = shown(number).toSorted((a, b) => a.trivial - b.trivial || b.kind.localeCompare(a.kind));
  byId("remarks").replaceChildren(...here.map(remarkItem));
  byId("remarks").scrollTop = 0;
  if (place && !here.length) byId("remarks").append(element("li", "comment", `No ${shownKind ? `${shownKind} ` : ""}remarks on this line.`));
}

function remarkItem({ line, kind, rule, message, theory, count, cause }) {
  const words = message.map((text, index) => (index % 2 ? element("code", "", text) : text));
  const item = element("li", "", element("span", `tag ${kind}`, `${kind} ${rule}`), ...words);
  if (count > 1) item.append(element("span", "detail", `${count} times`));
  if (theory) item.append(element("span", "detail", theory));
  if (cause) {
    const place = places[cause[0]];
    const where = place.file === places[line].file ? `line ${place.line}` : `${place.file}:${place.line}`;
    const link = element("button", "detail", `${cause[1]}: ${where}`);
    link.addEventListener("click", () => visit(source, cause[0]));
    item.append(link);
  }
  return item;
}

function visit(pane, index) {
  if (pane.section.hidden) pane.toggle.click();
  current = pane;
  pane.view.focus();
  choose(pane, index);
}

// The next index after `from` in one direction, going round the end, that passes the test.
function search(length, from, step, test) {
  for (let distance = 1; distance <= length; distance++) {
    const index = (from + step * distance + length) % length;
    if (test(index)) return index;
  }
}

function seekRemark(step, test) {
  const number = search(places.length, chosenNumber() ?? source.cursor, step, it => notable(it).some(test));
  if (number !== undefined) visit(source, number);
}

function onKey(pane, event) {
  const page = Math.max(1, Math.floor(pane.view.clientHeight / ROW) - 1);
  const move = distance => () => choose(pane, pane.cursor + distance);
  const cross = step => () => {
    const open = panes.filter(other => !other.section.hidden);
    const next = open[open.indexOf(pane) + step];
    if (next) visit(next, next.cursor);
  };
  const slide = step => () => (pane.view.scrollLeft += 80 * step);
  const action = {
    ArrowDown: move(1), ArrowUp: move(-1), j: move(1), k: move(-1),
    PageDown: move(page), PageUp: move(-page), Home: move(-Infinity), End: move(Infinity),
    ArrowLeft: (event.shiftKey ? slide : cross)(-1), ArrowRight: (event.shiftKey ? slide : cross)(1),
    Enter: () => choose(pane, pane.cursor, { advance: true }),
    n: () => seekRemark(1, () => true),
    p: () => seekRemark(-1, () => true),
    m: () => (shownKind === "applied" && showKind(null), seekRemark(1, remark => remark.kind === "missed")),
    Escape: () => (pinned = false),
    "/": () => (byId("find").focus(), byId("find").select()),
  }[event.key];
  if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  action();
}

let dwelling;
function onPoint(pane, row) {
  const index = row && Number(row.dataset.index);
  if (pointed?.pane === pane && pointed.index === index) return;
  pointed = row && { pane, index };
  drawAll();
  clearTimeout(dwelling);
  if (row && !pinned) dwelling = setTimeout(() => pinned || choose(pane, index, { pin: false }), DWELL);
}

function onFind(event) {
  const pane = current;
  if (event.key === "Escape") pane.view.focus();
  if (event.key !== "Enter") return;
  const wanted = new RegExp(event.target.value.replace(/[^\p{L}\p{N}]/gu, c => `\\u{${c.codePointAt(0).toString(16)}}`), "iu");
  const index = search(pane.rows.length, pane.cursor, event.shiftKey ? -1 : 1, it => wanted.test(pane.rows[it][0]));
  const match = pane.rows[index]?.[0].match(wanted);
  event.target.ariaInvalid = !match;
  found = match && { pane, index, range: [match.index, match.index + match[0].length] };
  panes.forEach(other => other.redraw());
  if (!match) return;
  choose(pane, index);
  const [mark, view] = [pane.sheet.querySelector("mark"), pane.view].map(node => node?.getBoundingClientRect());
  if (mark && (mark.left < view.left + view.width / 4 || mark.right > view.right)) {
    pane.view.scrollLeft += mark.left - view.left - view.width / 2;
  }
}

// Gives the keyboard back to a pane, after a click on a button.
function refocus() {
  const pane = [current, ...panes].find(it => !it.section.hidden);
  pane?.view.focus();
}

function toggle(pane) {
  const button = (pane.toggle = element("button", "", pane.title));
  button.ariaPressed = true;
  button.addEventListener("click", () => {
    pane.section.hidden = !pane.section.hidden;
    button.ariaPressed = !pane.section.hidden;
    pane.follow(false);
    pane.draw();
    refocus();
  });
  return button;
}

function showKind(kind) {
  shownKind = kind;
  document.querySelectorAll("#sizes button").forEach(button => (button.ariaPressed = button.id === `only-${kind}`));
  source.redraw();
  listRemarks(chosenNumber());
}

function figure(title, ...value) {
  return element("div", "", element("dt", "", title), element("dd", "", ...value));
}

function switchTheme() {
  const root = document.documentElement.dataset;
  const isDark = root.theme ? root.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  root.theme = isDark ? "light" : "dark";
  refocus();
}

document.title = `${data.files[0].name} · thence explain`;
byId("file").textContent = data.files[0].name;
for (const [key, title] of [["procedures", "procedures"], ["nodes", "CPS nodes"], ["bytes", "code bytes"]]) {
  const [before, after] = data.sizes.map(sizes => sizes[key].toLocaleString("en"));
  byId("sizes").append(figure(`${title}, -O0 → ${data.level}`, `${before} → `, element("b", "", after)));
}
for (const kind of ["applied", "missed"]) {
  const count = data.remarks.reduce((sum, remark) => sum + (remark.kind === kind ? remark.count : 0), 0);
  const button = element("button", kind, count.toLocaleString("en"));
  Object.assign(button, { id: `only-${kind}`, ariaPressed: false, title: `Show only the ${kind} remarks` });
  button.addEventListener("click", () => (showKind(shownKind === kind ? null : kind), refocus()));
  byId("sizes").append(figure(kind, button));
}
if (data.filters) byId("sizes").append(figure("filtered by", element("code", "", data.filters)));
for (const pane of panes) {
  const rowOf = event => event.target.closest(".row");
  pane.view.addEventListener("focus", () => (current = pane));
  pane.view.addEventListener("keydown", event => onKey(pane, event));
  pane.view.addEventListener("mousemove", event => onPoint(pane, rowOf(event)));
  pane.view.addEventListener("mouseleave", () => onPoint(pane, null));
  pane.view.addEventListener("click", event => rowOf(event) && visit(pane, Number(rowOf(event).dataset.index)));
  byId("panes").append(pane.section);
  byId("toggles").append(toggle(pane));
}
byId("find").addEventListener("keydown", onFind);
byId("theme").addEventListener("click", switchTheme);

// `page.html#L12` opens at line 12. Otherwise the page opens at its first remark.
const addressed = () => /^#L(\d+)$/.exec(location.hash)?.[1] - 1;
addEventListener("hashchange", () => addressed() >= 0 && visit(source, addressed()));
visit(source, addressed() >= 0 ? addressed() : (data.remarks.find(remark => !remark.trivial)?.line ?? 0));
pinned = false;
