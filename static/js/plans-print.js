// Finds the largest type at which the plan fits its sheet of paper.
(() => {
  const paper = document.querySelector("[data-fit]");
  const tooBig = () => paper.scrollHeight > paper.clientHeight || paper.scrollWidth > paper.clientWidth;
  paper.classList.add("fitted");
  let points = 12;
  do {
    paper.style.fontSize = `${points}pt`;
    points -= 0.25;
  } while (tooBig() && points >= 4);
  // A second page is better than a plan that is cut off.
  paper.classList.toggle("fitted", !tooBig());
})();
