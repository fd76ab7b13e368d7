"use strict";
const figures = JSON.parse(document.getElementById("figures").textContent);
const font = { family: "system-ui, sans-serif", color: "#495057" };

// The buttons are named, so that no version of plotly adds one that leads to a server.
function config(...buttons) {
  return { responsive: true, displaylogo: false, modeBarButtons: [["toImage", ...buttons]] };
}

function drawMolecule({ data, layout, views, first }) {
  const buttons = document.querySelectorAll("#views button");
  layout.scene.camera = { eye: { x: 0.25, y: -0.8, z: 0.62 }, up: { x: 0, y: 0, z: 1 } };
  Object.assign(layout, { font, uirevision: "keep the camera" });

  function show(chosen) {
    buttons.forEach((button, n) => button.setAttribute("aria-pressed", n === chosen));
    document.getElementById("caption").textContent = views[chosen].caption;
    const traces = [...data, ...views[chosen].traces];
    const scene = { ...layout.scene };
    ["xaxis", "yaxis", "zaxis"].forEach((axis, n) => {
      scene[axis] = { ...scene[axis], range: [...views[chosen].ranges[n]] };
    });
    return Plotly.react("molecule", traces, { ...layout, scene }, config("resetCameraLastSave3d"));
  }
  buttons.forEach((button, n) => button.addEventListener("click", () => show(n)));
  return show(first);
}

function draw([id, figure]) {
  if (id === "molecule") return drawMolecule(figure);
  return Plotly.newPlot(id, figure.data, { ...figure.layout, font }, config("resetScale2d"));
}

Promise.all(Object.entries(figures).map(draw)).then(() => (document.body.dataset.drawn = "yes"));
