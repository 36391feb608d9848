// Numbers for people: short spellings, and round values for an axis.

/**
 * Whole numbers are spelt in full, and others to `digits` significant digits.
 * @param {number} value
 */
export function spell(value, digits = 6) {
  const rounded = Number.isSafeInteger(value) || !Number.isFinite(value) ? value : Number(value.toPrecision(digits));
  return String(rounded).replace("Infinity", "∞").replace("e+", "e").replaceAll("-", "−");
}

/** The unit of a CD++ model, whose times are recorded in seconds. */
export const CLOCK = "hh:mm:ss:ms";

/** @param {number} seconds */
function spellClock(seconds) {
  const ms = Math.round(1000 * seconds);
  const parts = [ms / 3_600_000, (ms / 60_000) % 60, (ms / 1000) % 60, ms % 1000];
  return parts.map((part, index) => String(Math.floor(part)).padStart(index < 3 ? 2 : 3, "0")).join(":");
}

/**
 * @param {number} time
 * @param {string} unit
 */
export const spellTime = (time, unit) =>
  unit === CLOCK ? spellClock(time) : `t = ${spell(time, time < 1e4 ? 6 : 9)} ${unit}`.trim();

/**
 * Where `value` lies in a range, from 0 to 1. Halves cannot overflow.
 * @param {number} value
 * @param {[number, number]} range
 */
export const fraction = (value, [low, high]) => (low < high ? (value / 2 - low / 2) / (high / 2 - low / 2) : 0.5);

/**
 * Multiples of 1, 2 or 5 times a power of ten, at most about `most` of them.
 * @param {[number, number]} range
 * @param {number} most
 * @returns {{ value: number, label: string }[]}
 */
export function ticks([low, high], most) {
  const size = Math.max(Math.abs(low), Math.abs(high));
  const least = high / most - low / most;
  if (!(least > size * 1e-14 && least > 1e-300)) return [{ value: low, label: spell(low, 15) }];
  const power = Math.floor(Math.log10(least));
  const digit = [1, 2, 5].find((digit) => digit * 10 ** power >= least) ?? 10;
  const step = digit * 10 ** power;
  const found = [];
  for (let n = Math.ceil(low / step - 1e-9); n <= high / step + 1e-9; n++) {
    // Parsing gives the nearest number to a decimal, which multiplying does not.
    const value = Number(`${n * digit}e${power}`);
    const isLong = value !== 0 && (size >= 1e7 || size < 1e-3);
    found.push({
      value,
      label: isLong ? value.toExponential().replace("+", "").replaceAll("-", "−") : spell(value, 15),
    });
  }
  return found;
}

/**
 * Round hours, minutes, seconds or milliseconds.
 * @param {[number, number]} range In seconds.
 * @param {number} most
 */
export function clockTicks([low, high], most) {
  const least = (high - low) / most;
  const unit = [3600, 60].find((unit) => least > unit / 3) ?? 1;
  const round = ticks([low / unit, high / unit], Math.min(most, 1001 * (high - low)));
  return round.map(({ value }) => ({ value: value * unit, label: spellClock(value * unit) }));
}

/**
 * Powers of ten in a positive range, with their doubles and fivefolds if there is room.
 * @param {[number, number]} range
 * @param {number} most
 */
export function logarithmicTicks([low, high], most) {
  const [first, last] = [Math.log10(low), Math.log10(high)];
  const decades = last - first;
  if (decades < 1) return ticks([low, high], Math.min(most, 4));
  const digits = decades < 2 || 3 * decades <= most ? [1, 2, 5] : [1];
  const stride = Math.ceil(decades / most);
  const isLong = low < 1e-4 || high >= 1e7;
  const found = [];
  for (let power = stride * Math.floor(first / stride); power <= Math.ceil(last); power += stride) {
    for (const digit of digits) {
      const decimal = `${digit}e${power}`;
      const value = Number(decimal);
      if (value >= low && value <= high)
        found.push({ value, label: isLong ? decimal.replace("-", "−") : spell(value) });
    }
  }
  return found;
}
