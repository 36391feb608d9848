// What a person can do with the page. Places on the map are found from its pixels, not from the page's own geometry.

import { readFile } from "node:fs/promises";

export class User {
  constructor(page, prefix) {
    this.page = page;
    this.prefix = prefix;
  }

  async settle() {
    await this.page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
    await this.page.waitForSelector('#stage[aria-busy="false"]');
  }

  async text(selector) {
    await this.settle();
    return this.page.textContent(selector);
  }

  async texts(selector) {
    await this.settle();
    return this.page.locator(selector).allTextContents();
  }

  async choose(selector, label) {
    await this.page.selectOption(selector, { label });
    await this.settle();
  }

  async slide(selector, value) {
    await this.page.fill(selector, String(value));
    await this.settle();
  }

  /** Presses a button by keyboard, and gives the name and the content of the file that it saves. */
  async save(selector) {
    await this.settle();
    const [download] = await Promise.all([this.page.waitForEvent("download"), this.page.press(selector, "Enter")]);
    const name = download.suggestedFilename();
    await download.saveAs(`${this.prefix}-${name}`);
    return { name, content: await readFile(`${this.prefix}-${name}`) };
  }

  async screenshot(suffix = "") {
    await this.settle();
    await this.page.screenshot({ path: `${this.prefix}${suffix}.png` });
  }

  /** Notes the box of all that is drawn. Fractions of it then name places, whatever the zoom. */
  async measure() {
    await this.page.mouse.move(0, 0);
    await this.settle();
    this.box = await this.page.$eval("#canvas", (canvas) => {
      const { data, width } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
      let [left, top, right, bottom] = [Infinity, Infinity, 0, 0];
      for (let pixel = 0; 4 * pixel < data.length; pixel++) {
        if (!data[4 * pixel + 3]) continue;
        const [x, y] = [pixel % width, Math.floor(pixel / width)];
        [left, top, right, bottom] = [Math.min(left, x), Math.min(top, y), Math.max(right, x), Math.max(bottom, y)];
      }
      const corner = canvas.getBoundingClientRect();
      return { left, top, width: right - left, height: bottom - top, x: corner.x + left, y: corner.y + top };
    });
    return this.box;
  }

  async point(across, down) {
    await this.page.mouse.move(this.box.x + across * this.box.width, this.box.y + down * this.box.height);
    return this.readout();
  }

  async readout() {
    const [[cell], names, values] = [
      await this.texts("#readout strong"),
      await this.texts("dt"),
      await this.texts("dd"),
    ];
    if (await this.page.isHidden("#readout")) return null;
    return { cell, ...Object.fromEntries(names.map((name, i) => [name, values[i]])) };
  }

  /** Red, green, blue and opacity. */
  async color(across, down) {
    await this.page.mouse.move(0, 0);
    await this.settle();
    const at = [this.box.left + across * this.box.width, this.box.top + down * this.box.height];
    return this.page.$eval("#canvas", (canvas, at) => [...canvas.getContext("2d").getImageData(...at, 1, 1).data], at);
  }
}
