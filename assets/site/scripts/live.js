// Brings a page's figures and exercises to life.
import { Engine } from "./engine.js";
import { setUpExercise } from "./exercise.js";
import { LiveFigure } from "./figure.js";

const engine = new Engine();
for (const element of document.querySelectorAll("figure")) {
  if (element.querySelector("canvas")) {
    new LiveFigure(element, engine);
  } else {
    element.dataset.live = ""; // it is all text, so there is nothing to run
  }
}
for (const element of document.querySelectorAll("aside")) setUpExercise(element, engine);
