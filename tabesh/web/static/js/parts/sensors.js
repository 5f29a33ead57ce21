// A tile for each sensor: its newest value, its age, and its flag if it has one.

import { el } from "../dom.js";
import { QUANTITIES, inWords, isFlagged, number } from "../quantities.js";
import { ago, moment, parse } from "../time.js";
import { badge } from "./signs.js";

const STALE_INTERVALS = 3;

/** `elapsed` is the seconds since the status came. */
export function sensorTiles({ channels, sources }, elapsed) {
  const live = Object.values(sources).filter((source) => source.live);
  const patience = STALE_INTERVALS * Math.max(...live.map(({ interval }) => interval), 2);
  // A source that delivers in batches may be many intervals behind, and still on time.
  const isOnTime = (time) => live.some(({ late, last }) => !late && last === time);

  return Object.entries(channels).map(([name, { value, time, age, flag }]) => {
    const { label, unit, digits } = QUANTITIES[name];
    const stale = live.length > 0 && age + elapsed > patience && !isOnTime(time);
    const when = () => (live.length ? ago(age + elapsed) : moment(parse(time)));
    return el(
      stale ? "section.card.tile.stale" : "section.card.tile",
      { "data-channel": name },
      el("h2", label),
      el("p.value", number(value, digits), " ", el("span", unit)),
      el("p.quiet", !time ? "No recent value" : stale ? badge("late", when()) : when()),
      isFlagged(flag) && el("p", badge(flag.startsWith("bad") ? "critical" : "warning", inWords(flag))),
    );
  });
}
