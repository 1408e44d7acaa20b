// Draws the part of the trial that is in view: a panel for each foot, the stride times, and the time axis.

const COLOURS = { left: "#D55E00", right: "#0072B2" };
const FILLS = { plate: "#222", markers: "#fff", sensor: "#fff", stored: "#888", manual: "#F0E442" };
// The top and the height of each panel, in pixels.
const PANELS = { left: [0, 180], right: [184, 180], strides: [368, 88] };
// The room in a foot's panel above its signals and below them.
const [ABOVE, BELOW] = [44, 24];
const [LEAST_SPAN_S, FIRST_SPAN_S] = [0.2, 15];
// With less room than this for a stride, its numbers are left out, and with less than this its events.
const [LABEL_PX, EVENT_PX] = [64, 8];

// Signals of one quantity share a range, on both feet.
function decoded(signals) {
  const ranges = new Map();
  const decode = (signal) => {
    const [text, range] = [atob(signal.values), ranges.get(signal.quantity) ?? [Infinity, -Infinity]];
    const bytes = new Uint8Array(text.length).map((_, i) => text.charCodeAt(i));
    const values = new Float32Array(bytes.buffer);
    for (const value of values) {
      if (value < range[0]) range[0] = value;
      if (value > range[1]) range[1] = value;
    }
    ranges.set(signal.quantity, range);
    return { ...signal, values, range };
  };
  return Object.fromEntries(SIDES.map((side) => [side, signals[side].map(decode)]));
}

class Chart {
  constructor(canvas, content, events) {
    Object.assign(this, { canvas, content, events, pen: canvas.getContext("2d") });
    this.signals = decoded(content.signals);
    this.show((events.rows[0]?.timeS ?? 0) - 1, FIRST_SPAN_S);
  }

  show(startS, spanS) {
    this.spanS = Math.max(Math.min(spanS, this.content.lastS), LEAST_SPAN_S);
    this.startS = Math.max(Math.min(startS, this.content.lastS - this.spanS), 0);
  }

  zoom(factor, aboutS) {
    const share = (aboutS - this.startS) / this.spanS;
    this.show(0, this.spanS * factor);
    this.show(aboutS - share * this.spanS, this.spanS);
  }

  reveal(timeS) {
    if (!this.inView(timeS, timeS)) this.show(timeS - this.spanS / 2, this.spanS);
  }

  inView(startS, endS) {
    return endS >= this.startS && startS <= this.startS + this.spanS;
  }

  x(timeS) {
    return ((timeS - this.startS) / this.spanS) * this.canvas.clientWidth;
  }

  timeAt(x) {
    return this.startS + (x / this.canvas.clientWidth) * this.spanS;
  }

  sideAt(y) {
    return SIDES.find((side) => y >= PANELS[side][0] && y < PANELS[side][0] + PANELS[side][1]);
  }

  draw(cursor) {
    const { canvas, pen } = this;
    this.width = canvas.clientWidth;
    [canvas.width, canvas.height] = [this.width * devicePixelRatio, canvas.clientHeight * devicePixelRatio];
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.font = "12px system-ui, sans-serif";
    this.secondPx = this.width / this.spanS;
    for (const doubt of this.content.doubts) {
      if (doubt.startS !== null) this.shade(doubt, 0, PANELS.strides[0], "#F0C02040");
    }
    this.drawAxis();
    const strides = Object.fromEntries(SIDES.map((side) => [side, this.events.strides(side)]));
    for (const side of SIDES) {
      this.drawPlates(side);
      this.signals[side].forEach((signal, k) => this.drawSignal(side, signal, k ? "#777" : COLOURS[side]));
      if (this.secondPx > EVENT_PX) this.drawEvents(side, strides[side], cursor.id);
      this.drawNames(side);
    }
    this.drawStrideTimes(strides);
    if (cursor.id === undefined) this.line(this.x(cursor.timeS), ...PANELS[cursor.side], "#009E73", 2);
  }

  drawAxis() {
    const bottom = PANELS.strides[0] + PANELS.strides[1];
    const least = 80 / this.secondPx;
    const stepS = [1, 2, 5, 10].map((k) => k * 10 ** Math.floor(Math.log10(least))).find((step) => step >= least);
    for (let k = Math.ceil(this.startS / stepS); this.inView(k * stepS, k * stepS); k++) {
      this.line(this.x(k * stepS), 0, bottom + 4, "#eee");
      this.text(`${+(k * stepS).toFixed(3)} s`, this.x(k * stepS) + 2, bottom + 16, "#666");
    }
    this.pen.fillStyle = "#ddd";
    for (const [top, height] of Object.values(PANELS)) this.pen.fillRect(0, top + height + 1, this.width, 1);
  }

  drawNames(side) {
    const y = PANELS[side][0] + 14;
    let x = this.text(`${side} foot`.toUpperCase(), 6, y, "#222");
    this.signals[side].forEach(({ name, quantity, range }, k) => {
      const [low, high] = range.map((value) => +value.toPrecision(3));
      const label = quantity.startsWith(name) ? quantity : `${name}, ${quantity}`;
      x = this.text(low <= high ? `${label} ${low} to ${high}` : label, x + 16, y, k ? "#777" : COLOURS[side]);
    });
  }

  // Each column of pixels shows its lowest and its highest sample, so that no spike is lost.
  drawSignal(side, { values, rate, range: [low, high] }, colour) {
    const [top, height] = PANELS[side];
    const y = (value) => top + height - BELOW - ((value - low) / (high - low || 1)) * (height - ABOVE - BELOW);
    const step = Math.max(Math.floor(rate / this.secondPx), 1);
    const end = Math.min(values.length, (this.startS + this.spanS) * rate + 2);
    const path = new Path2D();
    let joined = false;
    for (let i = Math.floor((this.startS * rate) / step) * step; i < end; i += step) {
      let [least, most] = [Infinity, -Infinity];
      for (let k = i; k < i + step; k++) {
        if (values[k] < least) least = values[k];
        if (values[k] > most) most = values[k];
      }
      const x = ((i / rate - this.startS) / this.spanS) * this.width;
      if (least <= most) path[joined ? "lineTo" : "moveTo"](x, y(least));
      if (least < most) path.lineTo(x, y(most));
      joined = least <= most;
    }
    Object.assign(this.pen, { strokeStyle: colour, lineWidth: step > 1 ? 1 : 1.5 });
    this.pen.stroke(path);
  }

  drawPlates(side) {
    const y = PANELS[side][0] + PANELS[side][1] - 4;
    for (const contact of this.content.plates) {
      if (contact.side === side) this.shade(contact, y + (contact.clean ? 0 : 2), contact.clean ? 4 : 2, contact.clean ? "#222" : "#bbb");
    }
  }

  drawEvents(side, strides, chosenId) {
    const { pen } = this;
    const [top, height] = PANELS[side];
    for (const { id, timeS, event, source } of this.events.of(side)) {
      if (!this.inView(timeS, timeS)) continue;
      const [x, isStrike, size] = [this.x(timeS), event === "heel_strike", id === chosenId ? 8 : 6];
      this.line(x, top + 30, height - 30, id === chosenId ? "#009E73" : isStrike ? "#222" : "#aaa", id === chosenId ? 2 : 1);
      const [base, tip] = isStrike ? [-size, size] : [size, -size];
      const mark = new Path2D(`M${x - size} ${top + 30 + base}h${2 * size}L${x} ${top + 30 + tip}z`);
      Object.assign(pen, { fillStyle: Object.hasOwn(FILLS, source) ? FILLS[source] : "#CC79A7", strokeStyle: "#222", lineWidth: 1 });
      pen.fill(mark);
      pen.stroke(mark);
    }
    for (const { startS, endS, strideS, stancePct } of strides) {
      if (!this.inView(startS, endS) || strideS * this.secondPx < LABEL_PX) continue;
      const stance = strideS * this.secondPx > 2 * LABEL_PX && stancePct ? `, ${stancePct.toFixed(0)}%` : "";
      this.text(`${strideS.toFixed(2)} s${stance}`, this.x(startS) + 4, top + height - 9, "#222");
    }
  }

  drawStrideTimes(strides) {
    const [top, height] = PANELS.strides;
    const timesS = SIDES.flatMap((side) => strides[side].map((stride) => stride.strideS));
    const low = timesS.reduce((a, b) => Math.min(a, b), Infinity) - 0.02;
    const high = timesS.reduce((a, b) => Math.max(a, b), 0) + 0.02;
    for (const side of SIDES) {
      for (const stride of strides[side]) {
        const y = top + height - 6 - ((stride.strideS - low) / (high - low)) * (height - 28);
        this.shade(stride, y, 3, COLOURS[side]);
      }
    }
    const range = timesS.length ? `${low.toFixed(2)} to ${high.toFixed(2)} s` : "";
    const x = this.text(`STRIDE TIME ${range}`, 6, top + 13, "#222");
    this.text("▼ heel strike  ▲ toe-off.  White: found. Black: by a plate. Grey: stored. Yellow: manual", x + 24, top + 13, "#777");
  }

  shade({ startS, endS }, top, height, colour) {
    if (!this.inView(startS, endS)) return;
    this.pen.fillStyle = colour;
    this.pen.fillRect(this.x(startS) - 1, top, Math.max((endS - startS) * this.secondPx, 3), height);
  }

  line(x, top, height, colour, width = 1) {
    this.pen.fillStyle = colour;
    this.pen.fillRect(x - width / 2, top, width, height);
  }

  // Returns where the text ends.
  text(words, x, y, colour) {
    this.pen.fillStyle = colour;
    this.pen.fillText(words, x, y);
    return x + this.pen.measureText(words).width;
  }
}
