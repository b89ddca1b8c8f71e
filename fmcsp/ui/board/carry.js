// A job or a run that has been picked up, and the place that it would get. Places are numbered as `Pick` numbers them.

class Carry {
  /** `forbidden` returns what the server says of the open step: by machine, ranges of places with their rule. */
  constructor(plan, { machine, bar }, isRun, forbidden) {
    const row = plan.machines[machine], family = (each) => plan.colourings[0].of[row.order[each]];
    let first = bar, last = bar;
    while (isRun && first > row.begun && family(first - 1) === family(bar)) first--;
    while (isRun && last + 1 < row.order.length && family(last + 1) === family(bar)) last++;
    Object.assign(this, { plan, bar, isRun, first, last, forbidden, source: machine, machine, home: first - row.begun });
    this.place = this.home;
    this.queues = plan.machines.map((each) => {
      return [...each.order.keys()].filter((other) => other >= each.begun && (each !== row || other < first || other > last));
    });
  }

  get row() {
    return this.plan.machines[this.machine];
  }

  get isHome() {
    return this.machine === this.source && this.place === this.home;
  }

  middles(machine) {
    const { start, end } = this.plan.machines[machine];
    return this.queues[machine].map((bar) => (start[bar] + end[bar]) / 2);
  }

  obstacles(machine) {
    return this.forbidden(this.isRun)?.[this.plan.machines[machine].name] ?? [];
  }

  hasPlaceOn(machine) {
    return this.obstacles(machine).reduce((count, [first, stop]) => count + stop - first, 0) <= this.queues[machine].length;
  }

  obstacle() {
    return this.obstacles(this.machine).find(([first, stop]) => first <= this.place && this.place < stop)?.[2];
  }

  /** Where the chosen place is drawn. */
  time() {
    const queue = this.queues[this.machine], { start, end, begun } = this.row, before = queue[this.place - 1] ?? begun - 1;
    if (this.isHome) return start[this.first];
    const wanted = this.wanted ?? this.plan.machines[this.source].start[this.first];
    return clamp(wanted, end[before] ?? 0, start[queue[this.place]] ?? Math.max(wanted, end[before] ?? 0));
  }

  goTo(machine, time) {
    Object.assign(this, { machine, wanted: time, place: countUpTo(this.middles(machine), time) });
  }

  /** By so many places along its machine. */
  step(places) {
    this.place = clamp(this.place + places, 0, this.queues[this.machine].length);
  }

  /** To the next machine up or down that has a place for it. */
  changeMachine(direction) {
    for (let machine = this.machine + direction; this.plan.machines[machine]; machine += direction) {
      if (this.hasPlaceOn(machine)) return this.goTo(machine, this.time());
    }
  }

  /** The step that is so many places from the chosen one. -1 is the one before it. */
  neighbour(offset) {
    const bar = this.queues[this.machine][this.place + offset];
    return bar === undefined ? null : { job: this.plan.orders.name[this.row.order[bar]], step: this.row.step[bar] };
  }

  inWords() {
    const before = this.neighbour(-1), after = this.neighbour(0), frozen = this.row.spans["Frozen hours"]?.[0][1];
    if (this.obstacle()) return `Not here: ${this.obstacle()}.`;
    if (this.isHome) return "This is its place now. Choose another.";
    const place = [before && `after ${before.job}`, after && `before ${after.job}`].filter(Boolean).join(" and ");
    return `On ${this.row.name}${place && `, ${place}`}.${this.time() < frozen ? " This is in the frozen hours." : ""}`;
  }
}
