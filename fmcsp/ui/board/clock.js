// Working time as it reads on the axis. The calendar has worked out the dates, and this only looks them up.

const HOUR = 60, DAY = 24 * HOUR;
const TICK_STEPS = [1, 2, 5, 10, 15, 30, HOUR, 2 * HOUR, 4 * HOUR, 6 * HOUR, 12 * HOUR, DAY, 2 * DAY];
TICK_STEPS.push(...[7, 14, 28, 91, 364, 3640].map((days) => days * DAY));

/** How many of the sorted `values` are at most `limit`. */
function countUpTo(values, limit, key = (value) => value) {
  let low = 0, high = values.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (key(values[middle]) <= limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

const clamp = (value, low, high) => Math.max(low, Math.min(high, value));
const rounded = (value) => value.toLocaleString("en", { maximumFractionDigits: 2 });

class Clock {
  constructor({ wall, inMinutes, periods }) {
    Object.assign(this, { wall, inMinutes, days: wall ? periods.Day.slice(0, -1) : [] });
  }

  /** On a pause, work that is `ending` ends before it. */
  onWall(time, ending = false) {
    const period = Math.max(0, countUpTo(this.wall.from, time - (ending ? 1e-7 : 0)) - 1);
    return this.wall.clock[period] + time - this.wall.from[period];
  }

  /** Closed hours give the moment at which work resumes. */
  workingTime(onWall) {
    const { from, clock } = this.wall, period = Math.max(0, countUpTo(clock, onWall) - 1);
    return clamp(from[period] + onWall - clock[period], 0, from[period + 1] ?? Infinity);
  }

  /** The time of day, and the date if there is one. */
  read(time, ending = false) {
    if (this.wall) {
      const date = new Date(Math.round(this.onWall(time, ending)) * 60000);
      const [weekday, day, month, , clock] = date.toUTCString().split(/,? /);
      return [clock.slice(0, 5), `${weekday} ${Number(day)} ${month}`];
    }
    if (!this.inMinutes) return [rounded(time), ""];
    const hours = Math.floor(time / HOUR), minutes = time - hours * HOUR;
    return [[hours && `${rounded(hours)} h`, (minutes || !hours) && `${rounded(minutes)} min`].filter(Boolean).join(" "), ""];
  }

  span(start, end) {
    const [from, day] = this.read(start), [to, lastDay] = this.read(end, end > start);
    return `${day} ${from} to ${lastDay === day ? "" : `${lastDay} `}${to}`.trim();
  }

  /** The pauses that last at least so long, by where they fall. */
  folds(least) {
    const { from, clock } = this.wall ?? { from: [] };
    return from.filter((time, period) => clock[period] - clock[period - 1] - (time - from[period - 1]) >= least);
  }

  /** Moments that lie at least `gap` apart: where days begin, and round times between. */
  ticks(low, high, gap) {
    const decade = 10 ** Math.floor(Math.log10(gap)), onClock = this.wall || (this.inMinutes && gap > 0.5);
    const steps = onClock ? TICK_STEPS : [1, 2, 5, 10].map((each) => each * decade);
    const step = steps.find((each) => each >= gap) ?? steps.at(-1), candidates = [...this.days], ticks = [];
    const [first, last] = [low, high].map((time) => (this.wall ? this.onWall(time) : time) / step);
    for (let number = Math.ceil(first); number <= last && !(this.wall && step >= DAY); number++) {
      candidates.push(this.wall ? this.workingTime(number * step) : number * step);
    }
    for (const time of candidates) {
      if (time >= low && time <= high && ticks.every((tick) => Math.abs(tick - time) >= 0.99 * gap)) ticks.push(time);
    }
    return ticks.sort((one, other) => one - other);
  }
}
