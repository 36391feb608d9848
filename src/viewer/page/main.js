// Joins the parts: reads the recording and the controls, and keeps the page in step with them.

import { drawChart } from "viewer/chart.js";
import { paint } from "viewer/colors.js";
import { Columns, apply } from "viewer/columns.js";
import { find, part } from "viewer/dom.js";
import { graphScene, linksAt } from "viewer/graph.js";
import { gridScene } from "viewer/grid.js";
import { withBearings } from "viewer/ground.js";
import { PlaceHistory } from "viewer/history.js";
import { showLegend } from "viewer/legend.js";
import { canSteer, follow } from "viewer/live.js";
import { globalMeasures, measuresOf } from "viewer/measures.js";
import { spellTime } from "viewer/numbers.js";
import { Player } from "viewer/player.js";
import { polygonScenes } from "viewer/polygons.js";
import { showReadout } from "viewer/readout.js";
import { countPlaces, indexAt } from "viewer/run.js";
import { savePicture, saveTable } from "viewer/save.js";
import { isLine, nameOf, sheetOf } from "viewer/sheets.js";
import { Stage } from "viewer/stage.js";
import { drawTimeline } from "viewer/timeline.js";
/** @import { Measure } from "viewer/measures.js" */
/** @import { Run, Values } from "viewer/run.js" */

/** In a line's diagram, the opacity of what is still to come. */
const FUTURE = 45;

/** @type {Run} */
let run = JSON.parse(part("recording").textContent ?? "");
const { space } = run;
const columns = new Columns();
const [fieldList, cutList, measureList] = ["field", "cut", "measure"].map((id) => find(id, HTMLSelectElement));
const [slice, relief] = ["slice", "relief"].map((id) => find(id, HTMLInputElement));
const light = run.light === null ? null : new Uint8Array(countPlaces(space));
const polygonScene = run.outlines && polygonScenes(run.outlines);

/** @type {Parameters<typeof showReadout>[3]} */
let pointed = null;
/** @type {{ run: Run, field: number, values: Values } | null} */
let history = null;
/** @type {((time: number) => void)[]} */
let cursors = [];
let tasks = 0;
/** @type {PlaceHistory | null} That of the place which was clicked. */
let chosen = null;
/** @type {Measure | null} */
let chosenMeasure = null;

/**
 * Makes `work` run one call at a time. Calls that come meanwhile become one.
 * @param {() => Promise<void>} work
 */
function serial(work) {
  let [last, isWaiting] = [Promise.resolve(), false];
  return () => {
    if (isWaiting) return last;
    isWaiting = true;
    part("stage").ariaBusy = String(++tasks > 0);
    const start = () => ((isWaiting = false), work());
    const end = () => void (part("stage").ariaBusy = String(--tasks > 0));
    return (last = last.then(start).catch(fail).then(end));
  };
}

/** @param {unknown} error */
function fail(error) {
  part("failure").hidden = false;
  part("failure").textContent = `This page cannot show the run: ${error}`;
}

const readout = serial(() => showReadout(run, columns, player.frame, pointed));
const stage = new Stage((now) => {
  pointed = now;
  void readout();
}, choosePlace);

/** @param {number | null} place */
function choosePlace(place) {
  chosen = place === null ? null : new PlaceHistory(fieldList.selectedIndex, place % countPlaces(space));
  if (chosen) {
    measureList.dataset.chosen = nameOf(run, chosen.place);
    // The list is then made anew, even if it has this place already.
    measureList.replaceChildren();
  }
  void reread();
}

/** Reads the chosen place's history, and then draws everything. */
const reread = serial(async () => {
  if (chosen && chosen.field !== fieldList.selectedIndex)
    chosen = new PlaceHistory(fieldList.selectedIndex, chosen.place);
  chosenMeasure = chosen && (await chosen.measure(run));
  await refresh();
});

const show = serial(async () => {
  const [shown, frame, index] = [run, player.frame, fieldList.selectedIndex];
  if (!shown.frames.length) return;
  const field = shown.fields[index];
  const look = (/** @type {Values} */ values) => ({
    colors: paint(field, values, relief.checked ? light : null),
    hasGround: values.includes(Infinity) || values.includes(-Infinity),
  });
  if (isLine(space) && (history?.run !== shown || history.field !== index)) {
    history = { run: shown, field: index, values: await columns.history(shown, index) };
  }
  const { colors, hasGround } = history ? look(history.values) : await columns.read(shown, index, frame, look);
  for (let at = 4 * (frame + 1) * countPlaces(space) + 3; at < colors.length; at += 4) colors[at] &&= FUTURE;

  const links = linksAt(shown, frame);
  const sheet = sheetOf(shown, cutList.value === "all" ? null : Number(cutList.value), slice.valueAsNumber);
  const note = polygonScene ? "" : links ? "Arrows point to the cell that reads." : sheet.note;
  part("notes").textContent = [note, ...shown.notes].join(" ").trim();
  if (polygonScene) stage.show(polygonScene(colors));
  else if (links) stage.show(graphScene(shown, links, colors));
  else {
    const scene = gridScene(sheet, colors, stage.proportions);
    const isFromAbove = ["all", "0"].includes(cutList.value);
    stage.show(shown.ground && isFromAbove ? withBearings(scene, shown.ground, space) : scene);
  }

  const { time } = shown.frames[frame];
  showLegend(field, shown.statistics[indexAt(shown.statistics, time)].fields[index], hasGround);
  part("time").textContent = spellTime(time, shown.timeUnit);
  cursors.forEach((move) => move(time));
});
const player = new Player(show);

/** Draws everything, including what does not change from frame to frame. */
function refresh() {
  const measures = [...measuresOf(run, fieldList.selectedIndex), ...globalMeasures(run)];
  if (chosenMeasure) measures.push(chosenMeasure);
  const names = measures.map((measure) => measure.name);
  if (names.join("\n") !== Array.from(measureList.options, (option) => option.value).join("\n")) {
    const wanted = measureList.dataset.chosen;
    measureList.replaceChildren(...names.map((name) => new Option(name, name, false, name === wanted)));
  }
  const seek = (/** @type {number} */ time) => player.seek(indexAt(run.frames, time));
  const measure = measures[measureList.selectedIndex];
  cursors = [drawTimeline(run, seek), drawChart(run, measure, seek)];
  part("save-table").onclick = () => saveTable(run, run.fields[fieldList.selectedIndex], measure);
  // The slider beside the time must not jump about.
  const longest = Math.max(0, ...run.frames.map((frame) => spellTime(frame.time, run.timeUnit).length));
  part("time").style.minWidth = `${0.85 * longest}ch`;
  return show();
}

function chooseCut() {
  slice.hidden = cutList.value === "all";
  slice.max = String((space.places[Number(cutList.value)] ?? 1) - 1);
  slice.valueAsNumber = Math.floor(Number(slice.max) / 2);
  stage.fit();
  void show();
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  /** @type {Record<string, () => unknown>} */
  const actions = {
    " ": () => (canSteer() ? part("run").click() : player.toggle()),
    ArrowLeft: () => player.seek(player.frame - 1),
    ArrowRight: () => player.seek(player.frame + 1),
    Home: () => player.seek(0),
    End: () => player.seek(run.frames.length - 1),
    "+": () => stage.zoomBy(2),
    "=": () => stage.zoomBy(2),
    "-": () => stage.zoomBy(0.5),
    0: () => stage.fit(),
    Enter: () => stage.choose(),
    Escape: () => stage.choose(null),
  };
  /** @type {Record<string, () => unknown>} */
  const withShift = {
    ArrowLeft: () => stage.nudge([-1, 0]),
    ArrowRight: () => stage.nudge([1, 0]),
    ArrowUp: () => stage.nudge([0, -1]),
    ArrowDown: () => stage.nudge([0, 1]),
  };
  const action = (event.shiftKey && withShift[event.key]) || actions[event.key];
  // A control that has the focus keeps the keys that it uses.
  const owners = [" ", "Enter"].includes(event.key)
    ? "button, select, #relief"
    : event.key.length > 1
      ? "select, input"
      : "select";
  const isTaken = event.target instanceof Element && event.target.matches(owners);
  if (isTaken || event.ctrlKey || event.metaKey || event.altKey || !action) return;
  event.preventDefault();
  action();
}

/** @param {Run} next */
function update(next) {
  const frame = player.isAtEnd
    ? next.frames.length - 1
    : indexAt(next.frames, run.frames[player.frame]?.time ?? Infinity);
  run = next;
  player.load(run.frames.length, frame);
  return reread();
}

async function start() {
  document.title = part("title").textContent = run.title;
  part("about").textContent = run.about;
  fieldList.append(...run.fields.map((field) => new Option(field.name, field.name)));
  fieldList.selectedIndex = run.shown;
  const cuts = { all: "Layers side by side", 0: "One layer", 1: "Cut along a row", 2: "Cut along a column" };
  cutList.append(...Object.entries(cuts).map(([value, name]) => new Option(name, value, false, value === "all")));
  part("cut-label").hidden = space.shape.length < 3;
  part("relief-label").hidden = !light;
  if (light) await apply(run.light ?? "", light, 1);

  fieldList.onchange = reread;
  measureList.onchange = () => {
    measureList.dataset.chosen = measureList.value;
    return refresh();
  };
  cutList.onchange = chooseCut;
  slice.oninput = relief.onchange = show;
  part("save-picture").onclick = () => savePicture(run, run.fields[fieldList.selectedIndex], stage.picture);
  document.onkeydown = onKey;
  player.load(run.frames.length, run.live ? run.frames.length - 1 : 0);
  const observer = new ResizeObserver(() => requestAnimationFrame(refresh));
  for (const id of ["stage", "statistics"]) observer.observe(part(id));
  await refresh();
  await follow(run, update, () => player.seek(run.frames.length - 1));
}

start().catch(fail);
