// Working time as it reads on the axis. The calendar has worked out the dates, and this only looks them up.

const HOUR = 60, DAY = 24 * HOUR, FIRST_MONDAY = 4 * DAY;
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
  constructor({ wall, inMinutes }) {
    Object.assign(this, { wall, inMinutes });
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

  /** Round moments that lie at least `gap` apart. Of two that are closer, the later stays: it follows a pause. */
  ticks(low, high, gap) {
    const decade = 10 ** Math.floor(Math.log10(gap)), onClock = this.wall || (this.inMinutes && gap > 0.5);
    const steps = onClock ? TICK_STEPS : [1, 2, 5, 10].map((each) => each * decade);
    const step = steps.find((each) => each >= gap) ?? steps.at(-1), origin = this.wall ? FIRST_MONDAY : 0;
    const [first, last] = [low, high].map((time) => ((this.wall ? this.onWall(time) : time) - origin) / step);
    const ticks = [];
    for (let number = Math.floor(last); number >= Math.floor(first); number--) {
      const time = this.wall ? this.workingTime(origin + number * step) : number * step;
      if (time >= low && !(ticks[0] - time < gap)) ticks.unshift(time);
    }
    return ticks;
  }
}
