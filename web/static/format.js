// Values in words.

export function number(value, digits = 4) {
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-4 || size >= 1e9)) return Number(value.toPrecision(digits)).toExponential().replace("+", "");
  return String(size >= 10 ** digits ? Math.round(value) : Number(value.toPrecision(digits)));
}

/** With commas between the thousands, for reading only. A map needs 100,000 of these, and toLocaleString is slow. */
export const grouped = (value, digits = 4) => number(value, digits).replace(/^-?\d{4,}/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ","));

/** With the digits that tell 99.98% from 100%. */
export function percent(share) {
  const gap = Math.min(Math.abs(share), Math.abs(1 - share));
  if (gap > 0 && gap < 1e-6 && gap === Math.abs(share)) return `${number(100 * share, 2)}%`;
  const decimals = gap > 0 ? Math.max(1, -1 - Math.floor(Math.log10(gap))) : 0;
  return decimals > 10 ? "over 99.999999999%" : `${(100 * share).toFixed(decimals)}%`;
}

export const count = (amount, thing) => `${amount.toLocaleString("en")} ${thing}${amount === 1 ? "" : "s"}`;
export const withUnit = (label, unit) => (unit && unit !== "share" ? `${label} (${unit})` : label);
export const moment = (iso) => new Date(iso).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

export function duration(seconds) {
  if (seconds < 1) return "under a second";
  if (seconds < 90) return `about ${count(Math.round(seconds), "second")}`;
  if (seconds < 5400) return `about ${count(Math.round(seconds / 60), "minute")}`;
  return `about ${number(seconds / 3600, 2)} hours`;
}

/** Any value of a result or of a job; `column` gives it its words or its percentage. */
export function value(given, column = {}, digits = 4) {
  const words = column.words?.[given ?? ""];
  if (words) return words;
  if (given == null) return "–";
  if (typeof given === "boolean") return given ? "yes" : "no";
  if (typeof given === "number") return column.unit === "share" ? percent(given) : grouped(given, digits);
  if (typeof given !== "object") return given;
  const nested = (item) => (item && typeof item === "object" ? `(${value(item, {}, digits)})` : value(item, {}, digits));
  if (Array.isArray(given)) return given.map(nested).join(given.some((item) => Math.abs(item) >= 1000) ? "; " : ", ");
  const entries = Object.entries(given).filter(([, item]) => item != null && item !== "");
  return entries.map(([key, item]) => `${key.replaceAll("_", " ")} ${nested(item)}`).join(", ");
}
