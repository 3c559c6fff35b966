// The editor's keyboard. Its help text in grid_help.html lists the same keys.
const TYPING_PAUSE_MS = 800;
const STEPS = {
  ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1],
  PageUp: [-10, 0], PageDown: [10, 0], Home: [0, -7], End: [0, 7],
};
const ON_A_BLOCK = {
  Delete: "clear", Backspace: "clear", " ": "move", Enter: "choose", Escape: "letGo",
  "/": "split", "+": "switchType", "*": "pin",
};
const WITH_CONTROL = { c: "copy", x: "cut", v: "paste", a: "selectAll" };

export function enableKeys(editor) {
  let typed = { letters: "", at: -Infinity };

  function onBlock({ key, shiftKey, timeStamp }) {
    const typing = timeStamp - typed.at < TYPING_PAUSE_MS;
    const letters = (typing ? typed.letters : "") + key.toLowerCase();
    typed.at = -Infinity;
    if (key in STEPS) editor.step(...STEPS[key], shiftKey);
    else if (key in ON_A_BLOCK && !(typing && editor.startsAName(letters))) editor[ON_A_BLOCK[key]]();
    else if (key.length === 1) {
      editor.type(letters);
      typed = { letters, at: timeStamp };
    } else return false;
    return true;
  }

  function withControl({ key, shiftKey }, inTable) {
    const letter = key.toLowerCase();
    if (letter === "y" || (letter === "z" && shiftKey)) editor.redo();
    else if (letter === "z") editor.undo();
    else if (inTable && letter in WITH_CONTROL) editor[WITH_CONTROL[letter]]();
    else return false;
    typed.at = -Infinity;
    return true;
  }

  function inPalette({ key, target }) {
    const chips = [...editor.querySelectorAll("[data-specialty]")];
    const [rows, columns] = STEPS[key] ?? [];
    if (key === "Escape") editor.letGo();
    else if (key.startsWith("Arrow")) chips.at((chips.indexOf(target) + rows + columns) % chips.length).focus();
    else return false;
    return true;
  }

  editor.addEventListener("pointerdown", () => (typed.at = -Infinity));
  editor.addEventListener("keydown", (event) => {
    const inTable = event.target.matches(".slot");
    let handled = false;
    if (event.altKey || event.key === "Shift") return;
    if (event.ctrlKey || event.metaKey) handled = withControl(event, inTable);
    else if (inTable) handled = onBlock(event);
    else if (event.target.matches("[data-specialty]")) handled = inPalette(event);
    if (handled) event.preventDefault();
  });
  // Firefox clicks a button when the space bar comes up, whatever happened when it went down.
  editor.addEventListener("keyup", (event) => {
    if (event.key === " " && event.target.matches(".slot")) event.preventDefault();
  });
}
