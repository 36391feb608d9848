// One check for each page that ../browser.rs makes.

import assert from "node:assert/strict";

const GROUND = [208, 208, 208, 255];
/** The two ends of viridis. */
const [PURPLE, YELLOW] = [
  [68, 1, 84, 255],
  [253, 231, 37, 255],
];
/** And its middle. */
const TEAL = [33, 145, 140, 255];

const untilText = (page, selector, text) => page.waitForSelector(`${selector}:text-is("${text}")`);

export async function squares(user, page) {
  const cell = (row, col) => [(col + 0.5) / 12, (row + 0.5) / 10];
  await user.measure();
  assert.equal(await user.text("#time"), "t = 0 min");

  // The ridge is lit from the west, and a masked cell is left blank.
  const [[west], [east]] = [await user.color(...cell(5, 2)), await user.color(...cell(5, 9))];
  assert(west > GROUND[0] && east < GROUND[0], `${west} and ${east}`);
  await page.uncheck("#relief");
  assert.deepEqual([await user.color(...cell(5, 2)), await user.color(...cell(9, 11))], [GROUND, [0, 0, 0, 0]]);
  await page.check("#relief");
  assert.deepEqual(await user.point(...cell(9, 11)), { cell: "Cell [9, 11]" });

  // Scrubbing both ways gives the values of that time.
  for (const [time, stage, arrival] of [
    [12, "Burnt", "8"],
    [7, "Green", "∞"],
    [9, "Burning", "8"],
  ]) {
    await user.slide("#scrub", time);
    const read = await user.point(...cell(3, 4));
    assert.deepEqual([read.cell, read.stage, read.arrival, read.height], ["Cell [3, 4]", stage, arrival, "4"]);
  }
  await user.screenshot();

  // Zooming keeps the cell under the pointer, and dragging takes it along.
  await page.mouse.wheel(0, -350);
  assert.equal((await user.readout()).cell, "Cell [3, 4]");
  assert.equal((await user.point(...cell(3, 6))).cell, "Cell [3, 5]");
  await page.mouse.down();
  assert.equal((await user.point(...cell(1, 6))).cell, "Cell [3, 5]");
  await page.mouse.up();
  await page.click("#zoom-fit");
  assert.equal((await user.point(...cell(1, 6))).cell, "Cell [1, 6]");

  // A hidden value is ground, and can still be read.
  await user.choose("#field", "height");
  await page.uncheck("#relief");
  assert.deepEqual([await user.color(...cell(3, 4)), await user.color(...cell(3, 6))], [GROUND, YELLOW]);
  assert.equal((await user.point(...cell(3, 4))).height, "4");
  assert.deepEqual(await user.texts("#legend .entry"), ["below 4.5"]);

  await user.choose("#field", "stage");
  assert.deepEqual(await user.texts("#legend .entry"), ["Green74", "Burning24", "Burnt21"]);
  assert.equal(await page.locator("#chart .curve").count(), 3);
  await user.choose("#field", "activity: publications");
  assert.equal(await user.text("#legend p"), "Now 0 to 2, mean 0.5546");
  await user.screenshot("-activity");

  // The chart chooses a time too.
  const chart = await page.locator("#chart").boundingBox();
  await page.mouse.click(chart.x + 2, chart.y + 50);
  assert.equal(await user.text("#time"), "t = 0 min");
  await page.evaluate(() => document.activeElement.blur());
  await page.keyboard.press("ArrowRight");
  assert.equal(await user.text("#time"), "t = 1 min");

  await user.choose("#speed", "2 frames/s");
  await page.getByLabel("Play", { exact: true }).click();
  await page.getByLabel("Pause").click();
  const paused = await user.text("#time");
  await page.waitForTimeout(700);
  assert.deepEqual([await user.text("#time"), paused === "t = 1 min"], [paused, false]);
  await user.choose("#speed", "Full speed");
  await page.click("#play");
  await page.getByLabel("Play", { exact: true }).waitFor();
  assert.equal(await user.text("#time"), "t = 23 min");

  await page.setViewportSize({ width: 390, height: 800 });
  await user.screenshot("-narrow");
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 390);
}

export async function hexagons(user) {
  await user.slide("#scrub", 4);
  const { width, height } = await user.measure();
  assert(Math.abs(width / height - ((12 + 1 / 3) * Math.sqrt(0.75)) / 9.5) < 0.01, "the hexagons are regular");
  const at = (x, y) => [x / (12 + 1 / 3), y / 9.5];
  // Column 5 is odd, so its cells sit lower. The corner of the box around one belongs to its neighbour.
  assert.deepEqual(await user.point(...at(5 + 2 / 3, 5)), { cell: "Cell [4, 5]", distance: "0" });
  assert.deepEqual(await user.point(...at(5.08, 4.6)), { cell: "Cell [4, 4]", distance: "1" });
  assert.deepEqual([await user.color(...at(5.12, 5)), await user.color(...at(1 + 2 / 3, 5))], [PURPLE, YELLOW]);
  assert.notDeepEqual(await user.color(...at(5.08, 4.6)), PURPLE);
  assert.equal(await user.point(...at(1.66, 0.2)), null);
  await user.screenshot();
}

export async function triangles(user) {
  await user.slide("#scrub", 8);
  await user.measure();
  const at = (x, y) => [x / 21, y / 8];
  // The seed points up, so it is wide at the bottom only.
  assert.deepEqual(await user.point(...at(10.4, 4.9)), { cell: "Cell [4, 10]", distance: "0" });
  assert.deepEqual(await user.point(...at(10.4, 4.2)), { cell: "Cell [4, 9]", distance: "1" });
  assert.deepEqual(await user.color(...at(10.4, 4.9)), PURPLE);
  assert.notDeepEqual(await user.color(...at(10.4, 4.2)), PURPLE);
  await user.screenshot();
}

export async function cube(user) {
  await user.slide("#scrub", 14);
  await user.measure();
  assert.deepEqual(await user.point(0.995, 0.995), { cell: "Cell [5, 10, 14]", distance: "∞" });
  assert.deepEqual(await user.point(0.005, 0.1), { cell: "Cell [0, 1, 0]", distance: "5" });
  await user.screenshot();
  for (const [view, slice, cell, distance] of [
    ["One layer", 4, "Cell [4, 10, 0]", "14"],
    ["Cut along a row", 2, "Cell [5, 2, 0]", "7"],
    ["Cut along a column", 3, "Cell [5, 0, 3]", "6"],
  ]) {
    await user.choose("#cut", view);
    await user.slide("#slice", slice);
    await user.measure();
    assert.deepEqual(await user.point(0.01, 0.99), { cell, distance });
  }
  await user.screenshot("-cut");
}

export async function line(user) {
  await user.slide("#scrub", 48);
  await user.measure();
  const at = (cell, time) => [(cell + 0.5) / 129, (time + 0.5) / 64];
  assert.deepEqual(await user.point(...at(96, 32)), { cell: "Cell [96] at t = 32", on: "on" });
  assert.deepEqual(await user.point(...at(64, 32)), { cell: "Cell [64] at t = 32", on: "not on" });
  assert((await user.color(...at(64, 55)))[3] < 100, "the future is faint");
  await user.screenshot();
}

export async function nodes(user) {
  await user.slide("#scrub", 3);
  await user.measure();
  assert.deepEqual(await user.point(1.5 / 7, 1.5 / 6), { cell: "Cell [8]", distance: "2" });
  assert.equal(await user.point(6.5 / 7, 5.5 / 6), null);
}

export async function graph(user, page) {
  await user.slide("#scrub", 3);
  const box = await user.measure();
  // The root is the only purple node.
  const [x, y] = await page.$eval(
    "#canvas",
    (canvas, purple) => {
      const { data, width } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
      const pixel = new Uint32Array(data.buffer).indexOf(new Uint32Array(new Uint8Array(purple).buffer)[0]);
      return [pixel % width, Math.floor(pixel / width) + 3];
    },
    PURPLE,
  );
  const [across, down] = [(x - box.left) / box.width, (y - box.top) / box.height];
  assert.deepEqual(await user.point(across, down), { cell: "Town 0", distance: "0" });
  assert(Math.hypot(across - 0.5, down - 0.5) < 0.25, "a tree's root is near its middle");
  await user.screenshot();
}

export async function polygons(user, page) {
  const at = (x, y) => [x / 8, 1 - y / 4];
  const box = await user.measure();
  assert(Math.abs(box.width / box.height - 2) < 0.02);
  assert.deepEqual([await user.color(...at(4, 1.5)), await user.color(...at(1.5, 2))], [GROUND, [0, 0, 0, 0]]);
  await user.slide("#scrub", 1);
  assert.deepEqual([await user.color(...at(4, 3)), await user.color(...at(7, 3.5))], [PURPLE, YELLOW]);
  assert.equal(await user.point(...at(1.5, 2)), null);
  assert.deepEqual(await user.point(...at(7.5, 0.5)), { cell: "Isle", distance: "∞" });
  assert.deepEqual(await user.point(...at(4, 1.5)), { cell: "Parts", distance: "1" });
  await user.screenshot();
  await page.mouse.wheel(0, -600);
  assert.equal((await user.readout()).cell, "Parts");
}

export async function coupled(user, page) {
  const markup = "</script><b id=bold>&amp;<!--";
  await user.slide("#scrub", 7);
  assert.deepEqual(
    [await page.title(), await user.text("h1"), await user.text("#time")],
    [markup, markup, `t = 7 ${markup}`],
  );
  await user.measure();
  assert.equal((await user.point(0.6, 0.95)).stage, markup);
  assert.equal(await page.locator("#bold").count(), 0);

  assert.deepEqual((await user.texts("#timeline .latest")).slice(0, 2), ["[5, 11]", "6.0"]);
  const marks = await page.$$eval("#timeline .mark", (all) => all.map((mark) => mark.getBoundingClientRect().toJSON()));
  assert.equal(marks.length, 2 + 12 + 1);
  assert(marks[8].height > marks[5].height && marks[5].height > marks[2].height, "numbers are drawn to scale");
  await user.screenshot();
  await page.mouse.click(marks[0].x + 4, marks[0].y + 5);
  assert.equal(await user.text("#time"), `t = 4 ${markup}`);
}

export async function live(user, page) {
  assert.deepEqual([await user.text("#status"), await user.text("#time")], ["Live: paused", "t = 0"]);
  await page.click("#step");
  await untilText(page, "#time", "t = 1");
  await page.evaluate(() => document.activeElement.blur());
  for (const status of ["Live: running", "Live: paused"]) {
    await page.keyboard.press("Space");
    await untilText(page, "#status", status);
  }
  await page.click("#run");
  await page.waitForFunction(() => document.getElementById("scrub").max > 4);
  await page.getByRole("button", { name: "Pause" }).click();
  await untilText(page, "#status", "Live: paused");
  await page.waitForTimeout(500);
  const paused = await user.text("#time");
  await user.screenshot();
  await page.waitForTimeout(500);
  assert.equal(await user.text("#time"), paused);

  await user.choose("#speed", "Full speed");
  await page.click("#run");
  await untilText(page, "#status", "The run has ended");
  assert.deepEqual([await user.text("#time"), await user.text("#notes")], ["t = 699", "One frame in 2 was kept."]);
  await user.measure();
  for (const [frame, across] of [
    [350, 0.9],
    [200, 0.5],
    [3, 0.005],
  ]) {
    await user.slide("#scrub", frame);
    const { cell, distance } = await user.point(across, 0.5);
    assert.equal(cell, `Cell [0, ${distance}]`);
  }
  assert.equal((await user.point(0.5, 0.5)).distance, "∞");
}

export async function pinch(user, page) {
  await page.setViewportSize({ width: 390, height: 800 });
  const box = await user.measure();
  const screen = await page.context().newCDPSession(page);
  const finger = (col) => ({ x: box.x + (col / 12) * box.width, y: box.y + 0.55 * box.height });
  const touch = (type, ...cols) =>
    screen.send("Input.dispatchTouchEvent", { type, touchPoints: cols.map((col, id) => ({ id, ...finger(col) })) });
  // Each finger takes its cell along.
  await touch("touchStart", 4.5, 7.5);
  await touch("touchMove", 3, 9);
  await touch("touchMove", 1.5, 10.5);
  await touch("touchEnd");
  assert.equal((await user.point(1.5 / 12, 0.55)).cell, "Cell [5, 4]");
  assert.equal((await user.point(10.5 / 12, 0.55)).cell, "Cell [5, 7]");
}

export async function legend(user, page) {
  for (const width of [1280, 390]) {
    await page.setViewportSize({ width, height: 800 });
    await user.screenshot(`-${width}`);
    const card = await page.locator("aside > :first-child").boundingBox();
    const entries = await page.$$eval(".entry", (all) => all.map((entry) => entry.getBoundingClientRect().toJSON()));
    assert.equal(entries.length, 60);
    assert(entries.every(({ right, bottom }) => right <= card.x + card.width && bottom <= card.y + card.height));
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), width);
  }
}

export async function clock(user) {
  assert.equal(await user.text("#time"), "00:00:00:000");
  await user.slide("#scrub", 1);
  assert.equal(await user.text("#time"), "01:02:03:045");
  assert((await user.texts("#chart text")).includes("01:00:00:000"));
  await user.screenshot();
}

export async function logarithmic(user) {
  await user.measure();
  const colors = [];
  for (const across of [0.125, 0.375, 0.625, 0.875]) colors.push(await user.color(across, 0.5));
  const [zero, least, middle, most] = colors;
  assert.deepEqual([zero, least, most], [GROUND, PURPLE, YELLOW]);
  assert(TEAL.every((channel, index) => Math.abs(channel - middle[index]) <= 2));
  assert.deepEqual(await user.texts(".ticks span"), ["0.01", "0.1", "1", "10", "100"]);
  assert.deepEqual(await user.texts(".entry"), ["0 or less"]);
  await user.screenshot();
}

export async function saving(user, page) {
  await user.choose("#field", "height");
  const means = await user.save("#save-table");
  assert.equal(means.name, "Fire-height-Mean-and-range.csv");
  assert.deepEqual(String(means.content).split("\n", 2), ["time,Mean,Minimum,Maximum", `0,${359 / 119},0,6`]);
  await user.choose("#field", "stage");
  const states = String((await user.save("#save-table")).content).split("\n");
  // The fire enters one more diagonal at each time.
  assert.deepEqual([states[0], states[3]], ["time,Green,Burning,Burnt", "2,116,3,0"]);

  await user.choose("#field", "height");
  const { width, height } = await user.measure();
  const { name, content } = await user.save("#save-picture");
  assert.equal(name, "Fire-height-t-0.png");
  const yellow = await page.evaluate(
    async ([bytes, color]) => {
      const image = await createImageBitmap(new Blob([new Uint8Array(bytes)]));
      const context = new OffscreenCanvas(image.width, image.height).getContext("2d");
      context.drawImage(image, 0, 0);
      const pixels = new Uint32Array(context.getImageData(0, 0, image.width, image.height).data.buffer);
      const [wanted] = new Uint32Array(new Uint8Array(color).buffer);
      return pixels.filter((pixel) => pixel === wanted).length;
    },
    [[...content], YELLOW],
  );
  assert(Math.abs(yellow / ((width * height) / 12) - 1) < 0.15, "the ridge is one column of twelve");
}

export async function ground(user, page) {
  const box = await user.measure();
  await user.point(4.5 / 12, 3.5 / 10);
  assert.equal(await user.text(".coordinates"), "x 500135, y 4099895");
  await user.screenshot();

  // The longest dark line is the bar. The map is 360 wide, so 50 is the longest round length that fits.
  const bar = await page.$eval("#canvas", (canvas) => {
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    let [longest, length] = [0, 0];
    for (let at = 0; at < data.length; at += 4) {
      length = data[at] === 0x1c && data[at + 2] === 0x30 ? length + 1 : 0;
      longest = Math.max(longest, length);
    }
    return longest;
  });
  assert(Math.abs((360 * bar) / box.width - 50) < 1.5, `${bar} of ${box.width} pixels`);
  const arrow = await user.color(1 - 30 / box.width, 36 / box.height);
  assert.deepEqual(arrow, [0x1c, 0x24, 0x30, 255]);
}

export async function history(user, page) {
  const charted = async () => (await user.settle(), page.inputValue("#measure"));
  const table = async () => String((await user.save("#save-table")).content).split("\n");
  await user.measure();
  await user.point(4.5 / 12, 3.5 / 10);
  await page.mouse.down();
  await page.mouse.up();
  assert.equal(await charted(), "Cell [3, 4]");
  assert.deepEqual((await user.texts("#chart text")).slice(-3), ["Green", "Burning", "Burnt"]);
  // The fire takes one unit to enter each of eight cells, and burns for three.
  const stages = await table();
  assert.equal(stages[0], 'time,"Cell [3, 4]"');
  assert.deepEqual(stages.slice(8, 13), ["7,Green", "8,Burning", "9,Burning", "10,Burning", "11,Burnt"]);
  await user.slide("#scrub", 9);
  await user.screenshot();
  await user.choose("#field", "arrival");
  assert.deepEqual((await table()).slice(8, 10), ["7,Infinity", "8,8"]);

  // A drag chooses nothing.
  await user.point(0.1, 0.1);
  await page.mouse.down();
  await user.point(0.3, 0.1);
  await page.mouse.up();
  assert.equal(await charted(), "Cell [3, 4]");

  // The keyboard starts in the middle.
  await page.mouse.move(0, 0);
  for (const key of ["Shift+ArrowRight", "Shift+ArrowUp", "Enter"]) await page.keyboard.press(key);
  assert.equal(await charted(), "Cell [4, 6]");
  await page.setViewportSize({ width: 390, height: 1000 });
  await user.screenshot("-narrow");
  await page.keyboard.press("Escape");
  assert.equal(await charted(), "Cells with a value");
}
