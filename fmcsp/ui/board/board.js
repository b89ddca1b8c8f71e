// Turns clicks, drags and keys into a change of view, or into an action for the server, which alone changes the plan.

const DRAG_FROM = 5; // Pixels. A pointer that moves less has clicked.
const EDGE = 24; // Pixels from the chart's edge, within which a drag scrolls it.
const KEY_PAUSE = 250; // Milliseconds after the last arrow key until its order is opened.
const boards = new WeakMap();

export default function ({ parentElement, data, setTriggerValue }) {
  const root = parentElement.querySelector(".board");
  if (!boards.has(root)) boards.set(root, new Board(root));
  const board = boards.get(root);
  board.send = (action) => setTriggerValue("action", action);
  board.take(data);
  return () => board.resizes.disconnect();
}

class Board {
  constructor(root) {
    this.root = root;
    for (const part of ["chart", "axis", "rows", "find", "found", "periods", "colouring", "legend", "tip"]) {
      this[part] = root.querySelector(`.${part}`);
    }
    this.resizes = new ResizeObserver(() => this.draw());
    const { chart } = this;
    chart.onpointerdown = (event) => this.press(event);
    chart.onpointermove = (event) => this.point(event);
    chart.onpointerup = () => this.release();
    chart.onpointercancel = () => this.leave();
    chart.onpointerleave = () => this.carry || this.say("");
    chart.onkeydown = (event) => this.key(event) !== false && event.preventDefault();
    // A finger on a bar drags it. Anywhere else it scrolls the page.
    chart.addEventListener("touchstart", (event) => this.pressed?.hit && event.preventDefault(), { passive: false });
    chart.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
    root.onkeydown = (event) => event.stopPropagation(); // Streamlit has shortcuts of single letters.
    root.onclick = ({ target }) => this.button(target.closest("button")?.dataset ?? {});
    this.find.oninput = () => this.search(false);
    this.find.onkeydown = ({ key }) => key === "Enter" && this.search(true);
    this.colouring.onchange = () => this.keep({ colouring: this.colouring.value, only: null });
  }

  take(data) {
    const before = this.data;
    this.data = data;
    this.resizes.observe(this.chart);
    if (data.plan !== before?.plan) this.load(JSON.parse(data.plan));
    // An answer to an earlier click must not take back a later one.
    if (this.asked === undefined || data.answers === this.asked) [this.open, this.asked] = [data.open, undefined];
    this.draw(true);
    const changed = before && (data.plan !== before.plan || data.open?.job !== before.open?.job);
    if (changed && !this.pressed) this.reveal();
    if (before && data.pickUp && data.pickUp.id !== before.pickUp?.id) {
      this.chart.focus();
      this.pickUp(data.pickUp.run);
    }
  }

  load(plan) {
    Object.assign(this, { plan, clock: new Clock(plan), carry: null, matches: this.matching(plan) });
    // The view outlasts this element, which goes with every search and every change of page.
    this.kept = { view: null, colouring: "", only: null, ...JSON.parse(sessionStorage.getItem(this.data.name)) };
    this.periods.replaceChildren();
    for (const period of [...Object.keys(plan.periods), "All"]) add(this.periods, "button", { "data-period": period }, period);
    this.colouring.replaceChildren(...plan.colourings.map(({ name }) => new Option(name, name)));
    this.say("");
  }

  keep(changes) {
    sessionStorage.setItem(this.data.name, JSON.stringify(Object.assign(this.kept, changes)));
    this.draw("only" in changes);
  }

  ask(action) {
    this.asked = crypto.getRandomValues(new Uint32Array(1))[0];
    this.send({ ...action, id: this.asked });
  }

  // What is shown

  get view() {
    const { view } = this.kept;
    return view && view[0] < this.plan.span ? view : [0, this.plan.span];
  }

  /** Those of the open order, along its route. */
  get steps() {
    const order = this.plan.orders.name.indexOf(this.open?.job), { machines } = this.plan;
    const steps = machines.flatMap((row, machine) => row.order.flatMap((each, bar) => (each === order ? [{ machine, bar }] : [])));
    return steps.sort((one, other) => machines[one.machine].step[one.bar] - machines[other.machine].step[other.bar]);
  }

  get current() {
    return this.steps[this.open?.step - 1];
  }

  draw(withLegend = false) {
    const width = this.rows.getBoundingClientRect().width, { plan, data, kept, open, matches } = this;
    ruler.font = `11px ${getComputedStyle(this.root).fontFamily}`;
    this.layout = new Layout(plan, Math.max(width, 200), this.view);
    this.rows.style.height = `${this.layout.height}px`;
    const colouring = plan.colourings.find(({ name }) => name === kept.colouring) ?? plan.colourings[0];
    const only = colouring.key.findIndex(({ label }) => label === kept.only);
    const order = plan.orders.name.indexOf(open?.job), told = open?.job === data.open?.job ? data.open : null;
    const waitedFor = new Map((told?.waitedFor ?? []).map(([name, bars]) => [name, new Set(bars)]));
    const standsOut = (row, bar) => {
      if (matches?.size > 1) return matches.has(row.order[bar]);
      if (only >= 0) return colouring.of[row.order[bar]] === only;
      return order < 0 || Boolean(this.carry) || row.order[bar] === order || (!row.at && Boolean(waitedFor.get(row.name)?.has(bar)));
    };
    const lines = [data.now && { kind: "now", ...data.now }, told?.due != null && { kind: "due", time: told.due, label: "Due" }];
    this.scene = {
      ...{ plan, colouring, open, standsOut, clock: this.clock, layout: this.layout, steps: this.steps },
      ...{ pins: new Set(data.pins), lines: lines.filter(Boolean), singlesOut: matches?.size > 1 || only >= 0 || order >= 0 },
    };
    drawPlan(this.scene, this.axis, this.rows.querySelector(".plan"));
    if (withLegend) drawLegend(this.scene, only, this.legend);
    this.colouring.value = colouring.name;
    for (const button of this.periods.children) button.ariaPressed = button.dataset.period === (kept.view ? kept.period : "All");
    this.drawCarry();
  }

  drawCarry() {
    const { carry, layout } = this;
    drawCarry(this.scene, carry, this.rows.querySelector(".carried"));
    if (carry) this.say(carry.inWords(), layout.x(carry.time()), layout.machines[carry.machine]);
  }

  /** Under a row, and to a screen reader. */
  say(text, x, row) {
    if (this.tip.textContent !== text) this.tip.textContent = text;
    if (!text) return;
    const top = this.rows.getBoundingClientRect().top - this.root.getBoundingClientRect().top + row.bottom + 4;
    Object.assign(this.tip.style, { top: `${top}px`, left: `${clamp(x - 20, 0, this.root.clientWidth - this.tip.offsetWidth)}px` });
  }

  describe(row, bar) {
    const { orders, colourings } = this.plan, order = row.order[bar], { key, of } = colourings[0];
    const what = [orders.name[order], key[of[order]].label, row.at?.[bar] ?? row.name].join(" · ");
    const lines = [what, this.clock.span(row.start[bar], row.end[bar]), orders.late[order], bar < row.begun && "Begun or done"];
    this.say(lines.filter(Boolean).join("\n"), this.layout.x(row.start[bar]), row);
  }

  // The view

  show(low, length, period = null) {
    const { span } = this.plan, whole = length >= span && !period;
    low = period ? low : clamp(low, 0, Math.max(0, span - length));
    this.keep({ view: whole ? null : [low, low + length], period });
  }

  /** What a zoom stays with: the open step, or else now, or else the left edge. */
  get anchor() {
    const step = this.current, [low, high] = this.view;
    const times = [step && this.plan.machines[step.machine].start[step.bar], this.data.now?.time];
    return times.find((time) => time >= low && time < high) ?? low;
  }

  showPeriod(period, time) {
    const edges = this.plan.periods[period], number = clamp(countUpTo(edges, time), 1, edges.length - 1);
    if (edges[number - 1] < this.plan.span) this.show(edges[number - 1], edges[number] - edges[number - 1], period);
  }

  zoom(factor, time = this.anchor) {
    const [low, high] = this.view, length = Math.max((high - low) * factor, this.plan.span / 1e5);
    this.show(time - ((time - low) * length) / (high - low), length);
  }

  pan(by) {
    const [low, high] = this.view;
    this.show(low + by, high - low);
  }

  /** Moves the view as little as it can, and keeps its zoom. */
  bringIntoView(start, end, machine) {
    const [low, high] = this.view, { period } = this.kept, { top, bottom } = this.layout.machines[machine];
    if (end < low || start > high || (start === high && end > high)) {
      if (period) this.showPeriod(period, start);
      else this.pan(start - (low + high) / 2);
    }
    this.chart.scrollTop = clamp(this.chart.scrollTop, bottom + this.axis.clientHeight - this.chart.clientHeight, top);
  }

  reveal() {
    const step = this.current, row = this.plan.machines[step?.machine];
    if (step) this.bringIntoView(row.start[step.bar], row.end[step.bar], step.machine);
  }

  button({ period, zoom, turn, value }) {
    const [low, high] = this.view;
    if (period === "All") this.keep({ view: null, period: null });
    else if (period) this.showPeriod(period, this.anchor);
    else if (zoom) this.zoom(Number(zoom));
    else if (turn && this.kept.period) this.showPeriod(this.kept.period, turn > 0 ? high : low - 1e-6);
    else if (turn) this.pan(turn * 0.8 * (high - low));
    else if (value) {
      const { label } = this.scene.colouring.key[value];
      this.keep({ only: label === this.kept.only ? null : label });
      this.legend.querySelector(`[data-value="${value}"]`).focus();
    }
  }

  wheel(event) {
    const sideways = event.shiftKey ? event.deltaY || event.deltaX : Math.abs(event.deltaX) > Math.abs(event.deltaY) && event.deltaX;
    if (event.ctrlKey) this.zoom(1.005 ** clamp(event.deltaY, -60, 60), this.layout.time(this.position(event).x));
    else if (sideways) this.pan(sideways / this.layout.scale);
    else return;
    event.preventDefault();
  }

  // Opening an order

  openBar({ machine, bar }, pause = 0) {
    const row = this.plan.machines[machine], open = { job: this.plan.orders.name[row.order[bar]], step: row.step[bar] };
    clearTimeout(this.timer);
    [this.open, this.asked] = [open, null];
    this.timer = setTimeout(() => this.ask({ kind: "open", ...open }), pause);
    this.draw();
  }

  /** Orders whose name, or a value that they can be coloured by, holds what is typed. Null if nothing is. */
  matching({ orders, colourings } = this.plan) {
    const typed = this.find.value.trim().toLowerCase(), holds = (text) => text.toLowerCase().includes(typed);
    const hits = colourings.map(({ key, of }) => ({ of, values: key.map(({ label }) => holds(label)) }));
    const found = [...orders.name.keys()].filter((order) => holds(orders.name[order]) || hits.some(({ of, values }) => values[of[order]]));
    return typed ? new Set(found) : null;
  }

  /** Opens the only match or the exact one, or on request the `next`. */
  search(next) {
    const { name } = this.plan.orders, found = [...((this.matches = this.matching()) ?? [])];
    const exact = found.find((order) => name[order].toLowerCase() === this.find.value.trim().toLowerCase());
    const following = found[(found.indexOf(name.indexOf(this.open?.job)) + 1) % found.length];
    const order = exact ?? (next || found.length === 1 ? following : undefined);
    if (exact !== undefined) this.matches = new Set([exact]);
    this.found.textContent = !this.matches || this.matches.size === 1 ? "" : found.length ? `${found.length} found: press Enter` : "None found";
    if (order === undefined) return this.draw();
    this.open = { job: name[order] };
    const { steps } = this;
    this.openBar(steps.find(({ machine, bar }) => bar >= this.plan.machines[machine].begun) ?? steps[0]);
    this.reveal();
    if (next && this.matches.size === 1) this.chart.focus();
  }

  // Moving

  pickUp(isRun) {
    const step = this.current, row = this.layout.machines[step?.machine];
    if (!step) return;
    if (step.bar < row.begun) return this.say("This step has begun, so it stays.", this.layout.x(row.start[step.bar]), row);
    const forbidden = (run) => {
      const { open } = this.data;
      return open?.job === this.open?.job && open?.step === this.open?.step ? open?.forbidden[Number(run)] : null;
    };
    this.carry = new Carry(this.plan, step, isRun, forbidden);
    this.draw();
  }

  putDown() {
    const { carry, open } = this;
    clearTimeout(this.timer);
    const place = { run: carry.isRun, machine: carry.row.name, after: carry.neighbour(-1) };
    this.ask({ job: open.job, step: open.step, ...(carry.isHome ? { kind: "open" } : { kind: "move", ...place }) });
    this.leave();
  }

  leave() {
    this.carry = this.pressed = null;
    this.draw();
    this.say("");
  }

  position({ clientX, clientY }) {
    const { left, top } = this.rows.getBoundingClientRect();
    return { x: clientX - left, y: clientY - top, clientX, clientY };
  }

  /** The bar at a position, or the nearest if that is close. An open order's steps come first. */
  barAt({ x, y, clientY }) {
    const { layout } = this, machine = layout.rows.findIndex((row) => row.top <= y && y < row.bottom), row = layout.rows[machine];
    if (!row || x < layout.left - 4 || clientY < this.axis.getBoundingClientRect().bottom) return null;
    const away = ([left, right]) => Math.max(left - x, x - right), isRun = y < row.y && !row.at;
    const lit = this.scene.steps.find((step) => step.machine === machine && away(layout.grip(row, step.bar)) <= 0);
    const last = countUpTo(row.start, layout.time(x)) - 1, near = [last, last + 1].filter((bar) => bar in row.start);
    const distance = (bar) => away([layout.x(row.start[bar]), layout.x(row.end[bar])]);
    const { of } = this.plan.colourings[0], inRun = isRun && near.length === 2 && of[row.order[last]] === of[row.order[last + 1]];
    const bar = lit?.bar ?? near.sort((one, other) => distance(one) - distance(other)).find((each) => inRun || distance(each) <= 3);
    return bar === undefined ? null : { machine, bar, isRun };
  }

  press(event) {
    if (event.button) return;
    const at = this.position(event), found = this.barAt(at), hit = found && !this.layout.rows[found.machine].at ? found : null;
    this.chart.setPointerCapture(event.pointerId);
    this.pressed = { at, hit: hit ?? this.carry, low: this.layout.low };
    if (this.carry) this.follow(at);
    else if (hit) this.openBar(hit);
  }

  point(event) {
    const at = this.position(event), { pressed, layout } = this;
    if (pressed && !pressed.dragged && Math.hypot(at.x - pressed.at.x, at.y - pressed.at.y) >= DRAG_FROM) {
      pressed.dragged = true;
      if (pressed.hit && !this.carry) this.pickUp(pressed.hit.isRun);
      if (this.carry) this.scrollAtEdges();
    }
    if (this.carry) this.follow(at);
    else if (pressed?.dragged && !pressed.hit) this.pan(pressed.low + (pressed.at.x - at.x) / layout.scale - layout.low);
    else if (!pressed) {
      const hit = this.barAt(at), row = layout.rows[hit?.machine];
      this.rows.style.cursor = hit && hit.bar >= row.begun ? "grab" : "";
      if (hit) this.describe(row, hit.bar);
      else this.say("");
    }
  }

  follow(at) {
    const { carry, layout } = this, { start, end } = layout.machines[carry.source];
    const machine = Math.min(countUpTo(layout.machines, at.y, (row) => row.bottom), layout.machines.length - 1);
    const grabbed = this.pressed?.hit?.isRun === undefined ? 0 : layout.time(this.pressed.at.x) - start[carry.first];
    carry.heldAt ??= clamp(grabbed / (end[carry.last] - start[carry.first]) || 0, 0, 1);
    carry.pointer = at;
    carry.goTo(machine, layout.time(clamp(at.x, layout.left, layout.right)));
    this.drawCarry();
  }

  scrollAtEdges() {
    const at = this.pressed && this.carry?.pointer, { layout, chart } = this;
    if (this.pressed && this.carry) requestAnimationFrame(() => this.scrollAtEdges());
    if (!at) return;
    const { top, bottom } = chart.getBoundingClientRect(), scrolled = chart.scrollTop;
    const sideways = this.kept.view ? (at.x > layout.right) - (at.x < layout.left - EDGE / 2) : 0;
    chart.scrollTop += 6 * ((at.clientY > bottom - EDGE / 3) - (at.clientY < top + EDGE));
    if (sideways) this.pan((8 * sideways) / layout.scale);
    if (sideways || chart.scrollTop !== scrolled) this.follow(this.position(at));
  }

  release() {
    if (this.carry && this.pressed) this.putDown();
    this.pressed = null;
  }

  /** False for a key that means nothing here. */
  key({ key, shiftKey, ctrlKey, metaKey }) {
    const along = { ArrowLeft: -1, ArrowRight: 1, PageUp: -10, PageDown: 10, Home: -Infinity, End: Infinity }[key];
    const across = { ArrowUp: -1, ArrowDown: 1 }[key], { carry } = this;
    if (ctrlKey || metaKey) return key === "z" && this.ask({ kind: "undo" });
    if ("+=-".includes(key)) return this.zoom(key === "-" ? 2 : 0.5);
    if (key === "Escape") return carry ? this.leave() : this.ask({ kind: "close" });
    if (key === " " || key === "Enter") return carry ? this.putDown() : this.pickUp(shiftKey);
    if (!along && !across) return false;
    if (!carry) return this.walk(along ?? 0, across ?? 0);
    carry.pointer = null;
    if (along) carry.step(along);
    else carry.changeMachine(across);
    this.bringIntoView(carry.time(), carry.time(), carry.machine);
    this.drawCarry();
  }

  /** Opens another bar: along the machine, or at the same time on the next machine that has any. */
  walk(along, across) {
    const { machines } = this.plan, from = this.current;
    let machine = from ? from.machine + across : 0;
    while (machines[machine]?.order.length === 0) machine += across || 1;
    const row = machines[machine], time = from ? machines[from.machine].start[from.bar] : this.view[0];
    if (!row) return;
    const bar = clamp(from && along ? from.bar + along : countUpTo(row.end, time), 0, row.order.length - 1);
    this.openBar({ machine, bar }, KEY_PAUSE);
    this.reveal();
    this.describe(this.layout.machines[machine], bar);
  }
}
