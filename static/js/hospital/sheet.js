// One week of a layout as a table of buttons, and the geometry of moving about in it.
import { keyOf } from "./layout.js";

function make(tag, className = "", text = "") {
  return Object.assign(document.createElement(tag), { className, textContent: text });
}

function header(scope, text) {
  return Object.assign(make("th", "", text), { scope });
}

export class Sheet {
  #buttons = new Map();
  #slots = new WeakMap();
  #cells = [];
  #days = [];

  constructor(table, words) {
    this.table = table;
    this.words = words;
    this.rooms = [...words.rooms.keys()];
  }

  // Cells that did not change are left alone, so that focus and a drag survive an edit.
  draw(layout, saved, days) {
    this.layout = layout;
    if (`${days}` !== `${this.#days}`) this.#build(days);
    for (const cell of this.#cells) {
      const [held, before] = [layout, saved].map((each) => each.roomDay(cell));
      const state = JSON.stringify([held, layout.weeks]);
      if (state === cell.state) continue;
      cell.state = state;
      const changed = (slot) => JSON.stringify(held[slot.part]) !== JSON.stringify(before[slot.part] ?? null);
      const box = make("div", "room-day");
      box.append(...layout.slots(cell).map((slot) => this.#button(slot, changed(slot))));
      cell.element.replaceChildren(box);
    }
  }

  mark(cursor, selection, carried) {
    const selected = new Set(selection.map(keyOf));
    for (const [key, button] of this.#buttons) {
      button.tabIndex = key === keyOf(cursor) ? 0 : -1;
      button.setAttribute("aria-pressed", selected.has(key));
      button.classList.toggle("carried", Boolean(carried) && key === keyOf(carried));
    }
  }

  focus(slot) {
    this.#buttons.get(keyOf(slot))?.focus();
  }

  slotOf(element) {
    return this.#slots.get(element?.closest(".slot"));
  }

  // Up and down pass through both halves of a split day.
  step(slot, rows, columns) {
    const clamped = (list, index) => list[Math.max(0, Math.min(list.length - 1, index))];
    const day = clamped(this.#days, this.#days.indexOf(slot.day) + columns);
    if (!rows) return this.layout.nearest({ ...slot, day });
    const column = this.rooms.flatMap((room) => this.layout.slots({ room, day }));
    return clamped(column, column.findIndex((each) => keyOf(each) === keyOf(slot)) + rows);
  }

  between(first, last) {
    if (keyOf(first) === keyOf(last)) return [first];
    const span = (list, ...ends) => {
      const [low, high] = ends.map((end) => list.indexOf(end)).sort((a, b) => a - b);
      return list.slice(Math.max(low, 0), high + 1);
    };
    const days = span(this.#days, first.day, last.day);
    const rooms = span(this.rooms, first.room, last.room);
    return rooms.flatMap((room) => days.flatMap((day) => this.layout.slots({ room, day })));
  }

  #build(days) {
    this.#days = days;
    this.#cells = [];
    this.#buttons.clear();
    const top = make("tr");
    top.append(header("col", this.words.say("rooms", { count: this.rooms.length })));
    top.append(...days.map((day) => header("col", this.words.weekdays[day % 7])));
    this.table.tHead.replaceChildren(top);
    this.table.tBodies[0].replaceChildren(...this.rooms.map((room) => this.#row(room)));
    this.table.style.setProperty("--days", days.length);
  }

  #row(room) {
    const row = make("tr");
    row.append(header("row", this.words.rooms.get(room)));
    for (const day of this.#days) {
      this.#cells.push({ room, day, element: row.appendChild(make("td")) });
    }
    return row;
  }

  #button(slot, changed) {
    const { words } = this;
    const block = this.layout.at(slot);
    const specialty = words.specialties.get(block?.specialty);
    const button = make("button", block ? `slot block colour-${specialty.colour}` : "slot free");
    button.type = "button";
    const remark = !changed && words.notes[`${slot.room}/${slot.day}`];
    button.title = [words.describe(slot, this.layout), remark].filter(Boolean).join(", ");
    button.setAttribute("aria-label", button.title);
    button.classList.toggle("icu", words.blockTypes && Boolean(block?.icu));
    button.classList.toggle("changed", changed);
    const notes = [slot.part !== "full" && words.say(slot.part), ...words.marks(block), remark].filter(Boolean);
    if (block) button.append(make("span", "", specialty.name), " ");
    if (notes.length) button.append(make("small", "", notes.join(" · ")));
    this.#buttons.set(keyOf(slot), button);
    this.#slots.set(button, slot);
    return button;
  }
}
