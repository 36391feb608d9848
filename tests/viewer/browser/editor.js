// Uses the page of `cdpp serve` as a person would.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";

export class Author {
  constructor(page, prefix) {
    this.page = page;
    this.prefix = prefix;
  }

  async settle() {
    await this.page.waitForSelector('#editor[aria-busy="false"]');
  }

  async choose(files) {
    const given = Object.entries(files).map(([name, text]) => ({
      name,
      mimeType: "text/plain",
      buffer: Buffer.from(text),
    }));
    await this.page.setInputFiles("#chosen", given);
    await this.settle();
  }

  async press(name) {
    await this.page.getByRole("button", { name, exact: true }).click();
    await this.settle();
  }

  /** Fills the form beside the drawing, and applies it. */
  async apply(values) {
    for (const [label, value] of Object.entries(values)) {
      const control = this.page.locator(`#inspector label:has(span:text-is("${label}")) > :last-child`);
      if ((await control.evaluate((element) => element.tagName)) === "SELECT") await control.selectOption(value);
      else await control.fill(value);
    }
    await this.press("Apply");
  }

  async add(tool, values) {
    await this.press(`Add ${tool}`);
    await this.apply(values);
  }

  shape(id, part = "") {
    return this.page.locator(`#canvas [data-id="${id}"] ${part}`);
  }

  async edit(id, values) {
    await this.shape(id).focus();
    await this.apply(values);
  }

  async remove(id) {
    await this.shape(id).press("Delete");
    await this.settle();
  }

  async middle(locator) {
    const { x, y, width, height } = await locator.boundingBox();
    return [x + width / 2, y + height / 2];
  }

  async drag(from, to) {
    await this.page.mouse.move(...from);
    await this.page.mouse.down();
    await this.page.mouse.move(...to, { steps: 3 });
    await this.page.mouse.up();
    await this.settle();
  }

  async connect(from, port, to, part = ".body") {
    await this.page.locator("#paper").scrollIntoViewIfNeeded();
    const start = await this.middle(this.shape(from, `[data-port="${port}"]`));
    await this.drag(start, await this.middle(this.shape(to, part)));
  }

  /** The ids of what is drawn as an `error` or a `warning`. */
  marked(level) {
    return this.page.locator(`#canvas .${level}`).evaluateAll((all) => all.map((group) => group.dataset.id));
  }

  text() {
    return this.page.inputValue("#text");
  }

  /** The lines of the outputs, with single spaces. */
  async run() {
    await this.page.click("#run");
    await this.page.waitForSelector("#run:enabled");
    const outputs = await this.page.locator("#results .output").allTextContents();
    return outputs.join("").replace(/ +/g, " ").split("\n").filter(Boolean);
  }

  async save() {
    const [download] = await Promise.all([this.page.waitForEvent("download"), this.page.click("#save")]);
    return [download.suggestedFilename(), readFileSync(await download.path(), "utf8")];
  }

  async screenshot(suffix = "") {
    await this.page.screenshot({ path: `${this.prefix}${suffix}.png`, fullPage: true });
  }
}

const KETTLE = `[top]
components : kettle wait@stoppablequeue
in : switch
out : whistle
link : switch on@kettle
link : steam@kettle in@wait
link : out@wait whistle

[kettle]
state : cold heating hot
cold : inf
heating : 10
hot : 7
in : on
out : steam:float
ext : cold heating on 1
int : heating hot steam!0.5
int : hot cold

[wait]
preparation : 00:00:00:005
`;

const SHOP = `% Café <b id=bold>: 𝄞 stays as it is
#include(shop.inc)
[Top]
components: Door@Generator  Till % the two that count
components: Floor
in : Close   out : Sum
link : out@Door coin@Till   link : sum@Till Sum
link : Close stop@Door
#macro(wiring)

[Door]
distribution : constant % one a second
value : 1
initial : 2

[Till]
in : coin:float, refund
out : sum:float
stateVariables : n   stateValues : 0
state : Idle Open
Idle:inf  Open:10
ext : Idle Open coin?any { $n := $n + portValue(thisPort); } % adds up
ext : Open Open refund 1 [2..5]
int : Open Idle sum!$n

[Floor]
type : cell  dim : (1,2)  neighbors : (0,0)  initialValue : 0  localTransition : rest
defaultDelayTime : 1  in : step  link : step in@Floor(0,0)
[rest]
rule : { (0,0) } 100 { t }
`;

const SHOP_MACROS = "#BeginMacro(wiring)\nlink : out@Door step@Floor\n#EndMacro\n";

export const editorChecks = {
  async drawing(author, page) {
    await author.press("New model");
    await author.add("component", { Name: "kettle" });
    await author.press("Open");
    await author.edit("idle", { Name: "cold" });
    await author.add("state", { Name: "heating", Lifetime: "10" });
    await author.add("state", { Name: "hot", Lifetime: "7" });
    await author.connect("cold", "ext", "heating");
    assert.match(await page.textContent("#refusal"), /needs an input/);
    await author.add("input", { Name: "on" });
    await author.add("output", { Name: "steam", Type: "float" });
    await author.connect("cold", "ext", "heating");
    await author.apply({ Value: "1" });
    await author.connect("heating", "int", "hot");
    await author.apply({ Outputs: "stem!0.5" });
    await author.connect("hot", "int", "cold");
    assert.deepEqual(await author.marked("error"), ["int 0"]);
    await page.click("#findings .error");
    const selected = await page.$eval("#text", (area) => area.value.slice(area.selectionStart, area.selectionEnd));
    assert.equal(selected, "stem!0.5");
    assert.match(await page.textContent("#inspector"), /`stem` is not among the outputs/);
    await author.screenshot("-graph");
    await author.apply({ Outputs: "steam!0.5" });

    await page.selectOption("#section", "top");
    await author.add("input", { Name: "switch" });
    await author.add("output", { Name: "whistle" });
    await author.add("component", { Name: "wait", Type: "stoppablequeue" });
    await author.apply({ Keys: "preparation : 00:00:00:005" });
    assert.deepEqual(await author.marked("warning"), ["switch@in", "kettle", "wait", "whistle@out"]);
    await author.connect("switch@in", "switch", "kettle");
    await author.connect("kettle", "steam", "wait", 'text:text-is("in")');
    await author.connect("wait", "out", "whistle@out");
    assert.equal(await page.textContent("#verdict"), "0 errors, 0 warnings");
    assert.equal(await author.text(), KETTLE);

    // The kettle heats for 10 ms, and the queue takes 5 more.
    await page.fill("#typed", "00:00:01:000 switch 1");
    assert.deepEqual(await author.run(), ["00:00:01:015:0 whistle 0.50000"]);

    await page.locator("#paper").scrollIntoViewIfNeeded();
    const place = () => author.shape("wait").getAttribute("transform");
    const arranged = await place();
    const [x, y] = await author.middle(author.shape("wait", ".name"));
    await author.drag([x, y], [x + 30, y + 150]);
    assert(Math.abs((await author.middle(author.shape("wait", ".name")))[1] - y - 150) <= 1);
    const moved = await place();
    await author.screenshot();
    const [name, saved] = await author.save();
    assert.equal(name, "model.ma");
    assert.equal(saved.replace(/% layout top: .*\n$/, ""), KETTLE);

    await page.reload();
    await author.choose({ "kettle.ma": saved });
    assert.equal(await place(), moved);
    await author.press("Arrange");
    assert.deepEqual([await place(), await author.text()], [arranged, KETTLE]);
  },

  async keyboard(author, page) {
    const keys = async (...all) => {
      for (const key of all) {
        await page.keyboard.press(key);
        await author.settle();
      }
    };
    const tabTo = async (start) => {
      for (let count = 0; count < 80; count++) {
        await page.keyboard.press("Tab");
        const text = await page.evaluate(() => document.activeElement.textContent);
        if (text.startsWith(start)) return;
      }
      assert.fail(`Tab does not reach ${start}`);
    };
    const use = async (start, ...texts) => {
      await tabTo(start);
      await keys("Enter");
      for (const text of texts) {
        await page.keyboard.type(text);
        await keys("Tab");
      }
      if (texts.length > 0) await keys("Enter");
    };
    await use("New model");
    await use("Add component", "bell", "");
    await use("Add output", "ring");
    await use("Component bell");
    await use("Open");
    await use("Add output", "ding", "");
    await use("Add state", "due", "250");
    await use("Add internal", "due", "idle", "ding!3", "");
    await use("State due", "due", "250", "yes");
    await keys("ArrowDown");
    const height = async (id) => (await author.middle(author.shape(id, ".body")))[1];
    assert.equal(Math.round((await height("due")) - (await height("idle"))), 20);
    await tabTo("topbell");
    await keys("ArrowUp");
    await use("Add link", "", "");
    assert.deepEqual(await author.run(), ["00:00:00:250:0 ring 3.00000"]);
    await tabTo("Link from ding@bell to ring");
    await keys("Delete");
    assert.doesNotMatch(await author.text(), /link/);
    await use("Undo");
    assert.match(await author.text(), /^link : ding@bell ring$/m);
  },

  async existing(author, page) {
    await author.choose({ "shop.ma": SHOP.replaceAll("\n", "\r\n"), "shop.inc": SHOP_MACROS });
    assert.equal(await author.text(), SHOP);
    assert.equal(await page.locator("#canvas .edge").count(), 4);
    assert.deepEqual(await author.marked("warning"), ["till"]);
    await author.screenshot();

    /** Checks that an edit makes just these replacements, and that it can be undone. */
    const changes = async (edit, ...pairs) => {
      await edit();
      assert.equal(await page.textContent("#refusal"), "");
      assert.equal(
        await author.text(),
        pairs.reduce((text, [old, now]) => text.replaceAll(old, now), SHOP),
      );
      await author.press("Undo");
      assert.equal(await author.text(), SHOP);
    };
    const refused = async (edit, cause) => {
      await edit();
      assert.match(await page.textContent("#refusal"), cause);
      assert.equal(await author.text(), SHOP);
    };
    await changes(() => author.edit("till", { Name: "Cash" }), ["Till", "Cash"]);
    await changes(() => author.edit("sum@out", { Name: "Total" }), ["Sum", "Total"]);
    await changes(() => author.remove("close@in"), ["in : Close   ", ""], ["link : Close stop@Door\n", ""]);
    await changes(() => author.remove("till"), ["  Till %", "  %"], [/^link : out@Door coin.*\n/gm, ""]);
    await changes(() => author.edit("link 2", { To: "refund@till" }), ["stop@Door", "refund@till"]);
    await changes(
      () => author.edit("door", { Keys: "distribution : constant\nvalue : 3\nincrement : 0" }),
      ["value : 1\ninitial : 2", "value : 3\nincrement : 0"],
    );
    await refused(() => author.remove("link 3"), /comes from a macro/);
    await refused(() => author.edit("till", { Name: "door" }), /is taken/);
    await refused(() => author.edit("till", { Name: "a b" }), /A name starts/);
    await refused(() => author.edit("floor", { Name: "Hall" }), /in the text/);

    await page.selectOption("#section", "till");
    await author.screenshot("-graph");
    await changes(() => author.edit("open", { Name: "Busy" }), ["Open", "Busy"]);
    await changes(() => author.edit("coin@in", { Name: "cash" }), ["coin", "cash"], [":float,", ":float"]);
    await changes(() => author.edit("ext 0", { Value: "2" }), ["Idle Open coin?any", "idle open coin 2"]);
    await changes(
      () => author.remove("open"),
      ["Idle Open\n", "Idle\n"],
      ["  Open:10", " "],
      [/^ext.*} |^(ext|int) : Open.*\n/gm, ""],
    );
    await author.press("Variables");
    await changes(() => author.apply({ "First values": "5" }), ["stateValues : 0", "stateValues : 5"]);
    await author.press("Redo");
    // The door lets in 2, 3 and 4, and the till starts from 5.
    await page.fill("[name=stop]", "00:00:02:500");
    const sums = ["00:00:00:010:0 sum 7.00000", "00:00:01:010:0 sum 10.00000", "00:00:02:010:0 sum 14.00000"];
    assert.deepEqual(await author.run(), sums);

    await page.fill("#text", SHOP.replace("Open:10", "Open:soon"));
    await author.settle();
    assert.deepEqual(await author.marked("error"), ["open"]);
    await page.fill("#text", SHOP.replace("(wiring)", "(missing)"));
    await author.settle();
    assert.match(await page.textContent("#findings"), /Error in line 9: `missing` is not among the macros/);
    await author.press("Undo");
    assert.equal(await page.locator("#bold").count(), 0);
    await page.setViewportSize({ width: 380, height: 700 });
    assert(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
    await author.screenshot("-narrow");
  },

  async fields(author, page) {
    const model = `[top] components : m  in : a  out : b  link : a b
      [m] type : cell  dim : (1,2)  neighbors : (0,0)  initialValue : 0  localTransition : r
      [r] rule : { (0,0) + 1 } 100 { t }`;
    const palette = "[0;100] 1 2 3\n";
    await author.choose({
      "m.ma": model,
      "1.ev": "00:00:00:100 a 1",
      "2.ev": "00:00:00:200 a 2",
      "p.pal": palette,
      "q.pal": palette,
    });
    await page.selectOption("#events", "2.ev");
    await page.selectOption("#palette", "q.pal");
    const values = { stop: "00:00:00:300", quantum: "0.5", tolerance: "0.001", seed: "7", every: "00:00:00:150" };
    for (const [name, value] of Object.entries(values)) await page.fill(`[name=${name}]`, value);
    for (const name of ["quirks", "strict", "log"]) await page.check(`[name=${name}]`);
    await page.evaluate(() => {
      const send = fetch;
      window.fetch = (path, request) => {
        if (path === "/run") window.sent = [...request.body].filter(([name]) => name !== "file");
        return send(path, request);
      };
    });
    assert.deepEqual(await author.run(), ["00:00:00:200:0 b 2.00000"]);
    const others = { model: "m.ma", palette: "q.pal", quirks: "on", strict: "on", log: "on" };
    assert.deepEqual(Object.fromEntries(await page.evaluate(() => window.sent)), { ...values, ...others });
    await page.frameLocator("iframe").locator('#stage[aria-busy="false"]').waitFor();
    assert((await page.locator("#files a").allTextContents()).includes("results.log"));
  },
};
