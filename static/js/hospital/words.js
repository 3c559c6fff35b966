// The names and translated sentences that the server put into the editor's markup.
export class Words {
  #sentences;
  #days;

  constructor(editor) {
    const { rooms, notes, weekdays, days } = editor.dataset;
    this.rooms = new Map(JSON.parse(rooms));
    this.notes = JSON.parse(notes);
    this.weekdays = JSON.parse(weekdays);
    this.blockTypes = editor.hasAttribute("block-types");
    this.pins = editor.hasAttribute("pins");
    this.specialties = new Map();
    for (const chip of editor.querySelectorAll("[data-specialty]")) {
      const { specialty, name, code, colour } = chip.dataset;
      this.specialties.set(Number(specialty), { id: Number(specialty), name, code, colour, chip });
    }
    this.#days = JSON.parse(days);
    this.#sentences = editor.querySelector(".sentences").dataset;
  }

  say(sentence, values = {}) {
    return this.#sentences[sentence].replace(/\{(\w+)\}/g, (_, name) => values[name]);
  }

  marks(block) {
    if (!block) return [];
    const type = this.blockTypes && this.say(block.icu ? "icu" : "ward");
    return [type, this.pins && block.pinned && this.say("pinned")].filter(Boolean);
  }

  describe(slot, layout) {
    const block = layout.at(slot);
    const day = (layout.weeks > 1 ? this.#days : this.weekdays)[slot.day];
    const place = [this.rooms.get(slot.room), day, slot.part !== "full" && this.say(slot.part)];
    const content = block ? [this.specialties.get(block.specialty).name, ...this.marks(block)] : [this.say("free")];
    return `${place.filter(Boolean).join(", ")}: ${content.join(", ")}`;
  }

  // As in a drop-down list, the same letter again goes on to the next match.
  specialtyTyped(letters, current) {
    const starting = (start) =>
      [...this.specialties.values()].filter(({ name, code }) =>
        [name, code].some((text) => text.toLowerCase().startsWith(start)),
      );
    if (letters.length > 1 && starting(letters).length) {
      const matches = starting(letters);
      return matches.find(({ code }) => code.toLowerCase() === letters) ?? matches[0];
    }
    if (new Set(letters).size > 1) return undefined;
    const matches = starting(letters[0]);
    return matches[(matches.findIndex(({ id }) => id === current) + 1) % matches.length];
  }
}
