// Follows a run that is under way, and pauses or steps it.

import { find, part } from "viewer/dom.js";
import { frameDelay } from "viewer/player.js";
/** @import { Run } from "viewer/run.js" */

const STATUS = {
  paused: "Live: paused",
  running: "Live: running",
  finished: "The run has ended",
  lost: "The program has ended",
};

/** Whether there is a run to start or pause. */
export const canSteer = () => !part("live").hidden && !find("run", HTMLButtonElement).disabled;

/** @param {keyof typeof STATUS} state */
function showState(state) {
  const [toggle, step] = [find("run", HTMLButtonElement), find("step", HTMLButtonElement)];
  part("live").hidden = false;
  part("status").textContent = STATUS[state];
  toggle.textContent = state === "running" ? "Pause" : "Run";
  toggle.disabled = state !== "running" && state !== "paused";
  step.disabled = state !== "paused";
  part("play").title = canSteer() ? "Replay or pause" : "Play or pause (space)";
}

/**
 * @param {Run} run
 * @param {(run: Run) => Promise<void>} update
 * @param {() => void} onCommand
 */
export async function follow(run, update, onCommand) {
  const command = (/** @type {string} */ path) => {
    onCommand();
    fetch(path, { method: "POST" }).catch(() => showState("lost"));
  };
  const isRunning = () => run.live?.state === "running";
  part("run").onclick = () => command(isRunning() ? "pause" : `run/${frameDelay()}`);
  part("step").onclick = () => command("step");
  part("speed").onchange = () => isRunning() && command(`run/${frameDelay()}`);

  while (run.live) {
    showState(run.live.state);
    if (run.live.state === "finished") return;
    const known = new Map(run.frames.map((frame) => [frame.id, frame]));
    try {
      // The answer waits for news, and gives only the id of a frame that this page has.
      const response = await fetch(`news/${run.live.version}/${Math.max(0, ...known.keys())}`);
      if (response.status === 204) continue;
      run = await response.json();
    } catch {
      return showState("lost");
    }
    run.frames = run.frames.map((frame) => known.get(frame.id) ?? frame);
    await update(run);
  }
}
