// Turns the mouse, the keys and the buttons into changes of the events and the view.
// Names from files are only ever set as text.

const element = (id) => document.getElementById(id);
const content = JSON.parse(element("content").textContent);
const canvas = element("chart");
const events = new Events(content);
const chart = new Chart(canvas, content, events);
// An event is taken hold of within this many pixels, and a press that moves less than this is a click.
const [REACH_PX, CLICK_PX] = [8, 3];
const NAMES = { heel_strike: "heel strike", toe_off: "toe-off" };
const timedDoubts = content.doubts.filter((doubt) => doubt.startS !== null).sort((a, b) => a.startS - b.startS);

// Where the next change goes: a foot and a time, and the `id` of the event that is chosen there, if one is.
let cursor = { side: "left", timeS: chart.startS };
let drag = null;
let lastDoubt = -1;
let isDrawDue = false;

function choose(id) {
  const row = events.find(id);
  cursor = row ? { side: row.side, timeS: row.timeS, id } : { side: cursor.side, timeS: cursor.timeS };
  chart.reveal(cursor.timeS);
}

function add(event) {
  const before = events.of(cursor.side).findLast((row) => row.timeS < cursor.timeS);
  const due = before?.event === "heel_strike" ? "toe_off" : "heel_strike";
  choose(events.add(cursor.side, event ?? due, cursor.timeS));
}

function remove() {
  if (cursor.id !== undefined) events.remove(cursor.id);
  choose();
}

function nudge(frames) {
  cursor.timeS = events.onFrame(cursor.timeS + frames / content.rate);
  if (cursor.id !== undefined) events.move(cursor.id, cursor.timeS);
  choose(cursor.id);
}

function step(way) {
  const rows = way > 0 ? events.of(cursor.side) : events.of(cursor.side).reverse();
  const chosen = rows.findIndex((row) => row.id === cursor.id);
  const next = chosen < 0 ? rows.find((row) => way * (row.timeS - cursor.timeS) >= 0) : rows[chosen + 1];
  if (next) choose(next.id);
}

function scroll(spans) {
  chart.show(chart.startS + spans * chart.spanS, chart.spanS);
  cursor = { side: cursor.side, timeS: events.onFrame(chart.startS + chart.spanS / 2) };
}

function jump(doubt) {
  if (!doubt) return;
  lastDoubt = timedDoubts.indexOf(doubt);
  chart.show(doubt.startS - 2, doubt.endS - doubt.startS + 4);
  cursor = { side: cursor.side, timeS: doubt.startS };
}

function save() {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([events.csv()], { type: "text/csv" }));
  link.download = `${content.trial}_events.csv`;
  link.click();
  events.saved = events.rows;
}

function status() {
  const [row, { side, timeS }] = [events.find(cursor.id), cursor];
  const holds = (span) => span.startS <= timeS && timeS <= span.endS;
  const what = row ? `${NAMES[row.event]} (${row.source})` : "cursor";
  const strides = events.strides(side).filter(holds).map((stride) => `${stride.strideS.toFixed(3)} s`);
  const plates = content.plates.filter((contact) => contact.side === side && holds(contact));
  return [
    `${side} ${what} at ${timeS.toFixed(3)} s`,
    ...(strides.length ? [`stride ${strides.join(" and ")}`] : []),
    ...plates.map((contact) => `plates[${contact.plate}]: ${contact.note || "clean"}`),
    ...(events.rows === events.saved ? [] : ["changes not saved"]),
  ].join(" · ");
}

function update() {
  element("status").textContent = status();
  element("undo").disabled = !events.past.length;
  element("redo").disabled = !events.future.length;
  element("delete").disabled = cursor.id === undefined;
  if (isDrawDue) return;
  isDrawDue = true;
  requestAnimationFrame(() => {
    isDrawDue = false;
    chart.draw(cursor);
  });
}

function on(target, name, act) {
  const listener = (event) => {
    act(event);
    update();
  };
  target.addEventListener(name, listener, { passive: false });
}

function eventAt({ offsetX, offsetY }) {
  const distance = (row) => Math.abs(chart.x(row.timeS) - offsetX);
  const near = events.of(chart.sideAt(offsetY)).filter((row) => distance(row) < REACH_PX);
  return chart.secondPx > EVENT_PX ? near.sort((a, b) => distance(a) - distance(b))[0] : undefined;
}

on(canvas, "pointerdown", (event) => {
  if (event.button) return;
  canvas.setPointerCapture(event.pointerId);
  const row = eventAt(event);
  drag = { x: event.offsetX, row, startS: chart.startS, hasMoved: false };
  cursor = { side: chart.sideAt(event.offsetY) ?? cursor.side, timeS: events.onFrame(chart.timeAt(event.offsetX)) };
  if (row) choose(row.id);
});
canvas.addEventListener("pointermove", (event) => {
  canvas.style.cursor = drag?.row || eventAt(event) ? "ew-resize" : "crosshair";
  if (!drag || (!drag.hasMoved && Math.abs(event.offsetX - drag.x) < CLICK_PX)) return;
  const shiftS = (event.offsetX - drag.x) / chart.secondPx;
  if (drag.row) {
    events.move(drag.row.id, drag.row.timeS + shiftS, drag.hasMoved);
    cursor.timeS = events.onFrame(drag.row.timeS + shiftS);
  } else {
    chart.show(drag.startS - shiftS, chart.spanS);
  }
  drag.hasMoved = true;
  update();
});
on(canvas, "lostpointercapture", () => (drag = null));
on(canvas, "dblclick", (event) => chart.sideAt(event.offsetY) && !eventAt(event) && add());
on(canvas, "wheel", (event) => {
  event.preventDefault();
  chart.show(chart.startS + event.deltaX / chart.secondPx, chart.spanS);
  chart.zoom(Math.exp(Math.max(-0.5, Math.min(0.5, event.deltaY / 400))), chart.timeAt(event.offsetX));
});

const BUTTONS = {
  "add-strike": () => add("heel_strike"),
  "add-lift": () => add("toe_off"),
  delete: remove,
  undo: () => choose(events.undo()),
  redo: () => choose(events.redo()),
  whole: () => chart.show(0, Infinity),
  save,
};
const KEYS = {
  h: BUTTONS["add-strike"],
  t: BUTTONS["add-lift"],
  n: () => step(1),
  p: () => step(-1),
  d: () => jump(timedDoubts[(lastDoubt + 1) % timedDoubts.length]),
  "+": () => chart.zoom(0.5, cursor.timeS),
  "=": () => chart.zoom(0.5, cursor.timeS),
  "-": () => chart.zoom(2, cursor.timeS),
  arrowleft: (event) => nudge(event.shiftKey ? -10 : -1),
  arrowright: (event) => nudge(event.shiftKey ? 10 : 1),
  arrowup: () => (cursor = { side: "left", timeS: cursor.timeS }),
  arrowdown: () => (cursor = { side: "right", timeS: cursor.timeS }),
  pageup: () => scroll(-0.8),
  pagedown: () => scroll(0.8),
  escape: () => choose(),
  delete: remove,
  backspace: remove,
  "ctrl+z": (event) => (event.shiftKey ? BUTTONS.redo() : BUTTONS.undo()),
  "ctrl+y": BUTTONS.redo,
  "ctrl+s": save,
};
for (const [id, act] of Object.entries(BUTTONS)) on(element(id), "click", act);
on(document, "keydown", (event) => {
  const act = KEYS[(event.ctrlKey || event.metaKey ? "ctrl+" : "") + event.key.toLowerCase()];
  if (!act || event.altKey || drag) return;
  event.preventDefault();
  act(event);
});
on(window, "resize", () => {});
on(window, "beforeunload", (event) => events.rows !== events.saved && event.preventDefault());

document.title = element("trial").textContent = content.trial;
element("doubts-title").textContent = content.doubts.length ? "Doubts" : "No doubts";
for (const doubt of content.doubts) {
  const button = element("doubts").appendChild(document.createElement("li")).appendChild(document.createElement("button"));
  Object.assign(button, { textContent: doubt.message, disabled: doubt.startS === null });
  on(button, "click", () => jump(doubt));
}
update();
