// Draws the part of a plan that is in view. Bars of one colour share a path, which keeps thousands of them quick.
// Every name is set as text content, so none can be taken for markup.

const SVG = "http://www.w3.org/2000/svg";
const LEAST_WIDTH = 12; // Of an open order's steps, so that they can be picked up at any zoom.
const MOST_IN_LEGEND = 200;
const OVER_BARS = ["Closed", "Down", "No crew"];
const MARKS = {
  late: { label: "Late", path: (x, y) => `M${x - 5} ${y - 4}h10l-5 9z` },
  moved: { label: "Moved in this revision", path: (x, y) => `M${x} ${y - 5}l5 5l-5 5l-5 -5z` },
  pinned: { label: "Pinned", path: (x, y) => `M${x - 4} ${y - 4}h8v5h-3v5h-2v-5h-3z` },
};

function add(parent, tag, attributes = {}, text = "") {
  const inSvg = tag === "svg" || parent.namespaceURI === SVG;
  const element = inSvg ? document.createElementNS(SVG, tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

const box = (left, right, top, height) => `M${left.toFixed(1)} ${top}H${right.toFixed(1)}v${height}H${left.toFixed(1)}z`;
const pattern = (kind) => `url(#${kind.replace(" ", "-")})`;
const ruler = document.createElement("canvas").getContext("2d");
const widthOf = (text) => ruler.measureText(text).width;

function shortened(text, room) {
  if (widthOf(text) <= room) return text;
  const letters = [...text].slice(0, room / 3);
  while (letters.length && widthOf(`${letters.join("")}…`) > room) letters.pop();
  return letters.length > 1 ? `${letters.join("")}…` : "";
}

/** Where each row lies, and where a moment does. */
class Layout {
  constructor(plan, width, view) {
    const roomy = matchMedia("(pointer: coarse)").matches || plan.machines.length + plan.resources.length / 2 <= 8;
    const [strip, bar] = roomy ? [16, 28] : [12, 19];
    let top = 0;
    const place = (row, strip, bar) => ({ ...row, top, y: top + strip, height: bar, bottom: (top += strip + bar + 3) });
    this.machines = plan.machines.map((row) => place(row, strip, bar));
    this.rows = [...this.machines, ...plan.resources.map((row) => place(row, 3, 15))];
    this.height = top;
    this.left = Math.min(width / 5, 14 + 1.1 * Math.max(...this.rows.map((row) => widthOf(row.name))));
    this.right = width - 10;
    [this.low, this.high] = view;
    this.scale = (this.right - this.left) / (this.high - this.low);
  }

  x = (time) => clamp(this.left + (time - this.low) * this.scale, this.left, this.right);
  time = (x) => this.low + (x - this.left) / this.scale;
  holds = (start, end = start) => end >= this.low && start <= this.high;

  /** The numbers of a row's bars that are in view. */
  inView(row) {
    const first = countUpTo(row.end, this.low - 1e-9), stop = countUpTo(row.start, this.high);
    return Array.from({ length: Math.max(0, stop - first) }, (_, bar) => first + bar);
  }

  /** From left to right, and never narrower than a finger can take. */
  grip(row, bar) {
    const left = this.x(row.start[bar]), right = this.x(row.end[bar]), more = Math.max(0, LEAST_WIDTH - right + left) / 2;
    return [left - more, right + more];
  }
}

/** `scene` has the `plan`, its `clock` and `layout`, a `colouring`, the `open` order, and says which bars `standOut`. */
function drawPlan(scene, axis, group) {
  const { plan, layout, clock } = scene, upright = (time) => `M${layout.x(time)} 0v${layout.height}`;
  axis.replaceChildren();
  group.replaceChildren();
  const stages = [...new Set(plan.machines.map((row) => row.stage))];
  for (const { stage, top, bottom } of layout.machines) {
    if (stages.indexOf(stage) % 2 === 0) add(group, "path", { class: "stage", d: box(0, layout.right, top, bottom - top) });
  }
  const ticks = clock.ticks(layout.low, layout.high, 72 / layout.scale);
  const folds = clock.folds(15 / layout.scale).filter((time) => layout.holds(time));
  add(group, "path", { class: "grid", d: ticks.map(upright).join("") });
  add(group, "path", { class: "fold", d: folds.map(upright).join("") });
  ticks.forEach((time, number) => {
    const [hour, day] = clock.read(time), x = Math.min(layout.x(time), layout.right - 18);
    add(axis, "text", { class: "label", x, y: 36 }, hour);
    if (!number || day !== clock.read(ticks[number - 1])[1]) add(axis, "text", { class: "label", x, y: 22 }, day);
  });
  for (const row of layout.rows) drawRow(scene, row, add(group, "g", { "data-row": row.name }));
  drawOpenOrder(scene, group);
  const lines = scene.lines.filter(({ time }) => layout.holds(time)).sort((one, other) => one.time - other.time);
  let taken = 0; // How far the labels of those lines reach.
  for (const { kind, time, label } of lines) {
    const x = layout.x(time), width = 1.1 * widthOf(label);
    const left = clamp(Math.max(x - width / 2, taken + 8), layout.left - 30, layout.right + 10 - width);
    add(group, "path", { class: kind, d: upright(time) });
    add(axis, "text", { class: kind, x: left, y: left < taken ? 20 : 7 }, label);
    taken = left + width;
  }
}

function drawRow(scene, row, group) {
  const { plan, layout, colouring } = scene, { y, height } = row, bars = layout.inView(row), middle = y + height / 2;
  const name = { class: row.at ? "name resource" : "name", x: layout.left - 8, y: middle };
  add(add(group, "text", name, shortened(row.name, (layout.left - 12) / 1.1)), "title", {}, row.name);
  const drawSpans = (kinds, top, tall) => {
    for (const kind of kinds) {
      const spans = (row.spans[kind] ?? []).filter(([start, end]) => layout.holds(start, end));
      const wide = spans.map((span) => span.map(layout.x)).filter(([left, right]) => right - left > 0.5);
      if (wide.length) add(group, "path", { fill: pattern(kind), d: wide.map((span) => box(...span, top, tall)).join("") });
    }
  };
  drawSpans(["Frozen hours"], row.top, row.bottom - row.top);
  drawSpans(["Changeover"], y + height / 5, height * 0.6);
  drawSpans(["Held"], y, height);

  const paths = new Map(), labelled = [];
  let drawnTo = 0, outlines = "";
  for (const bar of bars) {
    const left = layout.x(row.start[bar]), right = Math.max(left + 1, layout.x(row.end[bar]));
    const faded = !scene.standsOut(row, bar);
    if (right < drawnTo + 0.7 && (faded || !scene.singlesOut)) continue;
    const key = 2 * colouring.of[row.order[bar]] + faded, shape = box(left, right, y, height);
    paths.set(key, (paths.get(key) ?? "") + shape);
    if (right - left > 4) outlines += shape;
    if (right - left > 16) labelled.push(bar);
    drawnTo = right;
  }
  for (const [key, d] of paths) add(group, "path", { class: key % 2 ? "faded" : "bars", fill: colouring.key[key >> 1].fill, d });
  add(group, "path", { class: "outline", d: outlines });
  drawSpans(OVER_BARS, y, height);
  for (const bar of labelled) drawLabel(scene, row, bar, group);
  if (row.at) return;

  const begunTo = row.begun && layout.x(row.end[row.begun - 1]);
  if (begunTo > layout.left) add(group, "path", { class: "begun", d: box(layout.left, begunTo, y, height) });
  drawRuns(scene, row, bars, group);
  const pinned = scene.pins.size ? bars.filter((bar) => scene.pins.has(plan.orders.name[row.order[bar]])) : [];
  for (const [kind, marked, times, inset] of [["moved", row.moved, row.start, 5], ["pinned", pinned, row.start, 5], ["late", row.late, row.end, 0]]) {
    const places = new Set(marked.filter((bar) => layout.holds(times[bar])).map((bar) => 4 * Math.round(layout.x(times[bar]) / 4)));
    const level = kind === "late" ? y : y + height - 2;
    if (places.size) add(group, "path", { class: kind, d: [...places].map((x) => MARKS[kind].path(x + inset, level)).join("") });
  }
}

/** On the longest piece between the machine's stops. A name that is too long gives its end, which tells orders apart. */
function drawLabel({ plan, layout, colouring, standsOut }, row, bar, group) {
  const stops = row.stops.slice(countUpTo(row.stops, row.start[bar], (stop) => stop[1]), countUpTo(row.stops, row.end[bar], (stop) => stop[0]));
  const edges = [row.start[bar], ...stops.flat(), row.end[bar]].map(layout.x);
  let left = 0, right = 0;
  for (let edge = 0; edge < edges.length; edge += 2) {
    if (edges[edge + 1] - edges[edge] > right - left) [left, right] = edges.slice(edge, edge + 2);
  }
  const name = row.at?.[bar] ?? plan.orders.name[row.order[bar]], room = right - left - 2;
  const text = [name, name.match(/\d{2,}$/)?.[0], shortened(name, room)].find((each) => each && widthOf(each) <= room);
  const style = standsOut(row, bar) ? `fill: ${colouring.key[colouring.of[row.order[bar]]].ink}` : "opacity: 0.7";
  if (text) add(group, "text", { class: "label", x: (left + right) / 2, y: row.y + row.height / 2, style }, text);
}

/** A line with its family's name above each run, so that colour is never the only cue. */
function drawRuns({ plan, layout }, row, bars, group) {
  const { key, of } = plan.colourings[0];
  let lines = "", first = bars[0];
  for (const bar of bars) {
    if (bar !== bars.at(-1) && of[row.order[bar]] === of[row.order[bar + 1]]) continue;
    const left = layout.x(row.start[first]), right = layout.x(row.end[bar]), y = (row.top + row.y) / 2;
    const name = right - left > 20 ? shortened(key[of[row.order[bar]]].label, (right - left) * 1.1) : "";
    const from = left + (name && widthOf(name) / 1.1 + 3);
    if (name) add(group, "text", { class: "family", x: left, y }, name);
    if (right - from > 4) lines += `M${from} ${y}H${right - 0.5}v4`;
    first = bar + 1;
  }
  add(group, "path", { class: "run", d: lines });
}

function drawOpenOrder(scene, group) {
  const { plan, layout, colouring, steps } = scene;
  const corner = ({ machine, bar }, times) => {
    const row = layout.machines[machine];
    return `${layout.x(row[times][bar])} ${row.y + row.height / 2}`;
  };
  add(group, "path", { class: "link", d: steps.slice(1).map((step, last) => `M${corner(steps[last], "end")}L${corner(step, "start")}`).join("") });
  for (const { machine, bar } of steps) {
    const row = layout.machines[machine], [left, right] = layout.grip(row, bar), narrow = right - left < LEAST_WIDTH + 0.1;
    if (!layout.holds(row.start[bar], row.end[bar])) continue;
    add(group, "rect", {
      class: row.step[bar] === scene.open.step ? "step current" : "step",
      "data-order": plan.orders.name[row.order[bar]],
      "data-machine": row.name,
      x: left, y: row.y - 1, width: right - left, height: row.height + 2, rx: 2,
      fill: narrow ? colouring.key[colouring.of[row.order[bar]]].fill : "transparent",
    });
  }
}

/** The places that a rule forbids, the one that is chosen, and a copy of the bar under the pointer. */
function drawCarry({ layout, colouring }, carry, group) {
  group.replaceChildren();
  if (!carry) return;
  layout.machines.forEach((row, machine) => {
    const edges = [-Infinity, ...carry.middles(machine), Infinity].map(layout.x);
    const boxes = carry.obstacles(machine).map(([first, stop]) => box(edges[first], edges[stop], row.top, row.bottom - row.top));
    const fill = pattern(carry.hasPlaceOn(machine) ? "Forbidden" : "Unable");
    if (boxes.length) add(group, "path", { class: "forbidden", "data-machine": row.name, fill, d: boxes.join("") });
  });
  const row = layout.machines[carry.machine], source = layout.machines[carry.source];
  if (carry.pointer) {
    const width = Math.max(LEAST_WIDTH, (source.end[carry.last] - source.start[carry.first]) * layout.scale);
    const fill = colouring.key[colouring.of[source.order[carry.bar]]].fill, x = carry.pointer.x - carry.heldAt * width;
    add(group, "rect", { class: "ghost", x, y: row.y + 3, width, height: row.height - 6, rx: 2, fill });
  }
  add(group, "path", { class: carry.obstacle() ? "place refused" : "place", d: `M${layout.x(carry.time())} ${row.top + 3}V${row.bottom - 2}` });
}

function drawLegend({ plan, colouring, pins }, chosen, legend) {
  legend.replaceChildren();
  const entry = (tag, label, look, attributes) => {
    const element = add(legend, tag, attributes);
    add(add(element, "svg"), "path", { d: box(0.5, 13.5, 0.5, 11), stroke: "#8a8f98", ...look });
    element.append(label);
  };
  colouring.key.slice(0, MOST_IN_LEGEND).forEach(({ label, fill }, value) => {
    entry("button", label, { fill }, { "data-value": value, "aria-pressed": value === chosen, title: "Show only these" });
  });
  for (const kind of new Set([...plan.machines, ...plan.resources].flatMap((row) => Object.keys(row.spans)))) {
    entry("span", kind, { fill: pattern(kind) });
  }
  for (const [kind, { label, path }] of Object.entries(MARKS)) {
    const used = kind === "pinned" ? pins.size : plan.machines.some((row) => row[kind].length);
    if (used) entry("span", label, { class: kind, d: path(7, 5) });
  }
}
