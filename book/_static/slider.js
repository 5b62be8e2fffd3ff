// A figure with frames gets a slider; replication/report/slider.py makes the data.
// The still stays in the page, for printing and for readers without scripts.
function addSlider(figure, data) {
  const still = figure.querySelector("img");
  const box = document.createElement("div");
  box.className = "movable";
  box.innerHTML = `<div class="drawing" role="img"></div>
    <label><span class="name"></span> <b></b><input type="range" min="0"></label>
    <p aria-live="polite"></p>`;
  box.querySelector(".name").textContent = `${data.label}:`;

  // In a tree of its own, a drawing's ids and styles cannot meet another's.
  const drawing = box.querySelector(".drawing");
  drawing.ariaLabel = still.alt;
  const tree = drawing.attachShadow({ mode: "open" });
  tree.innerHTML = `<style>svg { display: block; width: 100%; height: auto }</style>${data.svg}`;

  const input = box.querySelector("input");
  input.max = data.frames.length - 1;
  input.value = data.start;
  const show = () => {
    for (const part of tree.querySelectorAll('[id^="frame-"]')) {
      part.style.display = part.id.startsWith(`frame-${input.value}-`) ? "" : "none";
    }
    const frame = data.frames[input.value];
    input.ariaValueText = frame.value;
    box.querySelector("b").textContent = frame.value;
    box.querySelector("p").textContent = frame.reading;
  };
  input.addEventListener("input", show);
  show();

  figure.classList.add("has-slider");
  figure.querySelector("figcaption").before(box);
}

addEventListener("DOMContentLoaded", () => {
  for (const script of document.querySelectorAll('script[data-controls="slider"]')) {
    addSlider(document.getElementById(script.dataset.figure), JSON.parse(script.textContent));
  }
});
