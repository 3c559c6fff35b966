// The blocks of a schedule, and every change that can be made to them.
// A slot is {room, day, part}; a block is {specialty, icu, pinned}.
const HALVES = ["am", "pm"];

export const keyOf = ({ room, day, part }) => `${room}/${day}/${part}`;

export class Layout {
  // By room and day: {full: block} or {am: block, pm: block}, with null where it is free.
  #days = new Map();

  constructor(weeks) {
    this.weeks = weeks;
  }

  static parse(text) {
    const { weeks, blocks } = JSON.parse(text);
    const layout = new Layout(weeks);
    for (const [room, day, specialty, part, icu, pinned] of blocks) {
      layout.put({ room, day, part }, { specialty, icu, pinned });
    }
    return layout;
  }

  toString() {
    const blocks = this.blocks().map((b) => [b.room, b.day, b.specialty, b.part, b.icu, b.pinned]);
    return JSON.stringify({ weeks: this.weeks, blocks });
  }

  copy() {
    const copy = new Layout(this.weeks);
    copy.#days = new Map(this.#days);
    return copy;
  }

  equals(other) {
    const splits = (layout) => [...layout.#days].filter(([, held]) => "am" in held).map(([key]) => key);
    return `${this}` === `${other}` && `${splits(this).sort()}` === `${splits(other).sort()}`;
  }

  blocks() {
    const found = [];
    for (const [key, held] of this.#days) {
      const [room, day] = key.split("/").map(Number);
      for (const [part, block] of Object.entries(held)) {
        if (block) found.push({ room, day, part, ...block });
      }
    }
    return found.sort((a, b) => a.room - b.room || a.day - b.day || a.part.localeCompare(b.part));
  }

  roomDay({ room, day }) {
    return this.#days.get(`${room}/${day}`) ?? { full: null };
  }

  setRoomDay({ room, day }, held) {
    this.#days.set(`${room}/${day}`, held);
  }

  slots({ room, day }) {
    return Object.keys(this.roomDay({ room, day })).map((part) => ({ room, day, part }));
  }

  // The slot itself, or the one that has taken its place after a split or a join.
  nearest(slot) {
    const slots = this.slots({ room: slot.room, day: slot.day % (7 * this.weeks) });
    return slots.find(({ part }) => part === slot.part) ?? slots[0];
  }

  at(slot) {
    return this.roomDay(slot)[slot.part] ?? null;
  }

  put(slot, block) {
    const { am = null, pm = null } = this.roomDay(slot);
    this.setRoomDay(slot, slot.part === "full" ? { full: block } : { am, pm, [slot.part]: block });
  }

  assign(slot, specialty) {
    this.put(slot, { icu: true, pinned: false, ...this.at(slot), specialty });
  }

  amend(slot, changes) {
    if (this.at(slot)) this.put(slot, { ...this.at(slot), ...changes });
  }

  // The specialty keeps the morning.
  split(slot) {
    const held = this.roomDay(slot);
    if ("full" in held) this.setRoomDay(slot, { am: held.full, pm: null });
  }

  // The chosen half takes the day, unless it is free.
  join(slot) {
    const held = this.roomDay(slot);
    if ("am" in held) this.setRoomDay(slot, { full: held[slot.part] ?? held.am ?? held.pm });
  }

  // Never changes how much a specialty has: between a half and a whole, the two days swap.
  swap(from, to) {
    const target = this.#landing(from, to);
    if (HALVES.includes(from.part) && HALVES.includes(target.part)) {
      const [moved, replaced] = [this.at(from), this.at(target)];
      this.put(target, moved);
      this.put(from, replaced);
      if (!Object.values(this.roomDay(from)).some(Boolean)) this.join(from);
      return target;
    }
    const [moved, replaced] = [this.roomDay(from), this.roomDay(to)];
    this.setRoomDay(to, moved);
    this.setRoomDay(from, replaced);
    return { ...to, part: from.part };
  }

  copyWeek(from, to) {
    this.#dropDays((day) => Math.floor(day / 7) === to);
    for (const [key, held] of [...this.#days]) {
      const [room, day] = key.split("/").map(Number);
      if (Math.floor(day / 7) === from) this.setRoomDay({ room, day: 7 * to + (day % 7) }, held);
    }
  }

  // New weeks repeat the old cycle, so that a longer cycle starts as the same schedule.
  resize(weeks) {
    for (let week = this.weeks; week < weeks; week++) this.copyWeek(week % this.weeks, week);
    this.#dropDays((day) => day >= 7 * weeks);
    this.weeks = weeks;
  }

  #landing(from, to) {
    return to.part === "full" && !this.at(to) ? { ...to, part: from.part } : to;
  }

  #dropDays(isDropped) {
    for (const key of [...this.#days.keys()]) {
      if (isDropped(Number(key.split("/")[1]))) this.#days.delete(key);
    }
  }
}
