// Usage: node drive.js CHECK PAGE FOLDER. Runs one of checks.js or editor.js on a file or a loopback address.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import * as checks from "./checks.js";
import { Author, editorChecks } from "./editor.js";
import { User } from "./user.js";

const [name, target, folder] = process.argv.slice(2);
const onPath = process.env.PATH.split(path.delimiter).map((directory) => path.join(directory, "chromium"));
const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
assert(executablePath, "install Chromium, or set CHROMIUM to its path");

const browser = await chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
try {
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
  page.setDefaultTimeout(60_000);
  const url = target.startsWith("http://") ? target : pathToFileURL(target).href;
  const complaints = [];
  page.on("pageerror", (error) => complaints.push(error.message));
  page.on("console", (message) => message.type() === "error" && complaints.push(message.text()));
  page.on("request", (request) => request.url().startsWith(url) || complaints.push(`asked for ${request.url()}`));
  await page.goto(url);
  if (name in editorChecks) {
    await editorChecks[name](new Author(page, path.join(folder, name)), page);
  } else {
    const user = new User(page, path.join(folder, name));
    await user.settle();
    await checks[name](user, page);
    assert.equal(await user.text("#failure"), "");
  }
  assert.deepEqual(complaints, []);
} finally {
  await browser.close();
}
