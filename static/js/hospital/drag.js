// Dragging by mouse, pen or finger. A finger drags only what is selected, so that it can
// scroll everywhere else; the style sheet's touch-action says the same to the browser.
const THRESHOLD = 6;
const SCROLL_EDGE = 48;
const SCROLL_STEP = 10;

export function enableDragging(editor, scroller, drop) {
  editor.addEventListener("pointerdown", (event) => {
    const source = event.target.closest(".slot.block, [data-specialty]");
    if (!source || event.button !== 0 || !event.isPrimary) return;
    if (event.pointerType === "touch" && source.getAttribute("aria-pressed") !== "true") return;
    new Drag(editor, scroller, source, drop).follow(event);
  });
}

class Drag {
  #listeners = new AbortController();
  #ghost;
  #target;
  #point;

  constructor(editor, scroller, source, drop) {
    Object.assign(this, { editor, scroller, source, drop });
  }

  follow(start) {
    const on = (type, listener) => document.addEventListener(type, listener, { signal: this.#listeners.signal });
    on("pointermove", ({ clientX: x, clientY: y }) => {
      this.#point = { x, y };
      if (this.#ghost) this.#aim();
      else if (Math.hypot(x - start.clientX, y - start.clientY) > THRESHOLD) this.#lift();
    });
    on("pointerup", (event) => {
      const target = this.#target;
      this.#end();
      if (target && target !== this.source) this.drop(this.source, target, event.ctrlKey || event.altKey);
    });
    on("pointercancel", () => this.#end());
    on("keydown", ({ key }) => key === "Escape" && this.#end());
  }

  #lift() {
    this.#ghost = document.createElement("div");
    this.#ghost.className = `${this.source.className} ghost`;
    this.#ghost.textContent = this.source.querySelector("span").textContent;
    document.body.append(this.#ghost);
    this.source.classList.add("carried");
    this.#keepScrolling();
  }

  #aim() {
    const { x, y } = this.#point;
    this.#ghost.style.translate = `${x + 8}px ${y + 8}px`;
    const slot = document.elementFromPoint(x, y)?.closest(".slot");
    this.#target?.classList.remove("aimed");
    this.#target = this.editor.contains(slot ?? null) ? slot : null;
    this.#target?.classList.add("aimed");
  }

  #keepScrolling() {
    if (this.#listeners.signal.aborted) return;
    const { x, y } = this.#point;
    const box = this.scroller.getBoundingClientRect();
    const push = (at, low, high) => SCROLL_STEP * ((at > high - SCROLL_EDGE) - (at < low + SCROLL_EDGE));
    if (x > box.left && x < box.right) this.scroller.scrollBy(push(x, box.left, box.right), push(y, box.top, box.bottom));
    this.#aim();
    requestAnimationFrame(() => this.#keepScrolling());
  }

  #end() {
    this.#listeners.abort();
    if (!this.#ghost) return;
    this.#ghost.remove();
    this.#target?.classList.remove("aimed");
    this.source.classList.remove("carried");
  }
}
