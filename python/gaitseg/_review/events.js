// The table of events: its changes, their history, the strides that follow from it, and its CSV.
"use strict";

const SIDES = ["left", "right"];

class Events {
  constructor({ events, rate, lastS, maxStrideS }) {
    Object.assign(this, { rate, lastS, maxStrideS });
    // No list of rows is ever changed, so the history is just the earlier lists.
    this.rows = this.saved = events.map((event, id) => ({ ...event, id }));
    this.nextId = events.length;
    this.past = [];
    this.future = [];
  }

  of(side) {
    return this.rows.filter((row) => row.side === side);
  }

  find(id) {
    return this.rows.find((row) => row.id === id);
  }

  // The nearest frame of the recording.
  onFrame(timeS) {
    return Math.min(Math.max(Math.round(timeS * this.rate) / this.rate, 0), this.lastS);
  }

  // Returns the id of the new event, or of the one that is on that frame already.
  add(side, event, timeS) {
    const row = { timeS: this.onFrame(timeS), side, event, source: "manual", id: this.nextId++ };
    const twin = this.of(side).find((other) => other.event === event && this.onFrame(other.timeS) === row.timeS);
    if (!twin) this.change([...this.rows, row]);
    return (twin ?? row).id;
  }

  // The later moves of one drag `amend` its first, so that they are undone together.
  move(id, timeS, amend = false) {
    const moved = (row) => (row.id === id ? { ...row, timeS: this.onFrame(timeS), source: "manual" } : row);
    this.change(this.rows.map(moved), amend);
  }

  remove(id) {
    this.change(this.rows.filter((row) => row.id !== id));
  }

  change(rows, amend = false) {
    if (!amend) this.past.push(this.rows);
    this.rows = rows.sort((a, b) => a.timeS - b.timeS);
    this.future = [];
  }

  // Each returns the id of the event that it changed.
  undo() {
    return this.travel(this.past, this.future);
  }

  redo() {
    return this.travel(this.future, this.past);
  }

  travel(from, to) {
    if (!from.length) return undefined;
    const left = this.rows;
    to.push(left);
    this.rows = from.pop();
    const [before, after] = [new Set(left), new Set(this.rows)];
    return (this.rows.find((row) => !before.has(row)) ?? left.find((row) => !after.has(row)))?.id;
  }

  // As in gaitseg, two successive strikes make a stride, which has a stance if one toe-off lies in it.
  strides(side) {
    const strides = [];
    let [startS, lifts] = [-Infinity, []];
    for (const { event, timeS } of this.of(side)) {
      if (event === "toe_off") {
        lifts.push(timeS);
        continue;
      }
      const strideS = timeS - startS;
      const stancePct = lifts.length === 1 ? (100 * (lifts[0] - startS)) / strideS : NaN;
      if (strideS <= this.maxStrideS) strides.push({ startS, endS: timeS, strideS, stancePct });
      [startS, lifts] = [timeS, []];
    }
    return strides;
  }

  csv() {
    // A source comes from a file, and a spreadsheet would run one that begins like a formula.
    const cell = (text) => `"${text.replace(/^\s*[=+@-]/, "'$&").replaceAll('"', '""')}"`;
    const lines = this.rows.map((row) => [row.timeS, row.side, row.event, cell(row.source)].join());
    return ["time_s,side,event,source", ...lines, ""].join("\n");
  }
}
