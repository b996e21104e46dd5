// How a value is written. The service reads every value; the form only needs to know a bare number from the rest.
import * as format from "../format.js";

const BARE = /^[-+−\d.,'’\s/%e]*$/i;
const AS_A_RATE = /\/|\b(per|an?|in|each|fits?|fpmh|never|once|twice)\b|[a-df-z]\^?-1|⁻¹/i;
const NUMBER = /^(.*?)(\d[\d\s]*(?:[.,]\d+)?(?:e[-+]?\d+)?)(?:\s*\/\s*(\d+(?:[.,]\d+)?)(?![\d.,]*\s*[a-z]))?(.*?)$/i;

export const isBare = (text) => BARE.test(`${text}`);
export const isZero = (text) => /^(never|\D?0+([.,]0*)?(?![\d.,]).*)$/i.test(`${text}`.trim());

/** Whether a rate is written as the mean time between events: "3 years", or "every 90" in the job's own unit. */
export const isMeanTime = (given) => typeof given === "string" && !isBare(given) && (given.startsWith("every ") || !AS_A_RATE.test(given));

/** The number in a text, and a function that writes another in its place; null where there is none. */
export function numberIn(given) {
  const [found, before, top, bottom = "1", after] = `${given ?? ""}`.match(NUMBER) ?? [];
  if (!found) return null;
  const plain = (digits) => Number(digits.replace(/,(?=000$)|\s/g, "").replace(",", ".")), isShare = after.trim() === "%";
  const space = /\s$/.test(top) ? " " : "", value = plain(top.trim()) / plain(bottom) / (isShare ? 100 : 1);
  return { value, written: (other, digits = 4) => `${before}${format.number(other, digits)}${isShare ? "" : space + after}` };
}

/** The one of `choices`, a list of [value, words], that is meant. A job may write the number 3 as "3". */
export const choiceFor = (given, choices) => choices.find(([value]) => value === given || value === numberIn(given)?.value)?.[0];

/**
 * Whether the bare numbers in a field stand for rates, or for the mean times between events.
 * A form starts with mean times where it may, unless its values are written as rates.
 */
export function rateNotation(mayBeMeanTimes, values) {
  const given = values.filter((value) => value != null && value !== "" && value !== 0 && value !== "never");
  const notation = {
    meanTimes: mayBeMeanTimes && given.every(isMeanTime) && !(values.length === 1 && values[0] === 0),
    shown: (value) => (notation.meanTimes && typeof value === "string" ? value.replace(/^every /, "") : value),
    sent: (text) => (notation.meanTimes && text && isBare(text) ? `every ${text}` : text),
    /** The same value in the other notation. One with a unit of its own means the same in both. */
    turned(text) {
      const number = isBare(text) && numberIn(text);
      if (!number) return text;
      return number.value === 0 ? "never" : `${Number((1 / number.value).toPrecision(12))}`;
    },
  };
  return notation;
}

export const PLAIN = rateNotation(false, []);
