// Drives each <figure class="player"> that player.py wrote.
(() => {
  "use strict";

  function connect(figure) {
    const [picture, button, slider, clock, store] = ["img", "button", "input", "output", "script"]
      .map((tag) => figure.querySelector(tag));
    const frames = JSON.parse(store.textContent);
    const times = figure.dataset.times.split(" ");
    const last = frames.length - 1;
    let timer = null;

    function show(index) {
      picture.src = frames[index];
      slider.value = index;
      clock.textContent = `t = ${times[index]}`;
      slider.setAttribute("aria-valuetext", clock.textContent);
    }

    function pause() {
      clearInterval(timer);
      timer = null;
      button.textContent = "Play";
    }

    function advance() {
      show(Math.min(slider.valueAsNumber + 1, last));
      if (slider.valueAsNumber === last) pause();
    }

    function play() {
      if (slider.valueAsNumber === last) show(0);
      timer = setInterval(advance, Number(figure.dataset.interval));
      button.textContent = "Pause";
    }

    button.addEventListener("click", () => (timer === null ? play() : pause()));
    slider.addEventListener("input", () => {
      pause();
      show(slider.valueAsNumber);
    });
    show(0);
  }

  const connectAll = () => document.querySelectorAll("figure.player").forEach(connect);
  if (document.readyState === "loading") document.addEventListener("DOMContentLoaded", connectAll);
  else connectAll();
})();
