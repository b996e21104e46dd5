// A reliability block diagram of voted groups and their gates. The system works while a path leads through it.
import { el } from "../dom.js";

const MOST_BLOCKS = 60, MOST_CHANNELS = 4;
const whole = (given) => (/^\d{1,4}$/.test(`${given ?? 1}`) ? Number(given ?? 1) : NaN);

export const groupName = (group, at) => group.name || `group${at + 1}`;

/** Branches side by side, of which `vote` says how many must work. */
const parallel = (branches, vote) => el("div.parallel", {}, el("div.branches", {}, branches.map((branch) => el("div.branch", {}, branch))), vote && el("span.vote", {}, vote));

function groupBlock(group, name, onPick) {
  const count = whole(group.count), needed = whole(group.needed), isValid = needed >= 1 && needed <= count;
  const drawn = isValid ? Math.min(count, MOST_CHANNELS) : 1;
  const label = (at) => (drawn === 1 ? name : at === drawn - 1 && count > drawn ? `… ${count}` : `${name} ${at + 1}`);
  const channels = Array.from({ length: drawn }, (_, at) => el("span.channel", {}, label(at)));
  const words = isValid ? `${name}, ${needed} out of ${count}` : `${name}, check its channels`;
  const body = drawn > 1 ? parallel(channels, `${needed} of ${count}`) : channels;
  return el(isValid ? "button.block" : "button.block.faulty", { type: "button", title: words, "aria-label": words, onclick: onPick }, body);
}

/** `onPick` is called with the place of a group that is clicked. A group that feeds several gates is drawn in each. */
export function blockDiagram(groups, gates, onPick) {
  const names = groups.map(groupName);
  let blocks = 0;

  function part(name, above) {
    if (++blocks > MOST_BLOCKS) return null;
    const at = names.indexOf(name), gate = gates.find((each) => each.name === name);
    if (at >= 0) return groupBlock(groups[at], name, () => onPick(at));
    if (!gate?.inputs || above.includes(name)) return el("span.channel.faulty", {}, `${name ?? "gate"}?`);
    const inputs = gate.inputs.map((input) => part(input, [...above, name]));
    if (gate.logic && gate.logic !== "vote") return parallel(inputs, gate.logic);
    return Number(gate.needed) === inputs.length ? el("div.series", {}, inputs) : parallel(inputs, `${gate.needed ?? "?"} of ${inputs.length}`);
  }

  const inSeries = () => groups.slice(0, MOST_BLOCKS + 1).map((group, at) => (blocks++, groupBlock(group, names[at], () => onPick(at))));
  const drawing = el("div.series", {}, gates.length ? part(gates[0].name, []) : inSeries());
  return blocks > MOST_BLOCKS ? el("p.muted", {}, `${groups.length} groups and ${gates.length} gates are too many to draw.`) : drawing;
}
