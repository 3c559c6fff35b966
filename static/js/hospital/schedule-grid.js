// <schedule-grid>: select blocks, then say what to do with them. The result is kept as JSON
// in its hidden input, which fires input and change like any other field.
import { showActions, showCounts, showWeeks } from "./controls.js";
import { enableDragging } from "./drag.js";
import { enableKeys } from "./keys.js";
import { keyOf, Layout } from "./layout.js";
import { Sheet } from "./sheet.js";
import { Words } from "./words.js";

class ScheduleGrid extends HTMLElement {
  #input; #words; #sheet; #weekend; #layout; #saved;
  #cursor; #anchor; #carried; #copied; #beforeTyping;
  #selection = [];
  #past = [];
  #future = [];

  connectedCallback() {
    if (this.#layout) return;
    this.#input = this.querySelector("input[name=layout]");
    this.#weekend = this.querySelector("[data-weekend]");
    this.#words = new Words(this);
    this.#sheet = new Sheet(this.querySelector("table"), this.#words);
    this.#layout = this.#saved = Layout.parse(this.#input.value);
    this.#input.value = this.#layout;
    this.#cursor = this.#anchor = this.#layout.nearest({ room: this.#sheet.rooms[0], day: 0 });
    this.addEventListener("click", (event) => this.#clicked(event));
    // Only the hidden input speaks for the editor.
    for (const type of ["input", "change"]) this.addEventListener(type, (event) => this.#chosen(event));
    enableKeys(this);
    enableDragging(this, this.querySelector(".sheet"), (...drop) => this.#dropped(...drop));
    this.#draw();
  }

  step(rows, columns, extend) {
    this.#select(this.#sheet.step(this.#cursor, rows, columns), extend && !this.#carried);
    this.#show();
  }

  selectAll() {
    const corner = (sign) => this.#sheet.step(this.#sheet.step(this.#cursor, sign * Infinity, 0), 0, sign * 7);
    this.#selection = this.#sheet.between(corner(-1), corner(1));
    this.#show();
  }

  choose() {
    if (this.#carried) return this.move();
    this.#selection = this.#targets();
    this.#draw();
    const { specialties } = this.#words;
    const current = specialties.get(this.#layout.at(this.#cursor)?.specialty);
    (current ?? [...specialties.values()][0])?.chip.focus();
  }

  letGo() {
    this.#carried = null;
    this.#select(this.#cursor);
    this.#show();
  }

  assign(specialty) {
    this.#editEach((layout, slot) => layout.assign(slot, specialty));
  }

  startsAName(letters) {
    return Boolean(this.#words.specialtyTyped(letters));
  }

  // All the letters of one name are one step to undo.
  type(letters) {
    const specialty = this.#words.specialtyTyped(letters, this.#layout.at(this.#cursor)?.specialty);
    if (letters.length === 1) this.#beforeTyping = this.#past.length;
    if (!specialty) return;
    this.assign(specialty.id);
    this.#past.splice(this.#beforeTyping + 1);
  }

  clear() {
    this.#editEach((layout, slot) => layout.put(slot, null));
  }

  split() {
    const joining = this.#cursor.part !== "full";
    this.#edit((layout) => {
      for (const slot of this.#targets()) joining ? layout.join(slot) : layout.split(slot);
      const part = joining ? "full" : layout.roomDay(this.#cursor).am ? "pm" : "am";
      this.#selection = this.#targets().map((slot) => ({ ...slot, part }));
      this.#cursor = { ...this.#cursor, part };
    });
  }

  switchType() {
    if (this.#words.blockTypes) this.#toggle("icu");
  }

  pin() {
    if (this.#words.pins) this.#toggle("pinned");
  }

  // Once to pick a block up, once more to put it down.
  move() {
    if (this.#carried) return this.#swap(this.#carried, this.#cursor);
    if (!this.#layout.at(this.#cursor)) return;
    this.#carried = this.#cursor;
    this.#select(this.#cursor);
    this.#show();
  }

  copy() {
    this.#copied = this.#layout.at(this.#cursor);
  }

  cut() {
    this.copy();
    this.clear();
  }

  paste() {
    if (this.#copied !== undefined) this.#editEach((layout, slot) => layout.put(slot, this.#copied));
  }

  undo() {
    this.#travel(this.#past, this.#future, "undone");
  }

  redo() {
    this.#travel(this.#future, this.#past, "redone");
  }

  get #week() {
    return Math.floor(this.#cursor.day / 7);
  }

  #clicked(event) {
    const button = event.target.closest("button");
    if (!button || button.getAttribute("aria-disabled") === "true") return;
    const { action, specialty, week, copyTo } = button.dataset;
    const slot = this.#sheet.slotOf(button);
    if (slot) this.#pressed(slot, event);
    else if (action) this[action]();
    else if (week) this.#turnTo(Number(week));
    else if (copyTo) this.#copyWeek(Number(copyTo));
    else if (this.#selection.length) this.assign(Number(specialty));
    else this.#tell(this.#words.say("selectFirst"));
  }

  #pressed(slot, { shiftKey, ctrlKey, metaKey }) {
    if (this.#carried) return this.#swap(this.#carried, slot);
    const before = this.#selection;
    const others = before.filter((each) => keyOf(each) !== keyOf(slot));
    this.#select(slot, shiftKey);
    if (ctrlKey || metaKey) this.#selection = others.length < before.length ? others : [...others, slot];
    this.#show();
  }

  #chosen(event) {
    if (event.target === this.#input) return;
    event.stopPropagation();
    if (event.type === "input") return;
    if (event.target === this.#weekend) return this.#draw();
    const weeks = Number(event.target.value);
    const sentence = weeks < this.#layout.weeks ? "shortened" : "lengthened";
    this.#edit((layout) => layout.resize(weeks), this.#words.say(sentence));
    event.target.focus();
  }

  #dropped(source, target, copying) {
    const [from, to] = [source, target].map((element) => this.#sheet.slotOf(element));
    if (from && !copying) return this.#swap(from, to);
    this.#select(to);
    if (from) this.#editEach((layout, slot) => layout.put(slot, layout.at(from)));
    else this.assign(Number(source.dataset.specialty));
  }

  #select(slot, extend = false) {
    this.#cursor = slot;
    if (!extend) this.#anchor = slot;
    this.#selection = this.#sheet.between(this.#anchor, slot);
  }

  #targets() {
    return this.#selection.length ? this.#selection : [this.#cursor];
  }

  #turnTo(week) {
    this.#cursor = this.#anchor = { ...this.#cursor, day: 7 * week + (this.#cursor.day % 7) };
    this.#selection = [];
    this.#draw();
  }

  #copyWeek(to) {
    const from = this.#week;
    this.#turnTo(to);
    this.#edit((layout) => layout.copyWeek(from, to), this.#words.say("copied", { from: from + 1, to: to + 1 }));
  }

  #swap(from, to) {
    this.#edit((layout) => this.#select(layout.swap(from, to)));
  }

  #toggle(name) {
    const value = this.#targets().some((slot) => this.#layout.at(slot)?.[name] === false);
    this.#editEach((layout, slot) => layout.amend(slot, { [name]: value }));
  }

  #editEach(change) {
    this.#selection = this.#targets();
    this.#edit((layout) => this.#selection.forEach((slot) => change(layout, slot)));
  }

  #edit(change, sentence) {
    const next = this.#layout.copy();
    change(next);
    if (!next.equals(this.#layout)) {
      this.#past.push({ layout: this.#layout, cursor: this.#cursor });
      this.#future = [];
    }
    this.#adopt(next, sentence);
  }

  // Goes to the place of the change, which may lie in another week.
  #travel(from, to, sentence) {
    if (!from.length) return;
    const { layout, cursor } = from.pop();
    to.push({ layout: this.#layout, cursor });
    this.#select(cursor);
    this.#adopt(layout, this.#words.say(sentence));
  }

  #adopt(layout, sentence) {
    this.#layout = layout;
    this.#carried = null;
    this.#show(sentence);
    if (this.#input.value === `${layout}`) return;
    this.#input.value = layout;
    for (const type of ["input", "change"]) this.#input.dispatchEvent(new Event(type, { bubbles: true }));
  }

  #show(sentence) {
    this.#draw();
    this.#sheet.focus(this.#cursor);
    const [words, layout, count] = [this.#words, this.#layout, this.#selection.length];
    const selected = count > 1 ? words.say("several", { count }) : words.describe(this.#cursor, layout);
    const carrying = this.#carried && words.say("carrying", { block: words.describe(this.#carried, layout) });
    this.#tell(sentence ?? carrying ?? selected);
  }

  #tell(sentence) {
    this.querySelector("[role=status]").textContent = sentence;
  }

  #draw() {
    const layout = this.#layout;
    this.#weekend.disabled = layout.blocks().some(({ day }) => day % 7 > 4);
    this.#weekend.checked ||= this.#weekend.disabled;
    const weekdays = this.#weekend.checked ? 7 : 5;
    const visible = (slot) => layout.nearest({ ...slot, day: slot.day - Math.max(0, (slot.day % 7) - weekdays + 1) });
    [this.#cursor, this.#anchor] = [this.#cursor, this.#anchor].map(visible);
    this.#selection = [...new Map(this.#selection.map(visible).map((slot) => [keyOf(slot), slot])).values()];
    this.#sheet.draw(layout, this.#saved, Array.from({ length: weekdays }, (_, day) => 7 * this.#week + day));
    this.#sheet.mark(this.#cursor, this.#selection, this.#carried);
    showWeeks(this, layout.weeks, this.#week);
    showCounts(this.#words, layout, this.#saved);
    this.#showActions();
  }

  #showActions() {
    const filled = this.#selection.some((slot) => this.#layout.at(slot));
    const single = this.#selection.length === 1;
    showActions(this, {
      undo: this.#past.length > 0, redo: this.#future.length > 0,
      split: this.#selection.length > 0, move: Boolean(this.#carried) || (filled && single),
      clear: filled, switchType: filled, pin: filled,
    });
    const button = (action) => this.querySelector(`[data-action=${action}]`);
    button("split").textContent = this.#words.say(this.#cursor.part === "full" ? "split" : "join");
    button("move").setAttribute("aria-pressed", Boolean(this.#carried));
  }
}

customElements.define("schedule-grid", ScheduleGrid);
